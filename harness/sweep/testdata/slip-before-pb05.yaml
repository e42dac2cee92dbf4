version: 1
computer: fds
description: A slip at the end of PB14 brings the GS4b frame within GS4c to where GS4b is due
start: 2020-07-16T00:00:00Z
duration: 100s
commands:
  - {at: 0s, send: CC6AD, args: {sync: hardware}}
  - {at: 0s, send: SC06BB, args: {mode: GS4b}}
  - {at: 48s, send: SC06BB, args: {mode: PB14}}
  - {at: 96s, send: SC06BB, args: {mode: PB05}}
faults:
  - {kind: byte_slip, at: 91s, bytes: -6}
