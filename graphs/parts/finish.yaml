version: 1
description: Take the route that ran, rejoin a single talker who was split, and warn if the separation has failed.
inputs:
  FILTERED: join.INPUT1
  MASKED: join.INPUT2
  MIXTURE: [lone.MIXTURE, images.MIXTURE]
outputs: {OUTPUT: images}
nodes:
  join: {type: Join}
  lone: {type: LoneTalker}
  check_fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 48ms, WINDOW: HANNING}
  check: {type: SeparationCheck}
  images: {type: SourceImages, ENABLED: false}
links:
  - join -> lone.SOURCES -> images.SOURCES
  - lone -> check_fft -> check
