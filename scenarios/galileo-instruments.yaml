version: 1
computer: cds
description: Instruments that are switched off and on, calibrate, and fill their buffers, with the engineering channels that follow them
start: 1997-04-06T12:00:00Z
duration: 7m
seed: 1995
settings: {mode: EHR}

instruments:
  mag:
    x: 100 # nT

commands:
  # MAG's optimal averager stores a vector each RIM, and a readout brings them down.
  - {at: 0s, send: mag_buffer, args: {mode: averager}}
  - {at: 5m30s, send: 6MROH, args: {user: mag, address: 0x4800, blocks: 1, rate: EHR}}

  # DDS comes back without its high voltage.
  - {at: 10s, send: instrument_power, args: {instrument: dds, state: off}}
  - {at: 1m, send: dds_mode, args: {mode: e_range}} # refused
  - {at: 2m, send: instrument_power, args: {instrument: dds, state: on}}

  - {at: 2m, send: hic_calibration, args: {action: start}}
  - {at: 2m, send: uvs_grating, args: {positions: 2, start: 29, spacing: 10}} # on Lyman α, and beside it
  - {at: 2m, send: ppr_switches, args: {boom_sequence: on}}
  - {at: 4m, send: testbed_tap, args: {state: on}}
  - {at: 5m, send: testbed_tap, args: {state: off}}

  - {at: 6m, send: 6TMREC, args: {format: LPW, frames: 26}}

expect:
  - {record: memory_readout, where: user == 0xA3 and address == 0x4800, count: 1}
  - {record: engineering, where: s1844 == 200} # 100 nT, in field units
  - {record: engineering, after: 20s, within: 1m, where: e0080 == 203} # W, with DDS off
  - {record: engineering, after: 6m, where: e1650_recording == 1}
  - {record: dds, stream: tdm, always: true, where: channeltron_voltage == 0}
  - {record: hic, stream: tdm, where: calibration > 0}
  - {record: uvs_scan, stream: tdm, always: true, where: grating_fixed == 1}
  - {record: ppr, stream: tdm, where: 1 in calibration}
