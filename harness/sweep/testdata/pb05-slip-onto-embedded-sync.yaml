version: 1
computer: fds
description: A slip brings the sync word of the GS4b frame within GS4c to where GS4c is due
start: 2020-07-16T00:00:00Z
duration: 96s
commands:
  - {at: 0s, send: CC6AD, args: {sync: hardware}}
  - {at: 0s, send: SC06BB, args: {mode: GS4b}}
  - {at: 48s, send: SC06BB, args: {mode: PB05}}
faults:
  - {kind: byte_slip, at: 60s, bytes: -6}
expect:
  - {record: frame, where: format == "GS4c", count: {min: 45}}
