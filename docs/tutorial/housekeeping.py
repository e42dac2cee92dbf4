"""Prints the HK packets of mission.xml as JSON Lines. It has one bug."""

import json
import struct
import sys
from pathlib import Path

HK = struct.Struct(">HHHIHH")

for _, _, _, seconds, packed, battery in HK.iter_unpack(Path(sys.argv[1]).read_bytes()):
    mode = packed >> 12
    temperature = packed & 0x0FFF
    print(json.dumps({"SECONDS": seconds, "MODE": mode, "CPU_T": temperature, "BATT_V": battery / 1000}))
