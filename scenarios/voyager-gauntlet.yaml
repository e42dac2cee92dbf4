version: 1
computer: fds
description: Every record, code and kind of damage that a Voyager decoder can get wrong
# The FDS count rolls over after 16 minutes, and midnight comes after 3 h 28 min.
start: 2023-12-07T20:32:00Z
duration: 24h
seed: 42
settings:
  test_pattern: on # each field goes through its codes, in an order of its own
  vim7_enhanced: on
  pb14_line: 3 # a playback need not start at line 1

commands:
  # Each format, recorded and played back. The times count frames of 48 s from 4h.
  - {at: 4h, send: SC06BB, args: {mode: EH12, aacs: memory}}
  - {at: 4h4m, send: SC06BB, args: {mode: EH12}}
  - {at: 4h8m, send: SC06BB, args: {mode: EL40, commutator: ccs_readout}}
  - {at: 4h9m36s, send: SC06BB, args: {mode: EL40, commutator: fds_readout}}
  - {at: 4h11m12s, send: CC6AD, args: {sync: hardware, tape: erase}}
  - {at: 4h11m12s, send: SC06BB, args: {mode: EH12}}
  - {at: 4h12m48s, send: SC06BB, args: {mode: PB15}}
  - {at: 4h14m24s, send: SC06BB, args: {mode: GS08}}
  - {at: 4h17m36s, send: CC6AD, args: {sync: half, tape: erase}}
  - {at: 4h18m24s, send: SC06BB, args: {mode: EH12}}
  - {at: 4h19m12s, send: SC06BB, args: {mode: PB12}}
  - {at: 4h20m48s, send: SC06BB, args: {mode: PB12}}
  - {at: 4h22m24s, send: CC6AD, args: {sync: hardware}}
  - {at: 4h22m24s, send: SC06BB, args: {mode: GS4b}}
  - {at: 4h23m12s, send: SC06BB, args: {mode: PB14}}
  - {at: 4h24m, send: SC06BB, args: {mode: PB05}}
  - {at: 4h24m48s, send: SC06BB, args: {mode: UV5a}}
  - {at: 4h25m36s, send: SC06BB, args: {mode: CR5T, integration: short}}

  - {at: 6h, send: load_program, args: {program: VIM-7}}
  - {at: 11h, send: SC06BB, args: {mode: CR7a, commutator: modified_cruise}}
  - {at: 12h, send: load_program, args: {program: VIM-5}}

faults:
  - {kind: cut_start, frame: 0, byte: 5} # so that the embedded sync word comes first
  # UV5a sends mag in five frames. With one lost, a decoder of CR5T alone misses no mag record.
  - {kind: lost, at: 4h25m10s}

  # Each kind of damage, on the main record and with good ones between.
  - {kind: bit_errors, record: mag, at: 22h, bits: 30, byte: 30} # correctable
  - {kind: burst, record: mag, at: 22h4m, bits: 400, byte: 30} # correctable
  - {kind: burst, record: mag, at: 22h8m, bits: 1600, byte: 20}
  - {kind: bit_errors, record: mag, at: 22h12m, bits: 5, byte: 0} # from the sync word on
  - {kind: bad_checksum, record: mag, at: 22h16m}
  - {kind: bad_length, record: mag, at: 22h20m}
  - {kind: lost, record: mag, at: 22h24m}
  - {kind: repeated, record: mag, at: 22h28m}
  - {kind: reordered, record: mag, at: 22h32m}
  - {kind: inverted, record: mag, from: 22h36m, to: 22h38m}
  - {kind: bit_slip, record: mag, at: 22h44m, bits: -3, byte: 40}
  - {kind: bit_slip, record: mag, at: 22h48m, bits: 3, byte: 40}
  - {kind: byte_slip, record: mag, at: 22h52m, bytes: -9, byte: 200}
  - {kind: byte_slip, record: mag, at: 22h56m, bytes: 2, byte: 50}
  - {kind: false_sync, record: mag, at: 23h, byte: 30}
  - {kind: junk, record: mag, at: 23h4m, bytes: 37}
  - {kind: junk, record: mag, at: 23h8m, bytes: 2000, zeros: true}
  - {kind: dropout, record: mag, from: 23h12m, to: 23h14m, byte: 300}
  - {kind: noise, from: 23h20m, to: 23h24m, ebn0: 3, stream: symbols}
  - {kind: cut_end, record: mag, at: 23h59m, byte: 500}

expect:
  - {record: frame, stream: [frames, symbols], where: mod65536 == 65535}
  - {record: frame, stream: [frames, symbols], where: mod65536 == 0}
  - {record: mag, always: true, where: overflows == 0}
  - {record: mag, where: min(dx) == -32 and max(dx) == 31}
  - {record: mag, where: max(reference_x) == 4095}
  - {record: mag, where: min(reference_x) == 0}
  - {record: problem, stream: [frames, symbols], where: kind == "uncorrectable"}
