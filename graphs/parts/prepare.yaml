version: 1
description: Find the microphones and line them up, repair clipping, put the reference first, and keep only the talk.
args:
  sources: 2
  running: 2  # microphones; where there are fewer, nothing is separated
  summed: true  # whether the results will sum to the reference; if not, room tone stays in, as noise to learn from
inputs: {INPUT: microphones}
outputs:
  OUTPUT: gate
  WHOLE: reference  # with the hum, bangs and room tone
  MICROPHONES: centre  # the same, in the recording's order
nodes:
  microphones: {type: MicrophoneCheck, SOURCES: $sources, ONE_REFERENCE: $summed}
  talk: {type: TalkFinder, SOURCES: $running, ROOM_TONE: $summed}
  declip: {type: Declipper}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  reference: {type: ReferenceChannel, CHANNEL: 1}
  hum: {type: HumRemover}
  gate: {type: Gate}
links:
  - microphones -> declip -> channels -> centre -> reference -> hum -> gate.INPUT
  - microphones -> talk -> gate.GAIN
