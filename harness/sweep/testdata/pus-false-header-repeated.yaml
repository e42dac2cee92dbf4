version: 1
computer: pus
start: 2026-03-20T12:00:00Z
duration: 3m45s
seed: 11
commands:
  - {at: 3m16.129s, send: DISABLE_HK, args: {CCSDS_SEQUENCE_COUNT: 1, ACK_COMPLETION: 1, ACK_ACCEPTANCE: 1, structure: 1}}
  - {at: 3m40.827s, send: ENABLE_HK, args: {ACK_COMPLETION: 1, ACK_ACCEPTANCE: 0, structure: 1}}
faults:
  - {kind: false_sync, name: random 10, at: 3m19.24s}
  - {kind: repeated, name: random 11, at: 3m29.093s}
