version: 1
description: Repair a clipped recording of any number of channels, and write it to one file.
args:
  input: null
  output: declipped.wav
nodes:
  source: {type: AudioSource, INPUT: $input}
  declip: {type: Declipper, EXPECT_CLIPPING: true, ITERATIONS: 150}
  sink: {type: FileSink, OUTPUT: $output}
links:
  - source -> declip -> sink
