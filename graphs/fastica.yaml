version: 1
description: FastICA on samples, for a mix without delays or echoes that has a channel for each source.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  separate: {type: FastICA, NONLINEARITY: Gauss, NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> channels -> centre -> separate -> sink
