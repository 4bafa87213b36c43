version: 1
description: A panned stereo mix, even of more than two sources, split by direction.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 16ms, WINDOW: HANNING}
  separate: {type: PanSeparation, NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources}
  synthesize: {type: Synthesize}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> channels -> centre -> fft -> separate -> synthesize -> sink
