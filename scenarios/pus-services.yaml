version: 1
computer: pus
description: Each command of the PUS-C example, with the reports that verify it
start: 2026-03-20T12:00:00Z
duration: 10m
seed: 1

commands:
  - {at: 5s, send: PING, args: {CCSDS_SEQUENCE_COUNT: 22, SOURCE: 7}}
  - {at: 10s, raw: 1801C00000062F110100000000} # a ping with a wrong CRC
  - {at: 2m, send: DISABLE_HK, args: {ACK_START: 0}}
  - {at: 2m30s, send: REPORT_HK}
  - {at: 3m, send: ENABLE_HK}
  - {at: 5m, send: DISABLE_EVENT}
  - {at: 8m, send: ENABLE_EVENT}

expect:
  - {record: ALIVE, count: 1, where: DESTINATION == 7}
  - {record: COMPLETED, after: 5s, within: 1s, count: 1, where: REQUEST_APID == 1 and REQUEST_COUNT == 22}
  - {record: REFUSED, count: 1}
  - {record: ACCEPTED, count: 6}
  - {record: STARTED, count: 5}
  - {record: HK, after: 2m1s, before: 2m59s, count: 1}
  - {record: EVENT, before: 5m, where: BOARD_T > 30}
  - {record: EVENT, after: 5m, never: true}
  - {record: problem, never: true}
