version: 1
computer: dpu
description: Replays a table of HILT counts (--set rates=FILE) as hilt_high_res packets
start: 1992-10-04T03:56:40Z
duration: 10m
params:
  # A time column, then Rate1 to Rate6 as counts in 100 ms. An absent column is 0.
  rates: tables/hilt-rates.csv

instruments:
  hilt:
    ssd1: {counts: {table: $rates, column: Rate1, optional: true, first_row_at: 0s}}
    ssd2: {counts: {table: $rates, column: Rate2, optional: true, first_row_at: 0s}}
    ssd3: {counts: {table: $rates, column: Rate3, optional: true, first_row_at: 0s}}
    ssd4: {counts: {table: $rates, column: Rate4, optional: true, first_row_at: 0s}}
    pcre: {counts: {table: $rates, column: Rate5, optional: true, first_row_at: 0s}}
    ik: {counts: {table: $rates, column: Rate6, optional: true, first_row_at: 0s}}

commands:
  # Keep every packet: no threshold, and 50 times the quota that an orbit of them needs.
  - {at: 0s, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}
  - {at: 0s, send: set_orbit_allocation, args: {quota: hilt_high_res, blocks: 65535}}

expect:
  - {record: hilt_high_res, after: 0s, within: 0s, count: 1}
  - {record: problem, never: true}
