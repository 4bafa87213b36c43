version: 1
description: More talkers than microphones. Masks by direction, refined by multichannel Wiener filters.
args:
  sources: 3
inputs:
  INPUT: [cluster_fft, long_mixture, short_mixture]
outputs: {OUTPUT: last_result}
nodes:
  # Frames short enough for most points to hold one talker.
  cluster_fft: {type: MultiFFT, LENGTH: 128ms, ADVANCE: 32ms, WINDOW: HAMMING}
  cluster: {type: SpatialClustering, NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources}
  masked: {type: Synthesize}

  # Long frames hold the echo, and short ones the onsets. Each filter mends what the last one could not see.
  long_mixture: &long {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
  long_guide: *long
  long_filter: {type: MultichannelWienerFilter}
  long_result: {type: Synthesize}

  short_mixture: &short {type: MultiFFT, LENGTH: 64ms, ADVANCE: 16ms, WINDOW: HANNING}
  short_guide: *short
  short_filter: {type: MultichannelWienerFilter}
  short_result: {type: Synthesize}

  last_guide: *long
  last_filter: {type: MultichannelWienerFilter}
  last_result: {type: Synthesize}
links:
  - cluster_fft -> cluster -> masked
  - masked -> long_guide -> long_filter.GUIDE -> long_result
  - long_result -> short_guide -> short_filter.GUIDE -> short_result
  - short_result -> last_guide -> last_filter.GUIDE -> last_result
  - long_mixture -> long_filter.MIXTURE
  - short_mixture -> short_filter.MIXTURE
  - long_mixture -> last_filter.MIXTURE
