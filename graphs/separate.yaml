version: 1
description: The default. AuxIVA on frames that are long enough to hold a room's echo.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  fft: {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
  separate:
    type: SourceSeparation
    ITERATION_METHOD: AuxIVA
    SOURCE_MODEL: Gauss
    MAX_ITERATION: 100
    SEPARATION_TIME_LENGTH: 10
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources
  synthesize: {type: Synthesize}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> fft -> separate -> synthesize -> sink
