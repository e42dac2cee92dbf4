version: 1
computer: fds
description: The tape is erased within a recorded frame, which then ends in fill
start: 2020-07-16T00:00:00Z
duration: 192s
commands:
  - {at: 0s, send: CC6AD, args: {sync: half}}
  - {at: 0s, send: SC06BB, args: {mode: GS08}}
  - {at: 96s, send: SC06BB, args: {mode: PB12}}
  - {at: 144s, send: CC6AD, args: {sync: half, tape: erase}}
expect:
  - {record: frame, where: format == "GS09", count: {min: 19}}
