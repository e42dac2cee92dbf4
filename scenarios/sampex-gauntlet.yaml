version: 1
computer: dpu
description: Every record, code and kind of damage that a SAMPEX decoder can get wrong
# Midnight comes after 10 minutes. That day ended with a leap second, which the DPU's clock does not know.
start: 1993-06-30T23:50:00Z
duration: 110m
seed: 42
settings:
  test_pattern: on # each field goes through its codes, in an order of its own
  first_sequence: 16370
  subcom_housekeeping_period: 18s
  housekeeping_period: 12s
  status_period: 18s

# The counts only decide how many events there are, and that every high-resolution packet is kept.
instruments:
  orbit: {polar_cap: {square: {period: 20m, high: 0.5}}, outer_belt: 0, inner_belt: 0}

commands:
  # With no other packets in APID 42, its counter wraps between two of hilt_high_res.
  - {at: 0s, send: set_data_sources, args: {mask: 0x10}}
  - {at: 0s, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}
  - {at: 0s, send: set_high_res_threshold, args: {sensor: pet, counts: 0}}
  - {at: 3m, send: set_data_sources, args: {mask: 0xFF}}
  - {at: 5m, every: 9m, send: start_ground_pass}

  - at: 4m
    every: 1m
    times: 8
    commands:
      - {at: 0s, send: dump_parameters}
      - {at: 1s, raw: FFFFFFFFFFFFFFFF}
      - {at: 2s, send: dump_memory, args: {address: 0x2000}}
      - {at: 3s, send: dump_eeprom, args: {address: 0, length: 257}} # its second packet holds one byte
      - {at: 6s, send: dump_readback, args: {register: pressure, readouts: 3}}

  # Event packets of one event, and of an odd number.
  - at: 13m
    every: 1s
    times: 12
    commands:
      - {at: 0s, send: set_time, args: {days: 9169, seconds: 180}}

  # The clock at its least and greatest.
  - {at: 15m, send: set_time, args: {days: 0, seconds: 0}}
  - {at: 16m, send: set_time, args: {days: 65535, seconds: 86339}}
  - {at: 17m, send: set_time, args: {days: 9169, seconds: 420}}

  # Every state, and both requests.
  - {at: 18m, every: 1s, times: 5, raw: "0000000000000000"}
  - {at: 19m, send: reset}
  - {at: 19m10s, send: begin_stored_commands}
  - {at: 19m10s, raw: FFFFFFFFFFFFFFFF}
  - {at: 19m10s, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}
  - {at: 19m10s, send: set_high_res_threshold, args: {sensor: pet, counts: 0}}
  - {at: 19m10s, send: end_stored_commands}
  - {at: 19m10s, send: reset}

  # Again only hilt_high_res, so that the last whole packet is one.
  - {at: 104m, send: set_data_sources, args: {mask: 0x10}}

faults:
  - {kind: cut_start, frame: 0, byte: 21}

  # Each kind of damage, on the main record and with good ones between.
  - {kind: bit_errors, record: hilt_high_res, at: 98m, bits: 1, byte: 100}
  - {kind: burst, record: hilt_high_res, at: 98m30s, bits: 200, byte: 50}
  - {kind: bad_checksum, record: hilt_high_res, at: 99m}
  - {kind: bad_length, record: hilt_high_res, at: 99m30s}
  - {kind: lost, record: hilt_high_res, at: 100m}
  - {kind: repeated, record: hilt_high_res, at: 100m30s}
  - {kind: reordered, record: hilt_high_res, at: 101m}
  - {kind: bit_slip, record: hilt_high_res, at: 101m30s, bits: -3, byte: 60}
  - {kind: inverted, record: hilt_high_res, at: 102m}
  - {kind: false_sync, record: hilt_high_res, at: 102m30s, byte: 200}
  - {kind: junk, record: hilt_high_res, at: 103m, bytes: 37}
  - {kind: byte_slip, record: hilt_high_res, at: 104m30s, bytes: -9, byte: 300}
  - {kind: byte_slip, record: hilt_high_res, at: 105m, bytes: 2, byte: 90}
  - {kind: dropout, record: hilt_high_res, from: 105m30s, to: 105m45s, byte: 150}
  - {kind: junk, record: hilt_high_res, from: 106m, to: 106m30s, bytes: 4} # a prefix, as in archive files
  - {kind: junk, record: hilt_high_res, at: 109m, bytes: 1000, zeros: true}
  - {kind: cut_end, record: hilt_high_res, at: 109m54s, byte: 200}

  # And on others.
  - {kind: bit_errors, record: status, at: 100m, bits: 1}
  - {kind: bad_length, record: mast_events, at: 97m}
  - {kind: burst, record: low_res_rates, at: 103m30s, bits: 40}

expect:
  - {record: hilt_high_res, where: sequence == 16383}
  - {record: hilt_high_res, where: sequence == 0, within: 3m}
  - {record: hilt_high_res, where: days == 0}
  - {record: hilt_high_res, where: days == 65535}
  - {record: problem, stream: [packets, buffers], where: kind == "checksum"}
