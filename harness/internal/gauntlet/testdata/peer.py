"""Prints what CCSDSPy or space_packet_parser reads from a file of packets, as JSON Lines.

    peer.py ccsdspy DEFINITION.csv PACKETS
    peer.py spp|spp-raw DEFINITION.xml ROOT PACKETS
"""

import json
import sys


def with_ccsdspy(definition, packets):
    import ccsdspy

    columns = ccsdspy.FixedLength.from_file(definition).load(packets, include_primary_header=True)
    with open(definition) as table:
        fill = [row.split(",")[0].strip() for row in table if "fill" in row.replace(" ", "").split(",")[1:2]]
    lists = {name: column.tolist() for name, column in columns.items() if name not in fill}
    for values in zip(*lists.values()):
        yield dict(zip(lists, values))


def with_space_packet_parser(definition, root, packets, raw):
    import space_packet_parser as spp

    parser = spp.XtcePacketDefinition.from_xtce(definition, root_container_name=root)
    offset = 0
    with open(packets, "rb") as file:
        for unit in spp.ccsds_generator(file):
            row = {"offset": offset}
            for name, value in parser.parse_bytes(unit).items():
                row[name] = value.raw_value if raw else value
            offset += len(unit)
            yield row


def main(peer, *args):
    if peer == "ccsdspy":
        rows = with_ccsdspy(*args)
    else:
        rows = with_space_packet_parser(*args, raw=peer == "spp-raw")
    for row in rows:
        print(json.dumps(row, default=bytes.hex))


if __name__ == "__main__":
    main(*sys.argv[1:])
