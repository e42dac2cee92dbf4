# A Galileo CDS scenario. Only version, computer and duration are required.
# "flatsat dict cds" lists the signals, settings, commands and records.
version: 1
computer: cds
start: 1997-04-06T12:00:00Z
duration: 40m
seed: 1
settings: {mode: EL6} # science format E, engineering at 2 bit/s, downlink at 80 bit/s

params:
  dip: -300 # change it with --set dip=-50

# A signal that is not named here has a plausible default.
instruments:
  mag:
    z: [default, {gaussian: {at: 20m, width: 3m, peak: $dip}}] # nT; a list adds up
  epd:
    e0: {rate: 5000} # counts a second, Poisson

commands:
  - {at: 10m, send: 6TMCHG, args: {mode: GL8}}
  - {at: 30m, send: 6RTDS, args: {source: pls}}

expect:
  - {record: mag1, after: 11m, always: true, where: every == 9}
  - {record: mag1, where: min(z) < -390 + 0.9 * $dip}
  - {record: pls1, after: 31m, never: true}
