version: 1
description: A first separation of a conversation, by masks that are guided by who speaks when.
inputs:
  MIXTURE: at_once.MIXTURE
  SPECTRA: by_turns.INPUT
  TALKERS: [by_turns.TALKERS, route.TALKERS]
outputs: {OUTPUT: join}
nodes:
  by_turns: {type: TalkerMasks}
  route: {type: TurnRoute}
  masked: {type: Synthesize}
  at_once: {type: at_once.yaml}
  join: {type: Join}
links:
  - by_turns -> route.INPUT
  - route.IN_TURNS -> masked -> join.INPUT1
  - route.AT_ONCE -> at_once.MASKED -> join.INPUT2
