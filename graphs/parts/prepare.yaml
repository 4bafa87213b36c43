version: 1
description: Keep the microphones and line them up, repair clipping, remove DC offsets, and put the reference microphone first.
args:
  sources: 2
inputs: {INPUT: microphones}
outputs:
  OUTPUT: reference
  MICROPHONES: centre  # the same, in the recording's order
nodes:
  microphones: {type: MicrophoneCheck, SOURCES: $sources}
  declip: {type: Declipper}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  reference: {type: ReferenceChannel, CHANNEL: 1}
links:
  - microphones -> declip -> channels -> centre -> reference
