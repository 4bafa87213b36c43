version: 1
args: {input: null, output: null, sources: auto}
nodes:
  source: {type: AudioSource, INPUT: $input}
  fft: {type: MultiFFT, LENGTH: 160, ADVANCE: 160, WINDOW: RECTANGLE}
  find: {type: ChannelTalkers, SOURCES: $sources}
  back: {type: Synthesize}
  rest: {type: Residual}
  sink: {type: TalkerSink, OUTPUT: $output}
links:
  - source -> fft -> find.SPECTRA -> back -> sink.SOURCES
  - find.TALKERS -> sink.TALKERS
  - source -> rest.MIXTURE -> sink.NOISE
  - back -> rest.SOURCES
