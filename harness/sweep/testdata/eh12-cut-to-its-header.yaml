version: 1
computer: fds
description: A slip leaves little more of a frame than its header, and the next has another format
start: 2020-07-16T00:00:00Z
duration: 96s
commands:
  - {at: 0s, send: SC06BB, args: {mode: EH12}}
  - {at: 48s, send: SC06BB, args: {mode: GS08}}
faults:
  - {kind: byte_slip, at: 48s, bytes: -48, byte: 8}
