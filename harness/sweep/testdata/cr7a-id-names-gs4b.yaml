version: 1
computer: fds
description: A damaged format ID makes three CR7a frames look like one of GS4b
start: 2020-07-16T00:00:00Z
duration: 13m7s
seed: 2013
settings:
  program: VIM-7
faults:
  - {kind: bad_length, name: random 2, at: 10m28.482s}
