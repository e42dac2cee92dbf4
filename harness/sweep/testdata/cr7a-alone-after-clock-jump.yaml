version: 1
computer: fds
description: The run ends one frame after a clock jump, with one byte of the count
start: 2020-07-16T00:00:00Z
duration: 1h
seed: 2115
settings:
  program: VIM-7
faults:
  - {kind: clock_jump, name: random 8, at: 58m36.424s, by: -15s}
