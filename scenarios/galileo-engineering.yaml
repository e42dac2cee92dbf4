version: 1
computer: cds
description: The TDM modes, commutation maps, a memory readout, LPW frames and a reset
start: 1997-04-06T12:00:00Z
duration: 50m
seed: 1989
settings: {mode: BA6}

instruments:
  eng:
    e0024: {ramp: {from: 5m, to: 15m, before: 40, after: 200}} # in DN

commands:
  - {at: 4m, send: 6TMCHG, args: {mode: EHR}}
  - {at: 5m, send: select_map, args: {map: 2}}
  - {at: 6m, send: load_memory, args: {user: mag, address: 0x0100, value: 0xA5}}
  - {at: 7m, send: 6MROH, args: {user: mag, address: 0x0100, blocks: 4, rate: EHR}}
  - {at: 8m, raw: FFFFFFFFFFFFFFFF} # refused, and counted
  - {at: 9m, send: single_identifier, args: {channel: 24}}
  - {at: 11m, send: select_map, args: {map: 3}}
  - {at: 12m, send: 6TMCHG, args: {mode: ESS, channel: low}} # uncoded
  - {at: 13m, send: testbed_tap, args: {state: on}}
  - {at: 14m, send: testbed_tap, args: {state: off}}
  - {at: 20m, send: 6TMCHG, args: {mode: ELS}}
  - {at: 30m, send: power_reset} # a minute of KPR, then BA6 again
  - {at: 40m, send: 6TMCHG, args: {mode: ESS}}

expect:
  - {record: tdm_frame, where: format == "EHR", count: {min: 700, max: 740}}
  - {record: tdm_frame, where: format == "ESS" and record_id == 0}
  - {record: tdm_frame, where: format == "ELS", count: 8}
  - {record: tdm_frame, stream: tdm, where: format == "LPW", count: 78}
  - {record: tdm_frame, after: 6m30s, within: 2m, always: true, where: map == 2}
  - {record: tdm_frame, where: map == 1 and map_sequence == 1}
  - {record: tdm_frame, where: memory_readout == 1, count: 4}
  - {record: tdm_frame, after: 40m, always: true, where: map == 0}
  - {record: eng1, after: 31m}
