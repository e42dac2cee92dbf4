version: 1
computer: fds
description: A late frame has the count's high byte, and the next, after a clock jump, another low byte
start: 2020-07-16T00:00:00Z
duration: 39m
faults:
  - {kind: reordered, at: 36m30s}
  - {kind: clock_jump, at: 37m25s, by: -43150s}
