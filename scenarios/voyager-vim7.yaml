version: 1
computer: fds
description: Voyager 2 under VIM-7, with a PRA reset, an autocal and a memory copy
start: 2020-07-16T00:00:00Z
duration: 6h
seed: 1989
settings: {program: VIM-7, spacecraft: 2}

instruments:
  pra:
    resets: {counts: {square: {at: 30m, period: 1d, duty: 0.00005, high: 2}}}
  pws:
    filter11: [default, {bursts: {every: 20m, width: 10s, peak: 60}}]

commands:
  - {at: 1h, send: SC06BY, args: {autocals: 3}}
  - {at: 4h, send: load_memory, args: {memory: fds, address: 0x0100, value: 0xCAFE}}
  - {at: 4h, send: SC06BC, args: {copy: lower_to_upper}}
  - {at: 4h4m, send: set_readout_address, args: {address: 0x1100}}
  - {at: 4h4m, send: SC06BB, args: {mode: EL40, commutator: fds_readout}}
  - {at: 4h8m, send: SC06BB, args: {mode: CR7a, integration: short}}

expect:
  - {record: status7, after: 32m, always: true, where: pra_por_count == 7}
  - {record: slow_status7, where: "pls_status[0] & 4", count: 16}
  - {record: pws7, where: "peaks[10] > 40"}
  - {record: fds_readout, where: "address == 0x1100 and words[0] == 0xCAFE"}
  - {record: problem, never: true}
