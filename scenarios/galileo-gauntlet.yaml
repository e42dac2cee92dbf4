version: 1
computer: cds
description: The records, packet codes and kinds of damage that a Galileo decoder can get wrong
# The low 20 bits of the RIM count wrap after 34 minutes, and midnight comes after 13½ hours.
start: 1997-10-29T10:30:00Z
duration: 19h
seed: 42
settings:
  test_pattern: on # each field goes through its codes, in an order of its own
  mode: GL8
  first_frame_number: 65530
  first_vcdu_sequence: 1048570 # so that it wraps within a MAG1 packet
  first_packet_sequence: 120
  tape_kilobits: 16000 # so that tracks end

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

  # Frames that never leave, by a delayed action.
  - {at: 5h, send: dac_after, args: {frames: 1800}}
  - {at: 5h, send: telemetry_modulation, args: {state: off}}
  - {at: 5h24m, send: telemetry_modulation, args: {state: on}}

  # The TDM formats, each commutation map, and LPW with HIC and with EUV.
  - {at: 8h33m, send: testbed_tap, args: {state: on}}
  - {at: 8h40m, send: ssi_mode, args: {mode: 2s}}
  - {at: 8h40m, send: uvs_configure, args: {first: f, second: g}}
  - {at: 8h50m, send: uvs_configure, args: {first: g, second: n}}
  - {at: 9h, send: 6TMCHG, args: {mode: EHR}}
  - {at: 9h2m, send: select_map, args: {map: 0}}
  - {at: 9h4m, send: select_map, args: {map: 1}}
  - {at: 9h6m, send: select_map, args: {map: 2}}
  - {at: 9h8m, send: select_map, args: {map: 3}}
  - {at: 9h10m, send: 6TMCHG, args: {mode: ESS, channel: low}}
  - {at: 9h14m, send: 6RTSL, args: {source: euv}}
  - {at: 9h15m, send: testbed_phase1, args: {state: on}} # LPW's other identifier
  - {at: 9h16m, send: testbed_phase1, args: {state: off}}
  - {at: 9h18m, send: testbed_tap, args: {state: off}}
  - {at: 9h18m, send: 6RTSL, args: {source: hic}}
  - {at: 9h18m, send: 6TMCHG, args: {mode: ELS}}
  - {at: 9h24m, send: 6TMCHG, args: {mode: GL8}}
  - {at: 10h, send: power_reset}

  # The instruments' other modes, some only once the slow fields have been through their codes.
  - {at: 8h10m, send: dds_mode, args: {mode: set_points}}
  - {at: 8h13m, send: dds_mode, args: {mode: memory}}
  - {at: 8h30m, send: pls_mode, args: {analyzer: b, mode: beam_mass, spin: 1}}
  - {at: 8h32m, send: ssi_sampling, args: {mode: programmed}} # while the cut at the stream's start would cost each monitor a code
  - {at: 8h33m40s, send: ssi_sampling, args: {mode: normal}}
  - {at: 8h34m, send: ssi_mode, args: {mode: 60s}}
  - {at: 8h34m, send: dds_mode, args: {mode: e_range}}
  - {at: 8h36m, send: ssi_mode, args: {mode: 30s}}
  - {at: 8h38m, send: ssi_mode, args: {mode: 15s}}
  - {at: 8h38m, send: dds_mode, args: {mode: automatic_test_pulse}}
  - {at: 8h46m, send: dds_mode, args: {mode: test_pulse}}
  - {at: 8h48m, send: dds_mode, args: {mode: science}}
  - {at: 9h12m, send: dds_mode, args: {mode: set_points}}
  - {at: 9h14m, send: dds_mode, args: {mode: memory}}

  # Sections of all ones: some that tell by themselves, and some that take a whole packet.
  - {at: 9h15m, send: instrument_power, args: {instrument: mag, state: off}}
  - {at: 9h15m, send: instrument_power, args: {instrument: dds, state: off}}
  - {at: 9h15m, send: instrument_power, args: {instrument: uvs, state: off}}
  - {at: 9h16m, send: instrument_power, args: {instrument: mag, state: on}}
  - {at: 9h16m, send: instrument_power, args: {instrument: dds, state: on}}
  - {at: 9h16m, send: instrument_power, args: {instrument: uvs, state: on}}
  - {at: 9h17m, send: mag_configure}
  - {at: 9h17m, send: dds_high_voltage, args: {state: on}}

  # A block from each of the other bus users.
  - at: 9h1m
    commands:
      - {at: 0s, send: 6MROH, args: {user: hlm1b, address: 0, blocks: 1, rate: EHR}}
      - {at: 1s, send: 6MROH, args: {user: aacs_b, address: 0, blocks: 1, rate: EHR}}
      - {at: 2s, send: 6MROH, args: {user: dbum1a, address: 0, blocks: 1, rate: EHR}}
      - {at: 3s, send: 6MROH, args: {user: dbum1b, address: 0, blocks: 1, rate: EHR}}
      - {at: 4s, send: 6MROH, args: {user: llm1a, address: 0, blocks: 1, rate: EHR}}
      - {at: 5s, send: 6MROH, args: {user: llm1b, address: 0, blocks: 1, rate: EHR}}
      - {at: 6s, send: 6MROH, args: {user: crc1a, address: 0, blocks: 1, rate: EHR}}
      - {at: 7s, send: 6MROH, args: {user: crc1b, address: 0, blocks: 1, rate: EHR}}
      - {at: 8s, send: 6MROH, args: {user: bum1a_1a, address: 0, blocks: 1, rate: EHR}}
      - {at: 9s, send: 6MROH, args: {user: bum1a_2b, address: 0, blocks: 1, rate: EHR}}
      - {at: 10s, send: 6MROH, args: {user: bum1b_1b, address: 0, blocks: 1, rate: EHR}}
      - {at: 11s, send: 6MROH, args: {user: bum1b_2a, address: 0, blocks: 1, rate: EHR}}
      - {at: 12s, send: 6MROH, args: {user: epd, address: 0, blocks: 1, rate: EHR}}
      - {at: 13s, send: 6MROH, args: {user: ppr, address: 0, blocks: 1, rate: EHR}}
      - {at: 14s, send: 6MROH, args: {user: euv, address: 0, blocks: 1, rate: EHR}}
      - {at: 15s, send: 6MROH, args: {user: dds, address: 0, blocks: 1, rate: EHR}}
      - {at: 16s, send: 6MROH, args: {user: pls, address: 0, blocks: 1, rate: EHR}}
      - {at: 17s, send: 6MROH, args: {user: uvs, address: 0, blocks: 1, rate: EHR}}
      - {at: 18s, send: 6MROH, args: {user: mag, address: 0, blocks: 1, rate: EHR}}
      - {at: 19s, send: 6MROH, args: {user: ssi, address: 0, blocks: 1, rate: EHR}}
      - {at: 20s, send: 6MROH, args: {user: nims, address: 0, blocks: 1, rate: EHR}}
      - {at: 21s, send: 6MROH, args: {user: llm2a, address: 0, blocks: 1, rate: EHR}}
      - {at: 22s, send: 6MROH, args: {user: llm2b, address: 0, blocks: 1, rate: EHR}}
      - {at: 23s, send: 6MROH, args: {user: crc2a, address: 0, blocks: 1, rate: EHR}}
      - {at: 24s, send: 6MROH, args: {user: crc2b, address: 0, blocks: 1, rate: EHR}}
      - {at: 25s, send: 6MROH, args: {user: rrh1, address: 0, blocks: 1, rate: EHR}}
      - {at: 26s, send: 6MROH, args: {user: rrh2, address: 0, blocks: 1, rate: EHR}}

  # Recordings, with a dump among them. A test pattern does not compress, so the first two are made without it.
  - {at: 15h, send: 6TMCHG, args: {mode: AL8}}
  - {at: 15h, send: ssi_exposure, args: {number: 11}}
  - {at: 15h, send: ssi_mode, args: {mode: 8s}}
  - {at: 15h, send: opnav}
  - {at: 15h1m, send: testbed_pattern, args: {state: off}}
  - {at: 15h1m, send: 6TMREC, args: {format: LPW, frames: 52}} # 1
  - {at: 15h2m, send: 6TMREC, args: {format: BPT, frames: 26}} # 2
  - {at: 15h3m, send: testbed_pattern, args: {state: on}}
  - {at: 15h3m, send: 6RCSEL, args: {frames: 19}}
  - {at: 15h3m, send: 6RTSL, args: {source: euv}} # so that HIC3 has no data
  - {at: 15h3m, send: 6TMREC, args: {format: LPW, frames: 13}} # 3
  - {at: 15h4m, send: 6RTSL, args: {source: hic}}
  - {at: 15h4m, send: 6RCSEL, args: {frames: 3}}
  - {at: 15h4m, send: 6TMREC, args: {format: LNR, frames: 13}} # 4
  - {at: 15h5m, send: 6RCSEL, args: {frames: 0}}
  - {at: 15h5m, send: buffer_dump}
  - {at: 15h6m, send: 6TMREC, args: {format: LPU, frames: 13}} # 5
  - {at: 15h7m, send: 6TMREC, args: {format: BPT, frames: 39}} # 6
  - {at: 15h7m15s, send: burst_gap, args: {frames: 6}} # so that its sets do not follow on
  - {at: 15h8m, send: 6TMREC, args: {format: MPW, frames: 13}} # 7
  - {at: 15h9m, send: 6TMREC, args: {format: MPP, frames: 13}} # 8
  - {at: 15h10m, send: 6TMREC, args: {format: HCA, frames: 13}} # 9
  - {at: 15h11m, send: 6TMREC, args: {format: HPW, frames: 13}} # 10
  - {at: 15h12m, send: tape_dropout, args: {after: 500, frames: 3}} # which ends an image, and starts another
  - {at: 15h12m, send: 6TMREC, args: {format: IM8, frames: 13}} # 11
  - {at: 15h13m, send: 6TMREC, args: {format: AI8}} # 12, until the tape is full
  - {at: 15h15m, send: buffer_return}

  # Each playback packet type.
  - {at: 15h15m, send: playback_window, args: {recording: 1, after: 3, frames: 45}}
  - {at: 15h15m, send: playback_select, args: {source: aacs, rice: on}}
  - {at: 15h15m, send: playback_select, args: {source: mag, rice: on}}
  - {at: 15h15m, send: playback_select, args: {source: pls, rice: on}}
  - {at: 15h15m, send: playback_select, args: {source: ppr, rice: on}}
  - {at: 15h15m, send: playback_select, args: {source: uvs, rice: on}}
  - {at: 15h15m, send: playback_window, args: {recording: 2}}
  - {at: 15h15m, send: playback_select, args: {source: ppr, rice: on}}
  - {at: 15h15m, send: playback_window, args: {recording: 3}}
  - {at: 15h15m, send: playback_select, args: {source: all, rice: on}} # which falls back
  - {at: 15h15m, send: playback_pws, args: {n: 4}}
  - {at: 15h15m, send: playback_window, args: {recording: 4}}
  - {at: 15h15m, send: playback_select, args: {source: all}}
  - {at: 15h15m, send: playback_window, args: {recording: 4, frames: 4}}
  - {at: 15h15m, send: playback_select, args: {source: nims, rice: on}}
  - {at: 15h15m, send: playback_window, args: {recording: 5, frames: 3}}
  - {at: 15h15m, send: playback_select, args: {source: nims}}
  - {at: 15h15m, send: playback_nims_mirror, args: {rtis: 0x1A, direction: down, blocked: 0x02}}
  - {at: 15h15m, send: playback_window, args: {recording: 5, after: 3, frames: 3}}
  - {at: 15h15m, send: playback_select, args: {source: nims, rice: on}}
  - {at: 15h15m, send: playback_window, args: {recording: 6}}
  - {at: 15h15m, send: playback_select, args: {source: ppr}}
  - {at: 15h15m, send: playback_window, args: {recording: 7, frames: 2}}
  - {at: 15h15m, send: playback_select, args: {source: nims, rice: on}}
  - {at: 15h15m, send: playback_window, args: {recording: 7, after: 2}}
  - {at: 15h15m, send: playback_select, args: {source: nims}}
  - {at: 15h15m, send: playback_select, args: {source: pws_high}}
  - {at: 15h15m, send: playback_nims_detectors, args: {detectors: 0x10101}}
  - {at: 15h15m, send: playback_nims_detectors, args: {detectors: 0, first: 4, last: 9}}
  - {at: 15h15m, send: playback_pws, args: {n: 5}}
  - {at: 15h15m, send: playback_window, args: {recording: 8, frames: 3}}
  - {at: 15h15m, send: playback_select, args: {source: pws_high}}
  - {at: 15h15m, send: playback_pws, args: {n: 7}}
  - {at: 15h15m, send: playback_window, args: {recording: 9}}
  - {at: 15h15m, send: playback_select, args: {source: ssi}}
  - {at: 15h15m, send: playback_cutout, args: {line: 184, lines: 16, samples: 800}}
  - {at: 15h15m, send: playback_select, args: {source: ssi_status}}
  - {at: 15h15m, send: playback_window, args: {recording: 10, frames: 2}}
  - {at: 15h15m, send: playback_select, args: {source: pws_high}}
  - {at: 15h15m, send: playback_pws, args: {n: 9}}
  - {at: 15h15m, send: playback_window, args: {recording: 11}}
  - {at: 15h15m, send: playback_select, args: {source: ssi}}
  - {at: 15h15m, send: playback_select, args: {source: ssi_status}}
  - {at: 15h15m, send: playback_select, args: {source: opnav}}
  - {at: 15h15m, send: playback_ict, args: {q: 6}}
  - {at: 15h15m, send: playback_cutout, args: {line: 200, sample: 200, lines: 320, samples: 256}}
  - {at: 15h15m, send: playback_truth_window, args: {line: 304, sample: 168}} # partly outside the cut-out
  - {at: 15h15m, send: playback_window, args: {recording: 12}}
  - {at: 15h15m, send: playback_select, args: {source: ssi}} # lossless
  - {at: 15h15m, send: playback_select, args: {source: ssi_status}}
  - {at: 15h15m, send: playback_cutout, args: {line: 176, sample: 80, lines: 16, samples: 64}}
  - {at: 15h15m, send: playback, args: {action: start}}

  # The tape's first track, bit for bit.
  - {at: 18h, send: 6DMSR}
  - {at: 18h, send: 6TMCHG, args: {mode: LPB}}
  - {at: 18h8m, send: 6TMCHG, args: {mode: GL8}}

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
  - {kind: lost, record: ssi1, at: 15h12m} # with the first label of an image
  - {kind: lost, record: nims_scan, at: 15h8m}
  - {kind: cut_end, at: 18h59m, byte: 100}

  # And on the TDM frames.
  - {kind: lost, at: 9h12m, stream: tdm}
  - {kind: junk, at: 9h13m, bytes: 37, stream: tdm}
  - {kind: byte_slip, at: 9h17m, bytes: -9, byte: 50, stream: tdm}
  - {kind: lost, at: 18h3m, stream: tdm} # with a segment of an embedded LPW frame

expect:
  - {record: frame, where: number == 65535}
  - {record: frame, where: number == 0}
  - {record: mag1, where: sequence == 127}
  - {record: mag1, where: sequence == 0}
  - {record: mag1, where: sets == 1}
  - {record: mag1, where: min(x) == -16384 and max(x) == 16383.5}
  - {record: frame, where: 5 in vcid}
  - {record: tdm_frame, stream: tdm, where: format == "LPW" and record_id == 0x1B}
  - {record: ssi_image, where: skipped > 0 and missing_lines > 0}
  - {record: ssi_image, where: q == 0}
  - {record: nims2, where: skipped > 0}
  - {record: mag, after: 9h16m, within: 10s, never: true}
  - {record: problem, stream: [frames, symbols], where: kind == "uncorrectable"}
