version: 1
description: Bring the talkers back to the recording's sample rate, with their treble, and give what is left as the noise.
args:
  rate: 16000
inputs:
  MIXTURE: [first, pickups.INPUT]
  SOURCES: up.INPUT
outputs: {OUTPUT: whole, NOISE: noise}
nodes:
  first: {type: ChannelSelector, SELECTOR: [0]}
  up: {type: MatchRate}
  pickups: {type: PickupSelector}
  wait: {type: HoldBack}
  treble_mixture: &short {type: MultiFFT, LENGTH: 16ms, ADVANCE: 8ms}
  treble_sources: *short
  treble: {type: TrebleExtension, SEPARATED_AT: $rate}
  whole: {type: Synthesize}
  spoken: {type: AtReference}
  noise: {type: Residual}
links:
  - up -> treble_sources -> treble.SOURCES -> whole -> spoken.SOURCES -> noise.SOURCES
  - up -> wait.UNTIL
  - up -> pickups.LIKE -> wait.INPUT -> treble_mixture -> treble.MIXTURE
  - first -> up.LIKE
  - first -> spoken.MIXTURE
  - first -> noise.MIXTURE
