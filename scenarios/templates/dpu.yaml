# A SAMPEX DPU scenario. Only version, computer and duration are required.
# "flatsat dict dpu" lists the signals, settings, commands and records.
version: 1
computer: dpu
start: 1992-10-04T03:00:00Z
duration: 30m
seed: 1

params:
  peak: 40000 # change it with --set peak=9000

# A signal that is not named here follows the default orbit.
instruments:
  hilt:
    # A list adds up. A rate is in counts a second, and gives Poisson counts.
    ssd1: {rate: [default, {gaussian: {at: 15m, width: 90s, peak: $peak}}]}
    temp_sensor: {ramp: {before: 10, after: 25}}

commands:
  - {at: 10m, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}
  - {at: 20m, raw: FFFFFFFFFFFFFFFF} # not a valid command
  - {at: 28m, send: start_ground_pass}

expect:
  - {record: hilt_high_res, after: 14m, within: 2m, where: max(ssd1) > $peak / 20}
  - {record: command_error_echo, after: 20m, within: 10s, where: error_count == 1}
  - {record: dpu_state_change, never: true, where: state == 6}
