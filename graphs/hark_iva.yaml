version: 1
description: HARK's SourceSeparation with its default parameters, at the file's own rate.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover, PERIOD: 1}
  fft: {type: MultiFFT, LENGTH: 512, ADVANCE: 160}
  separate:
    type: SourceSeparation
    ITERATION_METHOD: FastIVA
    MAX_ITERATION: 700
    SEPARATION_TIME_LENGTH: 5.0
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources
  synthesize: {type: Synthesize}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> channels -> centre -> fft -> separate -> synthesize -> sink
