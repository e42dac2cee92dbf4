"""Prints the hilt_high_res packets of a SAMPEX downlink as JSON Lines. It has one bug."""

import json
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from pathlib import Path

EPOCH = datetime(1968, 5, 24, tzinfo=timezone.utc)
APID_42, SUBCOM_TYPE, SIZE = b"\x08\x2a", 4, 378
CHANNELS = ("ssd1", "ssd2", "ssd3", "ssd4", "pcre", "ik")


def number(data: bytes) -> int:
    return int.from_bytes(data, "big")


def counts(code: int) -> int:
    exponent, mantissa = code >> 4, code & 0x0F
    return code if exponent < 2 else (33 + 2 * mantissa) << (exponent - 2)


def packets(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while (at := data.find(APID_42, at)) >= 0:
        packet = data[at : at + SIZE]
        whole = len(packet) == SIZE == number(packet[4:6]) + 7 and packet[16] == SUBCOM_TYPE
        if whole and sum(packet[:14] + packet[16:]) & 0xFFFF == number(packet[14:16]):
            yield at, packet
            at += SIZE
        else:
            at += 1  # a good packet may start inside a damaged one


for offset, packet in packets(Path(sys.argv[1]).read_bytes()):
    time = EPOCH + timedelta(days=number(packet[6:8]), seconds=number(packet[8:11]))
    sequence = number(packet[2:4]) & 0x0FFF
    header = {"record": "hilt_high_res", "time": time.isoformat(), "offset": offset, "sequence": sequence}
    samples = {name: [counts(code) for code in packet[17 + i : 377 : 6]] for i, name in enumerate(CHANNELS)}
    print(json.dumps(header | samples))
