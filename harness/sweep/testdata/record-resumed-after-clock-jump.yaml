version: 1
computer: fds
description: A clock jump brings the rest of a record 25 minutes after its start
start: 2020-07-16T00:00:00Z
duration: 27m37s
seed: 2263
commands:
  - {at: 96s, send: SC06BB, args: {mode: GS08}}
faults:
  - {kind: clock_jump, name: random 5, at: 24m24.344s, by: -1485s}
  - {kind: reset, name: random 6, at: 26m7.128s}
