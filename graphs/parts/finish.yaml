version: 1
description: Rejoin a single talker who was split, put back what was no talk, and warn if the separation has failed.
inputs:
  FILTERED: join.INPUT1
  MASKED: join.INPUT2
  KEPT: [lone.MIXTURE, put_back.KEPT]
  WHOLE: put_back.MIXTURE
  MIXTURE: images.MIXTURE
outputs: {OUTPUT: images}
nodes:
  join: {type: Join}
  lone: {type: LoneTalker}
  check_fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 48ms, WINDOW: HANNING}
  check: {type: SeparationCheck}
  put_back: {type: PutBack}
  images: {type: SourceImages, ENABLED: false}
links:
  - join -> lone.SOURCES -> put_back.SOURCES -> images.SOURCES
  - lone -> check_fft -> check
