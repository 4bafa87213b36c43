"""Decoding through the ffmpeg program: M4A, video, and whatever else libsndfile does not know."""

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from fractions import Fraction

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import InputError
from flowbss.io.container import Container
from flowbss.io.decoder import BLOCK, Decoder, Extent, Portions
from flowbss.io.ffmpeg_program import Ffmpeg
from flowbss.io.stamps import Stamps, read_stamps
from flowbss.io.time_code import DAY
from flowbss.io.timeline import Timeline, share_a_span, span


class FfmpegDecoder(Decoder):
    """Sound tracks side by side as channels, at their own rate, and in the time of the picture.

    They are those `wanted`, if the file has several; or all, if they belong together; or else the first.
    """

    def __init__(self, ffmpeg: Ffmpeg, wanted: Sequence[int] | None) -> None:
        self._ffmpeg, self._container = ffmpeg, Container.parse(ffmpeg.description())
        self._notes: tuple[str, ...] = ()
        self.track_count = max(1, len(self._container.tracks))
        if self.track_count == 1:
            self._take([1])
        elif wanted:
            self._take(wanted)
        else:
            self._guess()

    def _take(self, tracks: Sequence[int]) -> None:
        name, listing = self._ffmpeg.name, self._container.listing()
        if max(tracks) > self.track_count:
            raise InputError(f"{name} has no sound track {max(tracks)}. Its tracks are {listing}.")
        formats = [self._ffmpeg.format(track) for track in tracks]
        if len({rate for rate, _ in formats}) > 1:
            raise InputError(
                f"{name}: tracks {', '.join(map(str, tracks))} differ in rate, so they cannot be joined. "
                f"Choose others with --tracks from {listing}."
            )
        self._tracks = [(track, channels) for track, (_, channels) in zip(tracks, formats, strict=True)]
        self.rate, self.channels = formats[0][0], sum(channels for _, channels in formats)
        self._stamps: Stamps | None = None

    def _guess(self) -> None:
        spans = None
        if self._container.may_be_microphones:
            try:
                self._take(range(1, self.track_count + 1))
            except InputError:  # one cannot be decoded, which is no reason to refuse the first
                pass
            else:
                sounds = self._read_stamps().sounds
                if share_a_span(sounds, self.rate):
                    self._notes = (
                        f"has {self.track_count} mono sound tracks, which are joined as channels.",
                    )
                    return
                spans = ["{:.1f} to {:.1f} s".format(*span(each, self.rate)) for each in sounds]
        self._take([1])
        self.choice = (
            f"sound tracks {self._container.listing(spans)}; "
            "choose with --tracks 2, or join some with --tracks 1,2 (AudioSource's TRACKS)"
        )

    def _read_stamps(self) -> Stamps:
        self._stamps = self._stamps or read_stamps(self._ffmpeg, self._tracks, self._container.picture)
        return self._stamps

    def measure(self) -> Extent:
        sounds, picture, damaged = self._read_stamps()
        self._stamps = None  # they grow with the length, and the timeline holds all that is needed
        lengths = [int(each.counts.sum()) for each in sounds]
        if not any(lengths):
            return Extent(0)
        if not all(lengths):
            empty = self._tracks[lengths.index(0)][0]
            raise InputError(f"{self._ffmpeg.name} holds no audio in track {empty}. Choose with --tracks.")
        chosen = dict(self._tracks)
        lossy = any(each.is_lossy for each in self._container.tracks if each.number in chosen)
        timeline = Timeline(sounds, self.rate, lossy, picture)
        self._placements = timeline.placements
        flaws, notes = self._cut_short(max(lengths)).flaws if damaged else (), self._notes
        if timeline.is_flawed:
            flaws += (timeline.remark,)
        elif timeline.remark:
            notes += (timeline.remark,)
        return Extent(timeline.length, flaws, notes, start=self._start(timeline.lead))

    def _start(self, lead: float) -> Fraction | None:
        if self._container.time_code is not None or self._container.time_reference is None:
            return self._container.time_code
        start = Fraction(self._container.time_reference - round(lead * self.rate), self.rate)
        return start % DAY if start < 0 else start

    def blocks(self) -> Generator[Audio]:
        """Only after `measure`."""
        with ExitStack() as stack:
            tracks = []
            for (track, channels), placement in zip(self._tracks, self._placements, strict=True):
                decoded = stack.enter_context(closing(self._ffmpeg.blocks(track)))
                tracks.append(Portions(placement.apply(decoded, channels), channels))
            while True:
                blocks = [track.take(BLOCK) for track in tracks]
                if not (count := min(block.shape[1] for block in blocks)):
                    return
                yield np.concatenate([block[:, :count] for block in blocks])
