# A graph that is a node of version_1.yaml. It halves its input, and lags behind the other branch.
args: {length: null, factor: 0.5}
inputs: {WAY_IN: fft.INPUT}
outputs: {WAY_OUT: back}
nodes:
  fft: {type: MultiFFT, LENGTH: $length, ADVANCE: 0.01s, WINDOW: hanning}
  back: {type: Synthesize, LENGTH: 512, ADVANCE: 160, OUTPUT_GAIN: $factor, MAX_FREQUENCY: null}
links: [fft -> back]
