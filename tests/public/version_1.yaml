# Every feature of version 1 of the format. Files like this must always run, so never edit it to pass a test.
version: 1
description: >
  Gives gain × 2 × 2 × 3 × 0.5 times the second channel, and then the first channel with its sign turned.
Args:
  input: null
  output: results
  gain: 1e-1
  frame: 32
  first: 0
nodes:
  source: {type: AudioSource, INPUT: $input}
  right: {type: ChannelSelector, SELECTOR: [1]}
  left:
    TYPE: channelselector
    selector:
      - $first
  scale: {type: MultiGain, GAIN: "${GAIN}"}
  double: &double {type: MultiGain, GAIN: "2"}
  double-again: *double
  triple: {<<: *double, gain: 3}
  part: {type: version_1_part.yaml, length: "${frame}ms"}
  no: {type: MultiGain, GAIN: -1}
  route: {type: Route, SOURCES: 2}
  idle: {type: MultiGain, GAIN: 100}
  join: {type: Join}
  merge: {type: ChannelMerger}
  sink: {type: Sink, OUTPUT: $output/nested, NAME: us$$, LOUDEST_FIRST: false, ENCODING: FLOAT32, PLAY: ~}
links:
  - source -> route.ENOUGH -> join.INPUT1 -> right -> scale -> double -> double-again -> triple
  - route.TOO_FEW -> idle -> join.INPUT2
  - triple.OUTPUT -> part.WAY_IN -> merge.INPUT1 -> sink
  - SOURCE->left->no->Merge.input2
