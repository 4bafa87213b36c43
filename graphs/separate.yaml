version: 1
description: A known number of sources, which sum to the first microphone. The best for talkers who all talk at once.
args:
  input: null
  output: separated
  sources: 2
nodes:
  source: {type: AudioSource, INPUT: $input}
  prepare: {type: parts/prepare.yaml, sources: $sources}
  route: {type: Route, SOURCES: $sources}

  # With a microphone for each source: a blind separation, which guides a longer one, whose leaks are cancelled.
  iva: {type: parts/iva.yaml, sources: $sources}
  guided: {type: parts/guided.yaml}
  cancel: {type: parts/cancel.yaml}

  # With more sources than microphones: masks by direction.
  crowd: {type: parts/crowd.yaml, sources: $sources}

  finish: {type: parts/finish.yaml}
  sink: {type: Sink, OUTPUT: $output, LOUDEST_FIRST: true}
links:
  - source -> prepare.OUTPUT -> route
  - route.ENOUGH -> iva -> guided.GUIDE -> cancel.SOURCES -> finish.FILTERED -> sink
  - route.ENOUGH -> guided.MIXTURE
  - route.ENOUGH -> cancel.MIXTURE
  - route.TOO_FEW -> crowd -> finish.MASKED
  - prepare.OUTPUT -> finish.KEPT
  - prepare.WHOLE -> finish.WHOLE
  - prepare.MICROPHONES -> finish.MIXTURE
