version: 1
computer: fds
description: Records every format on tape, and plays it back in every playback mode
start: 2020-07-16T00:00:00Z
duration: 52m
seed: 1979

commands:
  # Record, for 96 s each: both bytes of the count must be on the tape for the ground to tell its time.
  - {at: 96s, send: SC06BB, args: {mode: GS08}}
  - {at: 192s, send: SC06BB, args: {mode: EH12}}
  - {at: 288s, send: CC6AD, args: {sync: half}}
  - {at: 288s, send: SC06BB, args: {mode: GS08}}
  - {at: 384s, send: SC06BB, args: {mode: EH12, commutator: ccs_readout}}
  - {at: 480s, send: CC6AD, args: {sync: hardware}}
  - {at: 480s, send: SC06BB, args: {mode: GS4b}}

  # The tape stops where the format changes, and each SC06BB plays on from there.
  - {at: 576s, send: SC06BB, args: {mode: PB15}} # GS08
  - {at: 672s, send: SC06BB, args: {mode: PB15}} # EH24
  - {at: 768s, send: CC6AD, args: {sync: half}}
  - {at: 768s, send: SC06BB, args: {mode: PB12}} # GS09
  - {at: 912s, send: SC06BB, args: {mode: PB12}} # EHRH
  - {at: 1056s, send: CC6AD, args: {sync: hardware}}
  # High-rate PWS plays 16 times slower than it was recorded. Each mode gets both bytes of the count.
  - {at: 1056s, send: SC06BB, args: {mode: PB14}}
  - {at: 1968s, send: SC06BB, args: {mode: PB05}}

  - {at: 2592s, send: SC06BB, args: {mode: EL40, commutator: fds_readout}}
  - {at: 2688s, send: SC06BB, args: {mode: UV5a, aacs: memory}}
  - {at: 2880s, send: SC06BB, args: {mode: CR5T}}

expect:
  - {record: frame, stream: [frames, symbols], where: format == "GS08", after: 96s, within: 95s, count: 80}
  - {record: frame, stream: [frames, symbols], where: format == "EH24", count: 40}
  - {record: frame, stream: [frames, symbols], where: format == "GS09", count: 40}
  - {record: frame, stream: [frames, symbols], where: format == "EHRH", count: 40}
  - {record: frame, stream: [frames, symbols], where: format == "GS4b", count: 190}
  - {record: frame, stream: [frames, symbols], where: format == "GS4c", count: 650}
  - {record: pws_waveform, count: 840}
  - {record: problem, never: true}
