version: 1
computer: cds
description: All 15 record formats on a short tape, played bit for bit in the mode LPB
start: 1997-04-06T12:00:00Z
duration: 75m
seed: 1995
settings: {mode: GL4, tape_kilobits: 32000} # so that tracks end

commands:
  - {at: 0s, send: ssi_exposure, args: {number: 10}}
  - {at: 0s, send: 6TMREC, args: {format: LPW, frames: 26}}
  - {at: 1m, send: 6TMREC, args: {format: LNR, frames: 13}}
  - {at: 2m, send: 6TMREC, args: {format: LPU, frames: 13}}
  - {at: 3m, send: 6TMREC, args: {format: BPT, frames: 39}}
  - {at: 4m, send: 6TMREC, args: {format: MPW, frames: 13}}
  - {at: 5m, send: 6TMREC, args: {format: MPP, frames: 13}}
  - {at: 6m, send: 6TMREC, args: {format: HPW, frames: 13}}
  - {at: 7m10s, send: 6TMREC, args: {format: HIM, frames: 13}} # part of a picture
  - {at: 8m, send: 6TMREC, args: {format: HMA, frames: 13}}
  - {at: 9m, send: 6TMREC, args: {format: HIS, frames: 13}}
  - {at: 10m, send: ssi_lines, args: {lines: spread}}
  - {at: 10m, send: 6TMREC, args: {format: HCA, frames: 13}}
  - {at: 11m, send: ssi_compressor, args: {mode: information_preserving}}
  - {at: 11m, send: 6TMREC, args: {format: IM4, frames: 13}}
  - {at: 12m, send: ssi_filter, args: {position: 2}}
  - {at: 12m, send: 6TMREC, args: {format: IM8, frames: 13}}
  - {at: 13m, send: 6TMREC, args: {format: AI8, frames: 13}}
  - {at: 14m, send: buffer_dump}
  - {at: 15m, send: buffer_return}
  - {at: 16m, send: 6TMCHG, args: {mode: LPB}}

expect:
  - {record: tdm_frame, stream: tdm, where: format == "BOTR", count: 16}
  - {record: tdm_frame, stream: tdm, where: format == "EOTR", count: 12}
  - {record: tdm_frame, stream: tdm, where: format == "IM8", count: 1200} # 13 minor frames, and 2 of run-down
  - {record: ssi_line, where: line == 400, count: 2}
  - {record: ppr_burst, stream: tdm, count: 28}
  - {record: dumped_vcdu}
  - {record: nims_high}
  - {record: pws_wideband, where: entries == 1576}
