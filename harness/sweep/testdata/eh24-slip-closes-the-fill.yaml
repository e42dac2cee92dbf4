version: 1
computer: fds
description: Slips take away the fill between the EH12 frames within EH24
start: 2020-07-16T00:00:00Z
duration: 96s
commands:
  - {at: 0s, send: SC06BB, args: {mode: EH12}}
  - {at: 48s, send: CC6AD, args: {sync: hardware}}
  - {at: 48s, send: SC06BB, args: {mode: PB15}}
faults:
  - {kind: byte_slip, from: 55s, to: 85s, bytes: -4}
