version: 1
description: A conversation of any number of people. A file for each, one for the noise, and who speaks when.
args:
  input: null
  output: isolated
  sources: auto
  dereverb: false
  rate: 16000  # at which people are separated; the treble above it is shared out afterwards
nodes:
  source: {type: AudioSource, INPUT: $input}
  speech: {type: parts/speech.yaml, rate: $rate, dereverb: $dereverb}

  # Two looks at the whole recording: who is there, and when each of them speaks.
  count: {type: TalkerCounter, SOURCES: $sources}
  turns: {type: TurnFinder}

  # The turns guide masks, which guide Wiener filters, which guide linear filters against the crosstalk.
  masks: {type: parts/masks.yaml}
  wiener: {type: parts/wiener.yaml}
  crosstalk: {type: parts/crosstalk.yaml}

  restore: {type: parts/restore.yaml, rate: $rate}
  sink: {type: TalkerSink, OUTPUT: $output}
links:
  - source -> speech.SPECTRA -> count -> turns.SHARES -> masks.TALKERS -> wiener.GUIDE -> crosstalk.SOURCES
  - crosstalk -> restore.SOURCES
  - restore.OUTPUT -> sink.SOURCES
  - speech.SPECTRA -> turns.INPUT -> sink.TALKERS
  - speech.SPECTRA -> masks.SPECTRA
  - speech.OUTPUT -> masks.MIXTURE
  - speech.OUTPUT -> wiener.MIXTURE
  - speech.OUTPUT -> crosstalk.MIXTURE
  - speech.FULL_RATE -> restore.MIXTURE
  - restore.NOISE -> sink.NOISE
