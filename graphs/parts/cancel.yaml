version: 1
description: Cancel what each source leaks into the others, and mask the rest a little. A mix with no echo gets plain gains.
inputs:
  MIXTURE: [cancel.MIXTURE, gains.MIXTURE]
  SOURCES: cancel.SOURCES
outputs: {OUTPUT: gains}
nodes:
  cancel: {type: LeakCanceller}
  post_fft: {type: MultiFFT, LENGTH: 128ms, ADVANCE: 64ms}
  post_filter: {type: WienerPostFilter, STRENGTH: 0.15}
  synthesize: {type: Synthesize}
  gains: {type: PlainGains}
links:
  - cancel -> post_fft -> post_filter -> synthesize -> gains.SOURCES
