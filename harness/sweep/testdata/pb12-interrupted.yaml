version: 1
computer: fds
description: CR5T interrupts a playback within a recorded frame, and it resumes
start: 2020-07-16T00:00:00Z
duration: 288s
commands:
  - {at: 0s, send: CC6AD, args: {sync: half}}
  - {at: 0s, send: SC06BB, args: {mode: GS08}}
  - {at: 96s, send: SC06BB, args: {mode: PB12}}
  - {at: 144s, send: SC06BB, args: {mode: CR5T}}
  - {at: 192s, send: SC06BB, args: {mode: PB12}}
expect:
  - {record: frame, where: format == "GS09", count: {min: 40}}
