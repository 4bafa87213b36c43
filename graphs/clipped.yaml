version: 1
description: A panned stereo mix that is clipped, even of more than two sources, repaired and split together.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  channels: {type: ChannelCheck, SOURCES: $sources}
  separate: {type: ClippedSeparation, METHOD: Practical, NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> channels -> separate -> sink
