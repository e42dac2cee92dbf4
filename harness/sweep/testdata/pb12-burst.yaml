version: 1
computer: fds
description: A burst beyond correction hits a frame that holds parts of two recorded ones
start: 2020-07-16T00:00:00Z
duration: 192s
commands:
  - {at: 0s, send: CC6AD, args: {sync: half}}
  - {at: 0s, send: SC06BB, args: {mode: GS08}}
  - {at: 96s, send: SC06BB, args: {mode: PB12}}
faults:
  - {kind: burst, at: 120s, bits: 2000}
expect:
  - {record: frame, where: format == "GS09", count: {min: 35}}
