version: 1
description: The default, and the best for talkers in a room.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  declip: {type: Declipper}
  channels: {type: ChannelCheck, SOURCES: $sources}
  centre: {type: OffsetRemover}
  reference: {type: ReferenceChannel, CHANNEL: 1}
  route: {type: Route, SOURCES: $sources}

  # A first separation, and one decision on the order of all its bins.
  fft: {type: MultiFFT, LENGTH: 384ms, ADVANCE: 128ms, WINDOW: HAMMING, MAX_SHARE: 0.08}
  separate:
    type: SourceSeparation
    ITERATION_METHOD: AuxIVA
    SOURCE_MODEL: Gauss
    MAX_ITERATION: 15
    SEPARATION_TIME_LENGTH: 15
    HISTORY: 0
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources
  local: {type: LocalSourceModel}
  align: {type: PermutationSolver}
  rough: {type: Synthesize}

  # Sharpened by a mask, it guides a solve on frames that hold the whole echo.
  sharpen_fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 32ms}
  sharpen: {type: WienerPostFilter}
  sharp: {type: Synthesize}
  long_fft: &long {type: MultiFFT, LENGTH: 768ms, ADVANCE: 256ms, WINDOW: HAMMING, MAX_SHARE: 0.16}
  guide_fft: *long
  guided: {type: GuidedSeparation}
  better: {type: Synthesize}

  # What still leaks is cancelled, and then masked a little.
  cancel: {type: LeakCanceller}
  post_fft: {type: MultiFFT, LENGTH: 128ms, ADVANCE: 64ms}
  post_filter: {type: WienerPostFilter, STRENGTH: 0.15}
  synthesize: {type: Synthesize}
  gains: {type: PlainGains}

  # The other route, for more talkers than microphones.
  crowd: {type: parts/crowd.yaml, sources: $sources}

  join: {type: Join}
  lone: {type: LoneTalker}
  check_fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 48ms, WINDOW: HANNING}
  check: {type: SeparationCheck}
  images: {type: SourceImages, ENABLED: false}
  sink: {type: Sink, OUTPUT: $output, LOUDEST_FIRST: true}
links:
  - source -> declip -> channels -> centre -> reference -> route
  - route.ENOUGH -> fft -> separate -> local.GUIDE -> align -> rough
  - fft -> local.MIXTURE
  - fft -> align.MIXTURE
  - rough -> sharpen_fft -> sharpen -> sharp -> guide_fft -> guided.GUIDE -> better
  - route.ENOUGH -> long_fft -> guided.MIXTURE
  - better -> cancel.SOURCES -> post_fft -> post_filter -> synthesize -> gains.SOURCES
  - route.ENOUGH -> cancel.MIXTURE
  - route.ENOUGH -> gains.MIXTURE
  - route.TOO_FEW -> crowd -> join.INPUT2
  - gains -> join.INPUT1 -> lone.SOURCES -> images.SOURCES -> sink
  - lone -> check_fft -> check
  - centre -> lone.MIXTURE
  - centre -> images.MIXTURE
