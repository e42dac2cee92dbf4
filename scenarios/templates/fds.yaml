# A Voyager FDS scenario. Only version, computer and duration are required.
# "flatsat dict fds" lists the signals, settings, commands and records.
version: 1
computer: fds
start: 2020-07-16T00:00:00Z
duration: 32m
seed: 1
settings: {spacecraft: 1, program: VIM-5}

params:
  jump: 100 # change it with --set jump=400

# A signal that is not named here looks like the frames flown on 2020-07-16.
instruments:
  mag:
    x: [default, {ramp: {from: 8m, to: 10m, after: $jump}}] # a list adds up
  lecp:
    p_alpha1: {rate: 50} # counts a second, Poisson

# Commands take effect when the next 48 s frame starts.
commands:
  - {at: 16m, send: SC06BB, args: {mode: GS08}} # sends GS08, and records it
  - {at: 20m, send: CC6AD, args: {sync: hardware}}
  - {at: 20m, send: SC06BB, args: {mode: PB15}} # plays it back
  - {at: 24m, send: SC06BB, args: {mode: CR5T}}

expect:
  - {record: mag, after: 10m, always: true, where: min(x) > 1970 + $jump}
  - {record: frame, where: format == "GS08", count: 200}
