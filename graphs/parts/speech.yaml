version: 1
description: Prepare a conversation, and give its speech band as samples and as spectra. Higher rates cost no more.
args:
  rate: 16000
inputs: {INPUT: prepare}
outputs:
  OUTPUT: down
  SPECTRA: fft
  FULL_RATE: prepare.OUTPUT
nodes:
  prepare: {type: prepare.yaml}
  down: {type: Resample, SAMPLING_RATE: $rate, ONLY_DOWN: true}
  fft: {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
links:
  - prepare.OUTPUT -> down -> fft
