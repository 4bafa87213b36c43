version: 1
description: Independent vector analysis, refined band by band, with the permutation of all bins solved at once.
args:
  sources: 2
inputs: {INPUT: fft}
outputs: {OUTPUT: rough}
nodes:
  fft: {type: MultiFFT, LENGTH: 384ms, ADVANCE: 128ms, WINDOW: HAMMING, MAX_SHARE: 0.08}
  separate:
    type: SourceSeparation
    ITERATION_METHOD: AuxIVA
    SOURCE_MODEL: Gauss
    MAX_ITERATION: 15
    SEPARATION_TIME_LENGTH: 15
    HISTORY: 0
    NUMBER_OF_SOURCE_TO_BE_SEPARATED: $sources
  local: {type: LocalSourceModel}
  align: {type: PermutationSolver}
  rough: {type: Synthesize}
links:
  - fft -> separate -> local.GUIDE -> align -> rough
  - fft -> local.MIXTURE
  - fft -> align.MIXTURE
