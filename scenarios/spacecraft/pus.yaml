# A made-up spacecraft that speaks PUS-C (ECSS-E-ST-70-41C): request verification (service 1),
# housekeeping (3), events (5) and the connection test (17). It needs only tables, and no script.
# What the standard leaves to a mission is assumed: the time code, and the sizes of counts, IDs and codes.
version: 1
spacecraft: pus
description: An example of ECSS PUS-C, with services 1, 3, 5 and 17

apid: 1
trailer: {PEC: crc16_ccitt}

secondary_header: # 7.4.3.1
  PUS_VERSION: {type: u4, value: 2}
  TIME_STATUS: u4
  SERVICE: u8
  SUBTYPE: u8
  MESSAGE_COUNT: {type: u16, doc: Counts the reports of this type}
  DESTINATION: u16
  P_FIELD: {type: u8, value: 0x40, doc: Says that the time is in days and milliseconds since 1958}
  DAY: u16
  MILLISECOND: u32
time: {fields: [DAY, MILLISECOND], code: cds, epoch: 1958-01-01, scale: utc}

command_secondary_header: # 7.4.4.1
  PUS_VERSION: {type: u4, value: 2}
  ACK_COMPLETION: {type: u1, default: 1}
  ACK_PROGRESS: {type: u1, default: 1}
  ACK_START: {type: u1, default: 1}
  ACK_ACCEPTANCE: {type: u1, default: 1}
  SERVICE: u8
  SUBTYPE: u8
  SOURCE: u16

packets:
  ACCEPTED:
    match: {SERVICE: 1, SUBTYPE: 1}
    fields: &request # the first four bytes of the command
      REQUEST_VERSION: u3
      REQUEST_TYPE: u1
      REQUEST_SECONDARY_FLAG: u1
      REQUEST_APID: u11
      REQUEST_FLAGS: u2
      REQUEST_COUNT: u14
  REFUSED:
    match: {SERVICE: 1, SUBTYPE: 2}
    fields:
      <<: *request
      FAILURE_CODE: {type: u8, states: {1: INVALID_COMMAND}}
  STARTED: {match: {SERVICE: 1, SUBTYPE: 3}, fields: *request}
  COMPLETED: {match: {SERVICE: 1, SUBTYPE: 7}, fields: *request}
  HK:
    match: {SERVICE: 3, SUBTYPE: 25}
    fields:
      STRUCTURE_ID: {type: u8, value: 1}
      HK_ENABLED: bool
      EVENT_ENABLED: bool
      CMD_COUNT: u16
      CMD_ERRORS: u16
      BUS_V: {type: u16, scale: 0.001, unit: V, warning: [26, 30]}
      BOARD_T: {type: f32, unit: °C, warning: [-10, 30]}
  EVENT:
    match: {SERVICE: 5, SUBTYPE: 2}
    doc: An anomaly of low severity
    fields:
      EVENT_ID: {type: u16, states: {1: BOARD_WARM}}
      BOARD_T: {type: f32, unit: °C}
  ALIVE: {match: {SERVICE: 17, SUBTYPE: 2}}

commands:
  ENABLE_HK:
    match: {SERVICE: 3, SUBTYPE: 5}
    args: &structure
      count: {type: u8, value: 1}
      structure: {type: u8, valid: [1, 1], default: 1}
  DISABLE_HK: {match: {SERVICE: 3, SUBTYPE: 6}, args: *structure}
  REPORT_HK: {match: {SERVICE: 3, SUBTYPE: 27}, args: *structure}
  ENABLE_EVENT:
    match: {SERVICE: 5, SUBTYPE: 5}
    args: &event
      count: {type: u8, value: 1}
      event: {type: u16, states: {1: BOARD_WARM}, default: BOARD_WARM}
  DISABLE_EVENT: {match: {SERVICE: 5, SUBTYPE: 6}, args: *event}
  PING: {match: {SERVICE: 17, SUBTYPE: 1}}

telemetry:
  HK: {every: 1s, while: HK_ENABLED}
  EVENT: {every: 10s, while: EVENT_ENABLED and BOARD_T > 30}

values:
  TIME_STATUS: 0
  DESTINATION: 0
  HK_ENABLED: true
  EVENT_ENABLED: true
  CMD_COUNT: 0
  CMD_ERRORS: 0
  BUS_V: {noise: {mean: 28, sigma: 0.05}}
  BOARD_T: {sine: {period: 5m, amplitude: 12, offset: 20}}
  ACCEPTED: &counted {MESSAGE_COUNT: {counter: {from: 0}}}
  REFUSED: *counted
  STARTED: *counted
  COMPLETED: *counted
  HK: *counted
  EVENT: *counted
  ALIVE: *counted

effects:
  accepted:
    - add: {CMD_COUNT: 1}
    - while: $ACK_ACCEPTANCE == 1
      send:
        ACCEPTED: &reply
          DESTINATION: $SOURCE
          REQUEST_VERSION: $CCSDS_VERSION_NUMBER
          REQUEST_TYPE: $CCSDS_PACKET_TYPE
          REQUEST_SECONDARY_FLAG: $CCSDS_SECONDARY_FLAG
          REQUEST_APID: $CCSDS_APID
          REQUEST_FLAGS: $CCSDS_SEQUENCE_FLAG
          REQUEST_COUNT: $CCSDS_SEQUENCE_COUNT
    - {while: $ACK_START == 1, send: {STARTED: *reply}}
    - {while: $ACK_COMPLETION == 1, after: 10ms, send: {COMPLETED: *reply}}
  refused: {add: {CMD_ERRORS: 1}, send: {REFUSED: *reply}}
  ENABLE_HK: {set: {HK_ENABLED: true}}
  DISABLE_HK: {set: {HK_ENABLED: false}}
  REPORT_HK: {send: {HK: {DESTINATION: $SOURCE}}}
  ENABLE_EVENT: {set: {EVENT_ENABLED: true}}
  DISABLE_EVENT: {set: {EVENT_ENABLED: false}}
  PING: {send: {ALIVE: {DESTINATION: $SOURCE}}}
