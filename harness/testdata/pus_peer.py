"""Builds PUS-C commands with spacepackets, or with `read` prints what it makes of each line of hexadecimal."""

import sys

from spacepackets.ccsds.time import CdsShortTimestamp
from spacepackets.ecss import PusTc, PusTm
from spacepackets.ecss.pus_1_verification import ManagedParamsVerification, Service1Tm
from spacepackets.ecss.tm import ManagedParams

TIME_BYTES = 7


def build():
    for count, (service, subtype, data) in enumerate(
        [(17, 1, ""), (3, 6, "0101"), (3, 27, "0101"), (5, 5, "010001"), (3, 5, "0109"), (99, 1, "")], start=20
    ):
        command = PusTc(service, subtype, apid=1, app_data=bytes.fromhex(data), seq_count=count, source_id=7)
        print(command.pack().hex())


def read():
    for line in sys.stdin:
        packet = bytes.fromhex(line)
        report = PusTm.unpack(packet, TIME_BYTES)  # it checks the version, the length and the CRC
        header = report.pus_tm_sec_header
        time = CdsShortTimestamp.unpack(report.timestamp).as_datetime()
        said = f"{time:%Y-%m-%d %H:%M:%S} TM({report.service},{packet[8]}) #{header.message_counter} to {header.dest_id}"
        if report.service == 1:
            verification = Service1Tm.unpack(packet, ManagedParams(TIME_BYTES), ManagedParamsVerification())
            said += f" of {verification.tc_req_id.tc_psc.seq_count}"
        print(said)


if sys.argv[1] == "read":
    read()
else:
    build()
