version: 1
computer: cds
description: A flyby in real time, with all 13 packet types and several changes of mode
start: 1997-04-06T12:00:00Z
duration: 3h
seed: 1995
settings: {mode: CL6}

params:
  peak: 700 # the moon's own field at closest approach, in nT

instruments:
  mag:
    z: [default, {gaussian: {at: 100m, width: 5m, peak: $peak}}]
  pws:
    electric_level: [default, {gaussian: {at: 100m, width: 8m, peak: 20}}]
  epd:
    e0: {rate: [20000, {gaussian: {at: 100m, width: 4m, peak: -18000}}]} # the moon's wake

commands:
  - {at: 30m, send: 6TMCHG, args: {mode: EH7}}
  - {at: 30m, send: 6RTSL, args: {source: euv}} # in place of HIC
  # Format I collects more than any rate can send, so the multi-use buffer fills until the pass is over.
  - {at: 80m, send: 6TMCHG, args: {mode: IL8}}
  - {at: 80m, send: 6RTSL, args: {source: hic}}
  - {at: 2h, send: 6TMCHG, args: {mode: BA6}}
  - {at: 2h20m, send: 6TMCHG, args: {mode: AL3}}
  - {at: 2h30m, send: 6RTDS, args: {source: pws}}

expect:
  - {record: eng1, where: "2 in rate"}
  - {record: aacs1}
  - {record: dds1}
  - {record: epd1, where: map == 2}
  - {record: epd1_events}
  - {record: euv1}
  - {record: hic1}
  - {record: mag1, after: 95m, within: 10m, where: every == 4 and max(z) > 0.9 * $peak - 420}
  - {record: nims1}
  - {record: pls1}
  - {record: pwl1}
  - {record: pwl2}
  - {record: pwl1, after: 2h31m, never: true}
  - {record: uvs1}
  - {record: pwh1}
  - {record: problem, never: true}
