version: 1
computer: cds
description: The records, packet codes and kinds of damage that a Galileo decoder can get wrong
# The low 20 bits of the RIM count wrap after 34 minutes, and midnight comes after 13½ hours.
start: 1997-10-29T10:30:00Z
duration: 15h
seed: 42
settings:
  test_pattern: on # each field goes through its codes, in an order of its own
  mode: GL8
  first_frame_number: 65530
  first_vcdu_sequence: 1048570 # so that it wraps within a MAG1 packet
  first_packet_sequence: 120

commands:
  # Each rate of each instrument, and packets that a change cuts short.
  - {at: 1h, send: 6TMCHG, args: {mode: IL8}}
  - {at: 2h, send: 6TMCHG, args: {mode: HL8}}
  - {at: 3h, send: 6TMCHG, args: {mode: FL7}}
  - {at: 4h, send: 6TMCHG, args: {mode: EH7}}
  - {at: 4h, send: 6RTSL, args: {source: euv}}
  - {at: 6h, send: 6TMCHG, args: {mode: BA6}}
  - {at: 6h, send: 6RTSL, args: {source: hic}}
  - {at: 6h10m, send: 6MROH, args: {user: aacs_a, address: 0xFFE0, blocks: 4, rate: ESS}}
  - {at: 6h20m, send: 6MROH, args: {user: hlm1a, address: 0x7000, blocks: 4, rate: ESS}}
  - {at: 7h, send: 6TMCHG, args: {mode: AL4}}
  - {at: 8h, send: 6TMCHG, args: {mode: GL8}}
  - {at: 8h30m, send: 6RTDS, args: {source: mag}}
  - {at: 8h31m, send: 6RTSL, args: {source: mag}}
  - {at: 8h31m15s, send: 6RTDS, args: {source: mag}} # a packet of one vector
  - {at: 8h32m, send: 6RTSL, args: {source: mag}}

  # The TDM formats, each commutation map, and LPW with HIC and with EUV.
  - {at: 8h33m, send: testbed_tap, args: {state: on}}
  - {at: 8h40m, send: ssi_mode, args: {mode: 2s}}
  - {at: 8h40m, send: uvs_configure, args: {first: f, second: g}}
  - {at: 8h40m, send: dds_mode, args: {mode: set_points}}
  - {at: 8h42m, send: dds_mode, args: {mode: memory}}
  - {at: 8h44m, send: dds_mode, args: {mode: science}}
  - {at: 8h50m, send: uvs_configure, args: {first: g, second: n}}
  - {at: 9h, send: 6TMCHG, args: {mode: EHR}}
  - {at: 9h2m, send: select_map, args: {map: 0}}
  - {at: 9h4m, send: select_map, args: {map: 1}}
  - {at: 9h6m, send: select_map, args: {map: 2}}
  - {at: 9h8m, send: select_map, args: {map: 3}}
  - {at: 9h10m, send: 6TMCHG, args: {mode: ESS, channel: low}}
  - {at: 9h14m, send: 6RTSL, args: {source: euv}}
  - {at: 9h18m, send: testbed_tap, args: {state: off}}
  - {at: 9h18m, send: 6RTSL, args: {source: hic}}
  - {at: 9h18m, send: 6TMCHG, args: {mode: ELS}}
  - {at: 9h24m, send: 6TMCHG, args: {mode: GL8}}
  - {at: 10h, send: power_reset}

faults:
  - {kind: cut_start, frame: 0, byte: 5}

  # Each kind of damage, on the main record and with good ones between.
  - {kind: bit_errors, record: mag1, at: 11h, bits: 4, byte: 30} # correctable
  - {kind: burst, record: mag1, at: 11h12m, bits: 200, byte: 30} # correctable
  - {kind: burst, record: mag1, at: 11h24m, bits: 4000, byte: 20}
  - {kind: bit_errors, record: mag1, at: 11h36m, bits: 5, byte: 0} # from the sync marker on
  - {kind: bad_checksum, record: mag1, at: 11h48m}
  - {kind: bad_length, record: mag1, at: 12h}
  - {kind: lost, record: mag1, at: 12h12m}
  - {kind: repeated, record: mag1, at: 12h24m}
  - {kind: reordered, record: mag1, at: 12h36m}
  - {kind: inverted, record: mag1, at: 12h48m}
  - {kind: bit_slip, record: mag1, at: 13h, bits: -3, byte: 100}
  - {kind: bit_slip, record: mag1, at: 13h12m, bits: 3, byte: 100}
  - {kind: byte_slip, record: mag1, at: 13h36m, bytes: -9, byte: 100}
  - {kind: false_sync, record: mag1, at: 13h48m, byte: 30}
  - {kind: junk, record: mag1, at: 14h, bytes: 37}
  - {kind: junk, record: mag1, at: 14h12m, bytes: 2000, zeros: true}
  - {kind: dropout, record: mag1, from: 14h24m, to: 14h30m, byte: 100}
  - {kind: noise, from: 14h40m, to: 14h44m, ebn0: 2, stream: symbols}
  - {kind: cut_end, at: 14h59m, byte: 100}

  # And on the TDM frames.
  - {kind: lost, at: 9h12m, stream: tdm}
  - {kind: junk, at: 9h13m, bytes: 37, stream: tdm}
  - {kind: byte_slip, at: 9h17m, bytes: -9, byte: 50, stream: tdm}

expect:
  - {record: frame, where: number == 65535}
  - {record: frame, where: number == 0}
  - {record: mag1, where: sequence == 127}
  - {record: mag1, where: sequence == 0}
  - {record: mag1, where: sets == 1}
  - {record: mag1, where: min(x) == -16384 and max(x) == 16383.5}
  - {record: problem, where: kind == "uncorrectable"}
