version: 1
description: Drums, then pitched sound, from mono or stereo music; with 20 sources, each NMF component.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  centre: {type: OffsetRemover}
  fft: {type: MultiFFT, LENGTH: 92.9ms, ADVANCE: 23.22ms, WINDOW: HANNING}  # 4,096 and 1,024 at 44.1 kHz
  nmf: {type: NMF, COMPONENTS: 20, BETA: 1}
  sort: {type: DrumSorter, SOURCES: $sources}
  mask: {type: SoftMask}
  synthesize: {type: Synthesize}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> centre -> fft -> mask.INPUT -> synthesize -> sink
  - fft -> nmf -> sort -> mask.COMPONENTS
