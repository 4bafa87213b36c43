version: 1
description: Where people talk at once, blend in demixing filters as long as the room's echo, with their leaks cancelled.
inputs:
  MIXTURE: wait.INPUT
  SOURCES: [wait.UNTIL, echo_guide, blend_wait.INPUT]
outputs: {OUTPUT: blended}
nodes:
  wait: {type: HoldBack}
  echo_mixture: &long {type: MultiFFT, LENGTH: 768ms, ADVANCE: 256ms, WINDOW: HAMMING, MAX_SHARE: 0.16}
  echo_guide: *long
  guided: {type: GuidedSeparation, SKIP_SILENT: true, SEPARATION_TIME_LENGTH: 30}
  linear: {type: Synthesize}
  cancel: {type: LeakCanceller, SKIP_SILENT: true, SEPARATION_TIME_LENGTH: 30}

  blend_wait: {type: HoldBack}
  first: {type: ChannelSelector, SELECTOR: [0]}
  blend_mixture: &short {type: MultiFFT, LENGTH: 64ms, ADVANCE: 32ms}
  blend_wiener: *short
  blend_linear: *short
  track: {type: LeakTracker, MAX_FREQUENCY: 4000}
  blend: {type: OverlapBlend}
  blended: {type: Synthesize}
links:
  - echo_guide -> guided.GUIDE -> linear -> cancel.SOURCES -> blend_linear -> track.SOURCES -> blend.LINEAR -> blended
  - wait -> cancel.MIXTURE
  - wait -> echo_mixture -> guided.MIXTURE
  - wait -> first -> blend_mixture -> blend.MIXTURE
  - cancel -> blend_wait.UNTIL -> blend_wiener -> blend.WIENER
  - blend_wiener -> track.GUIDE
