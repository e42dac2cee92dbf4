version: 1
computer: dpu
description: One orbit from a cold start, with commands that bring out every packet
start: 1992-10-04T03:00:00Z
duration: 100m
seed: 1992

commands:
  # A cold start that runs a configuration list.
  - {at: 0s, send: begin_stored_commands}
  - {at: 0s, send: set_high_res_threshold, args: {sensor: hilt, counts: 10}}
  - {at: 0s, send: end_stored_commands}
  - {at: 0s, send: reset}
  - {at: 1m, send: dump_parameters}

  # Memory: write, then read back.
  - {at: 5m, send: write_memory, args: {address: 0x4000, value: 0xC0FFEE, bytes: 3}}
  - {at: 5m1s, send: dump_memory, args: {address: 0x4000, blocks: 2}}
  - {at: 6m, send: set_eeprom_write, args: {state: on}}
  - {at: 6m1s, send: write_eeprom, args: {address: 0x5000, value: 0x5A, checksum: keep}}
  - {at: 6m2s, send: dump_eeprom, args: {address: 0x5000, length: 300}}
  - {at: 7m, send: dump_readback, args: {register: subcom_number}}

  # Five bad commands in a row move the DPU to its other interface.
  - {at: 20m, every: 1s, times: 5, raw: FFFFFFFFFFFFFFFF}

  # A minute of calibration, twice.
  - at: 30m
    every: 40m
    times: 2
    commands:
      - {at: 0s, send: set_mast_switch, args: {switch: ramp_calibration, state: on}}
      - {at: 0s, send: set_mast_switch, args: {switch: calibration_enabled, state: on}}
      - {at: 0s, send: set_leica_switch, args: {switch: calena, state: on}}
      - {at: 1m, send: set_mast_switch, args: {switch: calibration_enabled, state: off}}
      - {at: 1m, send: set_leica_switch, args: {switch: calena, state: off}}

  - {at: 40m, send: set_power, args: {unit: pet, state: off}}
  - {at: 45m, send: set_power, args: {unit: pet, state: on}}
  - {at: 98m, send: start_ground_pass}

expect:
  - {record: dpu_state_change, within: 10s, where: state == 5, count: 1}
  - {record: dpu_state_change, never: true, where: state == 6}
  - {record: parameter_dump, always: true, where: hilt_high_res_threshold == 10}
  - {record: memory_dump, where: 'address == 0x4000 and data.startswith("c0ffee")'}
  - {record: status, after: 10m, always: true, where: hilt_bad_page_count == 1}
  - {record: command_error_echo, after: 20m, within: 10s, count: 5}
  - {record: dpu_state_change, after: 20m, within: 10s, where: state == 4 and seds_interface == 1}
  - {record: low_res_rates, after: 40m, before: 44m54s, always: true, where: pet_live_time == 0}
  - {record: hilt_high_res, after: 55m, within: 10m, where: max(ssd1) > 1000}
  - {record: hilt_history, after: 90m, where: part == 5}
  - {record: problem, never: true}
