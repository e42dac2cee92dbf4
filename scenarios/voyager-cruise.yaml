version: 1
computer: fds
description: Three hours of CR5T, with a shock in the field and the plasma
start: 2020-07-16T00:00:00Z
duration: 3h
seed: 1977

instruments:
  mag:
    x: [default, {ramp: {from: 70m, to: 72m, after: 120}}, {sine: {period: 11m, amplitude: 15}}]
    y: [default, {ramp: {from: 70m, to: 72m, after: -60}}]
  pls:
    speed: {step: {at: 71m, before: 420, after: 510}}
    density: {step: {at: 71m, before: 0.005, after: 0.012}}
  pws:
    filter11: [default, {gaussian: {at: 55m, width: 15m, peak: 40}}] # plasma oscillations at 3 kHz, ahead of the shock
  lecp:
    p_alpha1: {rate: [default, {decay: {at: 71m, tau: 30m, peak: 20}}]}
    anisotropy: 0.2

commands:
  - {at: 2h, send: SC22AG, args: {mode: level}}
  - {at: 2h4m, send: SC22AG, args: {mode: table}}

expect:
  - {record: frame, always: true, where: format == "CR5T"}
  - {record: mag, always: true, where: overflows == 0}
  - {record: mag, after: 75m, always: true, where: min(x) > 2050}
  - {record: pws, after: 50m, within: 10m, where: "sums[10] > 200"}
  - {record: pls_m, after: 96m, within: 7m, where: first_channel == 55}
  - {record: problem, never: true}
