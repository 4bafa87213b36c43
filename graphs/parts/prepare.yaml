version: 1
description: Find the microphones and line them up, repair clipping, put the reference first, and keep only the talk.
args:
  sources: 2
  summed: true  # whether the results will sum to the reference
inputs: {INPUT: synchronise}
outputs:
  OUTPUT: hum
  WHOLE: reference  # with the hum, bangs and room tone
  MICROPHONES: centre  # the same, in the recording's order
nodes:
  synchronise: {type: Synchronise}
  microphones: {type: MicrophoneCheck, SOURCES: $sources, ONE_REFERENCE: $summed}
  talk: {type: TalkFinder, STRICT: $summed}
  declip: {type: Declipper}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  reference: {type: ReferenceChannel, CHANNEL: 1}
  gate: {type: TalkGate}
  hum: {type: ToneRemover}
links:
  - synchronise -> microphones -> declip -> channels -> centre -> reference -> gate.INPUT -> hum
  - microphones -> talk -> gate.GAIN
