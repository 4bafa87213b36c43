import numpy as np
from mixtures import RATE, scene

import flowbss

GRAPH = """
args: {input: null, guide: null, top: null}
nodes:
  mixture: {type: AudioSource, INPUT: $input}
  guide: {type: AudioSource, INPUT: $guide}
  mixture_fft: &frames {type: MultiFFT, LENGTH: 2048, ADVANCE: 512, WINDOW: HANNING}
  guide_fft: *frames
  improve: {type: TalkerWienerFilter, MAX_FREQUENCY: $top, SEPARATION_TIME_LENGTH: 3}
  back: {type: Synthesize}
  sink: {type: Sink}
links: [mixture -> mixture_fft -> improve.MIXTURE, guide -> guide_fft -> improve.GUIDE -> back -> sink]
"""


def test_the_guide_is_improved_below_the_limit_and_passes_above_it(graph_file):
    mixture, truth = scene(seconds=8)
    guide = truth + 0.3 * truth[::-1]
    graph = flowbss.Graph.load(graph_file(GRAPH))
    found = graph.run(input=(mixture, RATE), guide=(guide, RATE), top=2000)["sink"]
    hertz, taper = np.fft.rfftfreq(mixture.shape[1], 1 / RATE), np.hanning(mixture.shape[1])

    def power(audio, band):
        return np.square(np.abs(np.fft.rfft(audio * taper)[:, band])).sum()

    assert power(found - guide, hertz > 2100) < 1e-6 * power(guide, hertz > 2100)
    assert power(found - truth, hertz < 1900) < 0.9 * power(guide - truth, hertz < 1900)
