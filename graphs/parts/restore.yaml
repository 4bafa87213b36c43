version: 1
description: Bring the talkers back to the recording's sample rate, with their treble, and give what is left as the noise.
args:
  rate: 16000
inputs:
  MIXTURE: first
  SOURCES: up.INPUT
outputs: {OUTPUT: whole, NOISE: noise}
nodes:
  first: {type: ChannelSelector, SELECTOR: [0]}
  up: {type: MatchRate}
  wait: {type: HoldBack}
  treble_mixture: &short {type: MultiFFT, LENGTH: 16ms, ADVANCE: 8ms}
  treble_sources: *short
  treble: {type: TrebleExtension, SEPARATED_AT: $rate}
  whole: {type: Synthesize}
  noise: {type: Residual}
links:
  - up -> treble_sources -> treble.SOURCES -> whole -> noise.SOURCES
  - up -> wait.UNTIL
  - first -> wait.INPUT -> treble_mixture -> treble.MIXTURE
  - first -> up.LIKE
  - first -> noise.MIXTURE
