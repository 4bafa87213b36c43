version: 1
description: Multichannel Wiener filters that leave out the noise, first on short frames for onsets, then on long ones for the echo.
inputs:
  MIXTURE: [short_wait.INPUT, long_wait.INPUT]
  GUIDE: [short_guide, short_wait.UNTIL]
outputs: {OUTPUT: long_result}
nodes:
  short_wait: {type: HoldBack}
  short_mixture: &short {type: MultiFFT, LENGTH: 64ms, ADVANCE: 32ms}
  short_guide: *short
  short_filter: {type: TalkerWienerFilter, ITERATIONS: 1}
  short_result: {type: Synthesize}

  long_wait: {type: HoldBack}
  long_mixture: &long {type: MultiFFT, LENGTH: 384ms, ADVANCE: 96ms, WINDOW: HANNING}
  long_guide: *long
  long_filter: {type: TalkerWienerFilter, ITERATIONS: 2, BLEND: true, MAX_FREQUENCY: 4000}  # treble has little echo
  long_result: {type: Synthesize}
links:
  - short_guide -> short_filter.GUIDE -> short_result
  - short_result -> long_guide -> long_filter.GUIDE -> long_result
  - short_wait -> short_mixture -> short_filter.MIXTURE
  - short_result -> long_wait.UNTIL -> long_mixture -> long_filter.MIXTURE
