version: 1
description: Cancel what the talkers still leak into each other, at the microphones that they share or at their own.
inputs:
  MIXTURE: [overlaps.MIXTURE, bleed.MIXTURE]
  SOURCES: route
outputs: {OUTPUT: join}
nodes:
  route: {type: MicrophoneRoute}
  overlaps: {type: overlaps.yaml}
  bleed: {type: BleedRemover}
  join: {type: Join}
links:
  - route.SHARED -> overlaps.SOURCES -> join.INPUT1
  - route.OWN -> bleed.SOURCES -> join.INPUT2
