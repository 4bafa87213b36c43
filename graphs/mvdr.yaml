version: 1
description: The graph isolate, with an MVDR beamformer for each person. It leaves more noise, and distorts less.
args:
  input: null
  output: isolated
  sources: auto
  dereverb: false
  rate: 16000  # at which people are separated; the treble above it is shared out afterwards
nodes:
  source: {type: AudioSource, INPUT: $input}
  speech: {type: parts/speech.yaml, rate: $rate, dereverb: $dereverb}
  count: {type: TalkerCounter, SOURCES: $sources}
  turns: {type: TurnFinder}
  masks: {type: parts/masks.yaml}

  beam_wait: {type: HoldBack}
  beam_mixture: &frames {type: MultiFFT, LENGTH: 256ms, ADVANCE: 64ms, WINDOW: HANNING}
  beam_guide: *frames
  beams: {type: MVDR}  # GEV takes the same links
  steered: {type: Synthesize}

  restore: {type: parts/restore.yaml, rate: $rate}
  sink: {type: TalkerSink, OUTPUT: $output}
links:
  - source -> speech.SPECTRA -> count -> turns.SHARES -> masks.TALKERS -> beam_guide -> beams.GUIDE
  - masks -> beam_wait.UNTIL -> beam_mixture -> beams.MIXTURE -> steered -> restore.SOURCES
  - restore.OUTPUT -> sink.SOURCES
  - speech.SPECTRA -> turns.INPUT -> sink.TALKERS
  - speech.SPECTRA -> masks.SPECTRA
  - speech.OUTPUT -> masks.MIXTURE
  - speech.OUTPUT -> beam_wait.INPUT
  - speech.FULL_RATE -> restore.MIXTURE
  - restore.NOISE -> sink.NOISE
