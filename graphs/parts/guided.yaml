version: 1
description: Demixing filters as long as the room's echo, guided by a rough separation that a mask has sharpened.
inputs: {MIXTURE: long_fft, GUIDE: sharpen_fft}
outputs: {OUTPUT: better}
nodes:
  sharpen_fft: {type: MultiFFT, LENGTH: 64ms, ADVANCE: 32ms}
  sharpen: {type: WienerPostFilter}
  sharp: {type: Synthesize}
  long_fft: &long {type: MultiFFT, LENGTH: 768ms, ADVANCE: 256ms, WINDOW: HAMMING, MAX_SHARE: 0.16}
  guide_fft: *long
  guided: {type: GuidedSeparation}
  better: {type: Synthesize}
links:
  - sharpen_fft -> sharpen -> sharp -> guide_fft -> guided.GUIDE -> better
  - long_fft -> guided.MIXTURE
