version: 1
description: Line up the files of separate recorders, and write all their channels to one file.
args:
  input: null
  output: synchronised.wav
nodes:
  source: {type: AudioSource, INPUT: $input}
  synchronise: {type: Synchronise}
  sink: {type: FileSink, OUTPUT: $output}
links:
  - source -> synchronise -> sink
