version: 1
computer: cds
description: A lost ESS frame shows only at the next one, many LPW frames later
duration: 2m
settings: {mode: ESS}
commands:
  - {at: 0s, send: testbed_tap, args: {state: on}}
faults:
  - {kind: lost, from: 40s, to: 61s, stream: tdm}
