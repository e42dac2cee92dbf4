version: 1
computer: fds
description: The MAG, PLS and LECP autocals, on the GS&E timeline and then in cruise
start: 2020-07-16T00:00:00Z
duration: 4h20m
seed: 1980

commands:
  - {at: 0s, send: SC06BB, args: {mode: GS08, commutator: modified_cruise}}
  - {at: 0s, send: SC06BY, args: {autocals: 7}}
  - {at: 52m, send: SC06BB, args: {mode: CR5T, commutator: modified_cruise}}
  - {at: 56m, send: SC06BY, args: {autocals: 7}}

expect:
  # The LECP autocal has the FDS's -12 V monitored from 16.8 to 47.2 minutes, and four times as long in cruise.
  - {record: engineering, before: 52m, where: w158 == 51, count: 152}
  - {record: engineering, after: 16m48s, before: 47m11s, always: true, where: w158 == 51}
  - {record: engineering, after: 56m, where: w158 == 51, count: 152}
  - {record: engineering, after: 123m12s, before: 244m, always: true, where: w158 == 51}
  - {record: status, after: 56m, where: mag_status1 & 1, count: 32}
  - {record: pls_m, after: 56m, where: status & 4, count: 16}
  - {record: lecp_rates_status, after: 60m, before: 240m, always: true, where: s6 & 8}
  - {record: lecp_rates_status, after: 249m, never: true, where: s6 & 8}
  - {record: problem, never: true}
