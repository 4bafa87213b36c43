version: 1
description: More talkers than microphones. Masks by direction, refined by multichannel Wiener filters.
args:
  sources: 3
inputs: {INPUT: mixture}
outputs: {OUTPUT: synthesize}
nodes:
  mixture: {type: MultiGain}

  # Frames short enough for most points to hold one talker.
  fft: {type: MultiFFT, LENGTH: 128ms, ADVANCE: 32ms, WINDOW: HAMMING}
  cluster: {type: SpatialClustering, NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources}
  masked: {type: Synthesize}

  # Long frames hold the echo, and short ones the onsets. Each filter mends what the last one could not see.
  long_fft: {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
  long_guide: {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
  long_filter: {type: MultichannelWienerFilter}
  long_result: {type: Synthesize}

  short_fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 16ms, WINDOW: HANNING}
  short_guide: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 16ms, WINDOW: HANNING}
  short_filter: {type: MultichannelWienerFilter}
  short_result: {type: Synthesize}

  last_guide: {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
  last_filter: {type: MultichannelWienerFilter}
  synthesize: {type: Synthesize}
links:
  - mixture -> fft -> cluster -> masked
  - masked -> long_guide -> long_filter.GUIDE -> long_result
  - long_result -> short_guide -> short_filter.GUIDE -> short_result
  - short_result -> last_guide -> last_filter.GUIDE -> synthesize
  - mixture -> long_fft -> long_filter.MIXTURE
  - mixture -> short_fft -> short_filter.MIXTURE
  - long_fft -> last_filter.MIXTURE
