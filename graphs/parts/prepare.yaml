version: 1
description: Repair clipping, check the channels, remove DC offsets, and put the reference microphone first.
args:
  sources: 2
inputs: {INPUT: declip}
outputs:
  OUTPUT: reference
  MICROPHONES: centre  # the same, in the recording's order
nodes:
  declip: {type: Declipper}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  reference: {type: ReferenceChannel, CHANNEL: 1}
links:
  - declip -> channels -> centre -> reference
