version: 1
computer: demosat
description: "Every packet, branch, edge code, size and kind of damage that a decoder of demosat can get wrong"
duration: 7m54s
seed: 1

params:
  damage: true # with --set damage=false there is no damage and no stray packet

# In the first 5m, each packet takes every shape that it can have, and each field its hardest codes.
settings:
  test_pattern: on
  stray_packets: $damage # idle, of an unknown APID, too long and too short

# Then comes each kind of damage, with good packets between.
faults:
  - {kind: cut_start, frame: 0, byte: 3, enabled: $damage}
  - {kind: lost, at: 5m10s, enabled: $damage}
  - {kind: repeated, at: 5m20s, enabled: $damage}
  - {kind: reordered, at: 5m30s, enabled: $damage}
  - {kind: bit_errors, at: 5m40s, bits: 1, enabled: $damage}
  - {kind: bit_errors, at: 5m50s, bits: 1, byte: 0, enabled: $damage}
  - {kind: burst, at: 6m, bits: 40, enabled: $damage}
  - {kind: bad_checksum, at: 6m10s, record: "HK", enabled: $damage}
  - {kind: bad_length, at: 6m22s, enabled: $damage}
  - {kind: false_sync, at: 6m32s, enabled: $damage}
  - {kind: inverted, at: 6m42s, enabled: $damage}
  - {kind: bit_slip, at: 6m52s, bits: -3, enabled: $damage}
  - {kind: byte_slip, at: 7m2s, bytes: -2, enabled: $damage}
  - {kind: byte_slip, at: 7m12s, bytes: 5, enabled: $damage}
  - {kind: junk, at: 7m22s, bytes: 37, enabled: $damage}
  - {kind: junk, at: 7m32s, bytes: 1000, zeros: true, enabled: $damage}
  - {kind: dropout, from: 7m42s, to: 7m45s, enabled: $damage}
  - {kind: cut_end, at: 7m52s, enabled: $damage}
