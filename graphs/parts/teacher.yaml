version: 1
description: What the live graph learns from. The default graph, less what short-delay filters cannot follow.
args:
  input: null
  output: null
  sources: 2
  window: 30  # all that the learner keeps, in one piece
nodes:
  source: {type: AudioSource, INPUT: $input}
  centre: {type: OffsetRemover}
  fft: {type: MultiFFT, LENGTH: 384ms, ADVANCE: 128ms, WINDOW: HAMMING, MAX_SHARE: 0.08}
  separate:
    type: SourceSeparation
    ITERATION_METHOD: AuxIVA
    SOURCE_MODEL: Gauss
    MAX_ITERATION: 15
    SEPARATION_TIME_LENGTH: $window
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources
  local: {type: LocalSourceModel, SEPARATION_TIME_LENGTH: $window}
  align: {type: PermutationSolver, SEPARATION_TIME_LENGTH: $window}
  synthesize: {type: Synthesize}
  cancel: {type: LeakCanceller, FILTER_LENGTH: 512ms, ITERATIONS: 3, SEPARATION_TIME_LENGTH: $window}
  lone: {type: LoneTalker, SEPARATION_TIME_LENGTH: $window}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> centre -> fft -> separate -> local.GUIDE -> align -> synthesize -> cancel.SOURCES
  - cancel -> lone.SOURCES -> sink
  - fft -> local.MIXTURE
  - fft -> align.MIXTURE
  - centre -> cancel.MIXTURE
  - centre -> lone.MIXTURE
