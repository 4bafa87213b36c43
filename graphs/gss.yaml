version: 1
description: Guided source separation. The graph isolate, with who speaks when taken from an RTTM file.
args:
  input: null
  turns: null
  output: isolated
  dereverb: false
  rate: 16000  # at which people are separated; the treble above it is shared out afterwards
nodes:
  source: {type: AudioSource, INPUT: $input}
  speech: {type: parts/speech.yaml, rate: $rate, dereverb: $dereverb}
  turns: {type: RttmReader, FILE: $turns}
  masks: {type: parts/masks.yaml}
  wiener: {type: parts/wiener.yaml}
  crosstalk: {type: parts/crosstalk.yaml}
  restore: {type: parts/restore.yaml, rate: $rate}
  sink: {type: TalkerSink, OUTPUT: $output}
links:
  - source -> speech.SPECTRA -> turns -> masks.TALKERS -> wiener.GUIDE -> crosstalk.SOURCES
  - crosstalk -> restore.SOURCES
  - restore.OUTPUT -> sink.SOURCES
  - turns -> sink.TALKERS
  - speech.SPECTRA -> masks.SPECTRA
  - speech.OUTPUT -> masks.MIXTURE
  - speech.OUTPUT -> wiener.MIXTURE
  - speech.OUTPUT -> crosstalk.MIXTURE
  - speech.FULL_RATE -> restore.MIXTURE
  - restore.NOISE -> sink.NOISE
