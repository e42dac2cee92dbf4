version: 1
computer: fds
description: Fourteen EH12 frames, the first with damaged IDs, fit where one of GS08 is due
start: 2020-07-16T00:00:00Z
duration: 3m15s
seed: 2283
commands:
  - {at: 96s, send: SC06BB, args: {mode: GS08}}
  - {at: 192s, send: SC06BB, args: {mode: EH12}}
faults:
  - {kind: bad_length, name: random 2, from: 2m28.098s, to: 3m13.802s, probability: 1}
