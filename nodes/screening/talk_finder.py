import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node, Survey
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError, warn
from flowbss.screening.interference.no_talk import Levels

NOTABLE = 0.25  # seconds


class TalkFinder(Survey):
    """Give one channel that is 1 where there may be talk, and 0 where there is nothing to learn from.

    That is in bangs such as a slate or a click, in line-up tones, in room tone that lasts 2 s or more, and
    where a microphone is not running. It looks at the whole recording first, so a live stream gets 1.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}
    dispensable = True

    ENABLED: bool = parameter(True, "If false, it gives 1 throughout.")
    STRICT: bool = parameter(
        True, "If false, pauses and the gaps of people's own microphones get 1, as `isolate` needs."
    )

    _spans: Array = np.empty((0, 2), int)

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        self._given = given
        return given.with_channels(1)

    @property
    def curious(self) -> bool:
        return self.ENABLED

    def begin_survey(self) -> None:
        self._levels = Levels(self._given.channels, self._given.rate)

    def survey(self, audio: Audio) -> None:
        self._levels.add(audio)

    def conclude(self) -> None:
        given = self._given
        gaps = given.known_layout.gaps if self.STRICT or not given.known_layout.scattered else ()
        if self.STRICT and (seconds := max((gap.stop - gap.start for gap in gaps), default=0)) >= NOTABLE:
            warn(f"{given.origin}: for {seconds:.1f} s a microphone is missing, and nothing is separated.")
        missing = np.rint(given.rate * np.reshape([gap[1:] for gap in gaps], (-1, 2))).astype(int)
        # With more microphones, even the faint end of a bang has a direction to itself.
        spans = self._levels.without_talk(self.STRICT, whole_decay=self.STRICT and given.channels > 2)
        self._spans = np.vstack([spans, missing])
        del self._levels

    def open(self) -> None:
        self._position = 0

    def process(self, audio: Audio) -> Audio:
        spans, gate = self._spans - self._position, np.ones((1, audio.shape[1]), np.float32)
        self._position += audio.shape[1]
        for start, stop in spans[(spans[:, 1] > 0) & (spans[:, 0] < audio.shape[1])].clip(0):
            gate[:, start:stop] = 0
        return gate


class TalkGate(Node):
    """Multiply every channel of INPUT by the one channel of GAIN."""

    inputs = {"INPUT": SampleFormat, "GAIN": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    def negotiate(self, given: SampleFormat, gain: SampleFormat) -> SampleFormat:
        if gain.channels != 1:
            raise InputError(f"A TalkGate takes one channel as its GAIN, but has {gain.channels}.")
        return given

    def process(self, audio: Audio, gain: Audio) -> Audio:
        return audio * gain
