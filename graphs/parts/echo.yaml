version: 1
description: If asked, take out the echo that comes more than about 50 ms after the direct sound.
args:
  dereverb: true
inputs: {INPUT: switch}
outputs: {OUTPUT: join}
nodes:
  switch: {type: Switch, ENABLED: $dereverb}
  wet: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 16ms, WINDOW: HANNING}
  late_echo: {type: WPE, TAPS: 16, DELAY: 4}
  dry: {type: Synthesize}
  join: {type: Join}
links:
  - switch.IF_ON -> wet -> late_echo -> dry -> join.INPUT1
  - switch.IF_OFF -> join.INPUT2
