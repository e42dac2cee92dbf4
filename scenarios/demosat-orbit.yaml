version: 1
computer: demosat
description: One orbit of the example CubeSat, with pictures in the sun and a heater that is left off too long in the shadow
start: 2026-03-20T12:00:00Z
duration: 100m
seed: 1

commands:
  - {at: 10s, send: PING, args: {token: 42}}
  - {at: 1m, send: SET_MODE, args: {mode: NOMINAL}}
  - {at: 2m, send: TAKE_IMAGE} # refused: the camera is off
  - {at: 5m, send: SET_HEATER, args: {state: "ON"}}

  - {at: 20m, send: SET_MODE, args: {mode: SCIENCE}}
  - {at: 22m, every: 5m, times: 4, send: TAKE_IMAGE, args: {exposure: 100}}
  - {at: 40m, send: SET_MODE, args: {mode: NOMINAL}}

  # The eclipse lasts from 58m to 92m.
  - {at: 65m, send: SET_HEATER, args: {state: "OFF"}}
  - {at: 75m, send: SET_TEMPERATURE, args: {celsius: 5}}
  - {at: 75m, send: SET_HEATER, args: {state: "ON"}}

expect:
  - {record: EVENT, after: 10s, within: 1s, where: CODE == "PONG" and DETAIL == 42, count: 1}
  - {record: HK, after: 1m2s, before: 20m, always: true, where: MODE == "NOMINAL"}
  - {record: EVENT, where: CODE == "COMMAND_REFUSED", count: 1}
  - {record: HK, after: 10m, before: 65m, always: true, where: 18 < PANEL_T and PANEL_T < 22}
  - {record: IMAGE, count: 128}
  - {record: IMAGE, where: ROW == 16 and max(PIXELS) > 180, count: 4}
  - {record: EVENT, after: 58m, within: 1s, where: CODE == "ECLIPSE", count: 1}
  - {record: HK, after: 58m1s, before: 91m59s, always: true, where: BATT_I < 0}
  - {record: HK, after: 70m, before: 75m, where: PANEL_T < -10}
  - {record: HK, always: true, where: BATT_V > 7}
  - {record: HK, after: 99m, always: true, where: CMD_COUNT == 12 and CMD_ERRORS == 1 and IMAGES == 4}
  - {record: problem, never: true}
