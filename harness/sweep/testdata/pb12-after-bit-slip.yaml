version: 1
computer: fds
description: A bit slip moves the recorded frames of a later playback off their bytes
start: 2020-07-16T00:00:00Z
duration: 192s
commands:
  - {at: 0s, send: CC6AD, args: {sync: half}}
  - {at: 0s, send: SC06BB, args: {mode: GS08}}
  - {at: 96s, send: SC06BB, args: {mode: PB12}}
faults:
  - {kind: bit_slip, at: 60s, bits: 3}
expect:
  - {record: frame, where: format == "GS09", count: {min: 39}}
