version: 1
computer: fds
description: A slip brings the sync word of the embedded EL10 frame to where CR7a is due
start: 2020-07-16T00:00:00Z
duration: 18m45s
seed: 2162
settings:
  program: VIM-7
faults:
  - {kind: byte_slip, name: random 2, at: 16m26.211s, bytes: -14}
