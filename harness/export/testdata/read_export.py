"""Answers each line of JSON with what space_packet_parser or CCSDSPy makes of an export and a packet."""

import io
import json
import sys
import warnings

import ccsdspy
import numpy
import space_packet_parser


def text(value):
    if isinstance(value, bytes):
        return ":" + value.hex()
    if isinstance(value, str):
        return ":" + value
    return ":" + repr(float(value) if isinstance(value, float) else int(value))


def read_csv(path, packet):
    with open(path) as file:
        has_offsets = "bit_offset" in file.readline()
    kind = ccsdspy.FixedLength if has_offsets else ccsdspy.VariableLength
    columns = kind.from_file(path).load(io.BytesIO(packet))
    return {name: [text(v) for v in numpy.ravel(column[0]).tolist()] for name, column in columns.items()}


def main():
    warnings.simplefilter("ignore")
    definition = None
    for line in sys.stdin:
        request = json.loads(line)
        answer = {}
        try:
            if "load" in request:
                definition = space_packet_parser.load_xtce(request["load"][0])
            elif request["root"].endswith(".csv"):
                answer["values"] = read_csv(request["root"], bytes.fromhex(request["packet"]))
            else:
                packet = definition.parse_bytes(bytes.fromhex(request["packet"]), root_container_name=request["root"])
                answer["values"] = {name: [text(value)] for name, value in packet.items()}
        except Exception as error:  # noqa: BLE001 (the test reports it)
            answer["error"] = repr(error)
        print(json.dumps(answer), flush=True)


main()
