version: 1
spacecraft: demosat
description: An example CubeSat with power, a heater, a camera and modes
secondary_header:
  SECONDS: {type: u32, unit: s, doc: Seconds since 2000}
  SUBSECONDS: {type: u16, doc: "The fraction of the second, in 65,536ths"}
time: {fields: [SECONDS, SUBSECONDS], code: cuc, epoch: 2000-01-01, scale: utc}
trailer: {CRC: crc16_ccitt}
packets:
  HK:
    apid: 100
    doc: Housekeeping
    fields:
      MODE: {type: u8, states: [SAFE, NOMINAL, SCIENCE]}
      HEATER: {type: u8, states: ["OFF", "ON"]}
      SUNLIT: {type: bool, doc: The solar cells are in the sun}
      CMD_COUNT: {type: u16, doc: Commands accepted}
      CMD_ERRORS: {type: u16, doc: Commands refused}
      BATT_V: {type: u16, scale: 0.001, unit: V, valid: [0, 10], warning: [7, 8.4], critical: [6.6, 8.6], doc: Battery voltage}
      BATT_I: {type: i16, scale: 0.001, unit: A, doc: "Battery current, positive while it charges"}
      PANEL_T: {type: i16, scale: 0.01, unit: °C, warning: [-10, 45], critical: [-25, 60], doc: Temperature of the camera's panel}
      SET_POINT: {type: i16, scale: 0.01, unit: °C, doc: What the heater holds the panel at while it is on}
      HEATER_DUTY: {type: u8, unit: "%", valid: [0, 100], doc: How much of its power the heater draws}
      IMAGES: {type: u16, doc: Pictures taken}
  EVENT:
    apid: 101
    doc: Something that has happened on board
    fields:
      CODE: {type: u8, states: [BOOT, MODE_CHANGED, COMMAND_REFUSED, LOW_BATTERY, ECLIPSE, SUNRISE, IMAGE_TAKEN, PONG]}
      DETAIL: {type: u16, doc: "The new mode, the battery's millivolts, the picture's number or the ping's token"}
  IMAGE:
    apid: 102
    doc: One row of a picture of 32 by 32 pixels
    fields:
      IMAGE_ID: {type: u16, doc: The picture's number}
      ROW: {type: u8, valid: [0, 31]}
      PIXELS: {type: u8, count: 32}
command_apid: 110
commands:
  NOOP: {opcode: 0, doc: Only counts}
  PING:
    opcode: 1
    doc: Answers with the event PONG
    args:
      token: {type: u16, default: 0}
  SET_MODE:
    opcode: 2
    doc: Changes the mode, two seconds later
    args:
      mode: {type: u8, states: [SAFE, NOMINAL, SCIENCE]}
  SET_HEATER:
    opcode: 3
    doc: Switches the panel's thermostat
    args:
      state: {type: u8, states: ["OFF", "ON"]}
  SET_TEMPERATURE:
    opcode: 4
    doc: Moves the thermostat's set point
    args:
      celsius: {type: i16, scale: 0.01, unit: °C, valid: [0, 30]}
  TAKE_IMAGE:
    opcode: 5
    doc: Takes a picture and sends it. It needs the mode SCIENCE
    args:
      exposure: {type: u16, unit: ms, valid: [1, 1000], default: 100}
telemetry:
  HK: 1s
values:
  MODE: SAFE
  HEATER: "OFF"
  SET_POINT: 20
  CMD_COUNT: 0
  CMD_ERRORS: 0
  IMAGES: 0
effects:
  PING: {send: {EVENT: {CODE: PONG, DETAIL: $token}}}
  SET_MODE:
    - {while: BATT_V < 7 and $mode != "SAFE", refuse: the battery is low}
    - {after: 2s, set: {MODE: $mode}}
  SET_HEATER: {set: {HEATER: $state}}
  SET_TEMPERATURE: {set: {SET_POINT: $celsius}}
  TAKE_IMAGE: {while: MODE != "SCIENCE", refuse: the camera is off outside the mode SCIENCE}
  accepted: {add: {CMD_COUNT: 1}}
  refused: {add: {CMD_ERRORS: 1}, send: {EVENT: {CODE: COMMAND_REFUSED, DETAIL: 0}}}
software: spacecraft-1-demosat.star
