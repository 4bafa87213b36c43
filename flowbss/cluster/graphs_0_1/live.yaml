version: 1
description: Separation as people speak, 16 ms behind them. It learns slowly and filters at once.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  learn: {type: FilterLearner, NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources, LOOK_AHEAD: 16ms}
  apply: {type: ApplyFilters}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> apply.INPUT -> sink
  - source -> learn -> apply.FILTERS
