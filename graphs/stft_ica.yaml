version: 1
description: Complex ICA in each STFT bin, aligned across bins, with a gammatone post-filter.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  transform: {type: MultiFFT, LENGTH: 128ms, ADVANCE: 32ms}  # 2,048 samples at 16 kHz
  separate:
    type: SourceSeparation
    ITERATION_METHOD: ComplexICA
    MAX_ITERATION: 20
    REFINEMENTS: 6
    SEPARATION_TIME_LENGTH: 15
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources
  align: {type: PermutationSolver}
  post_filter: {type: GammatonePostFilter}
  synthesize: {type: Synthesize}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> channels -> centre -> transform -> separate -> align -> post_filter -> synthesize -> sink
  - transform -> align.MIXTURE
