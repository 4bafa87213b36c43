"""The parts of the page along the time axis: the spectrograms, and who speaks when and from where."""

from collections.abc import Iterator

import numpy as np

from flowbss.arrays import Array
from flowbss.report.activity import STEP, activity, turns_of
from flowbss.report.azimuths import Person, azimuth_plot
from flowbss.report.markup import Markup, join, tag
from flowbss.report.pictures import picture
from flowbss.report.spectrogram import frequency_marks
from flowbss.report.tracks import Track, Tracks

COLOURS = 6  # that page.css has for sources
SPOKEN_TURNS = 10


def duration_text(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def _frequency_ticks(top: float) -> Iterator[Markup]:
    for label, place in frequency_marks(top).items():
        yield tag("span", label, class_="hertz", style=f"bottom:{place:.1%}", aria_hidden="true")


class Player:
    def __init__(self, tracks: Tracks) -> None:
        self._tracks = tracks
        self.shown = [track for track in tracks.all if track.spectrogram.seconds]
        self._results = [track for track in self.shown if track is not tracks.mixture]
        self.sources = [track for track in self._results if not track.is_noise]
        self.seconds = max((track.spectrogram.seconds for track in self.shown), default=STEP)

    def _colour(self, track: Track) -> str:
        if track is self._tracks.mixture:
            return "mixture"
        return "noise" if track.is_noise else f"colour-{self._number(track) % COLOURS}"

    def _number(self, track: Track) -> int:
        """Its key: 0 for the mixture."""
        return next((k for k, each in enumerate(self._results, 1) if each is track), 0)

    def spectrograms(self) -> Markup:
        loudest = max([-300.0, *(track.spectrogram.levels().max() for track in self.shown)])
        return join(self._spectrogram(track, track.spectrogram.levels() - loudest) for track in self.shown)

    def _spectrogram(self, track: Track, levels: Array) -> Markup:
        number, span = self._number(track), levels.shape[1] * track.spectrogram.column_seconds / self.seconds
        label = tag(
            "label",
            tag("input", type="radio", name="track", value=number, autocomplete="off"),
            tag("bdi", track.name, class_="name"),
            tag("span", track.detail, class_="muted"),
            tag("kbd", number, aria_hidden="true") if number < 10 else "",
        )
        image = tag(
            "img", src=Markup(picture(levels)), alt=f"Spectrogram of {track.name}", style=f"width:{span:.4%}"
        )
        return tag(
            "div",
            label,
            tag("p", class_="trouble", role="status"),
            tag(
                "div",
                tag("div", image, tag("div", class_="playhead"), class_="film"),
                *_frequency_ticks(self._tracks.top),
                class_="plot",
            ),
            tag("audio", src=Markup(track.address) or None, preload="metadata"),
            class_=f"track {self._colour(track)}",
        )

    def turns(self) -> tuple[Markup, str]:
        """A row for each source, and a sentence on them all."""
        if not self.sources:
            return Markup(), ""
        edges = STEP * np.arange(np.ceil(self.seconds / STEP) + 1)
        active = activity(np.array([track.spectrogram.power(edges) for track in self.sources]))
        rows = []
        for track, steps in zip(self.sources, active, strict=True):
            if track.turns is None:
                turns = STEP * turns_of(steps, shortest_pause=self.seconds / self._tracks.columns)
                rows.append(self._row(track, turns, steps.mean() * self.seconds))
            else:
                steps[:] = np.searchsorted(track.turns.ravel(), edges[:-1] + STEP / 2) % 2
                rows.append(self._row(track, track.turns, np.diff(track.turns).sum()))
        voices = active.sum(axis=0)
        summary = f"Overlap {np.mean(voices > 1):.0%} of the time, quiet {np.mean(voices == 0):.0%}."
        if any(track.turns is None for track in self.sources):
            return join(rows), f"{summary} Judged by each source's level, so any sound counts."
        return join(rows), f"{summary} These are the turns in turns.rttm."

    def directions(self) -> Markup:
        """It is empty if the run found none."""
        placed = [
            Person(track.name, self._colour(track), track.azimuths)
            for track in self.sources
            if track.azimuths is not None
        ]
        if placed:
            return azimuth_plot(placed, self.seconds, "in directions.csv")
        rows = self._tracks.sightings.rows if self._tracks.sightings else {}
        seen = [
            Person(f"source {k}", f"colour-{(k + 1) % COLOURS}", np.array(own)) for k, own in rows.items()
        ]
        return azimuth_plot(seen, self.seconds, "that reach DisplayLocalization") if seen else Markup()

    def _row(self, track: Track, turns: Array, talking: float) -> Markup:
        """`turns` are (turn, 2) starts and ends. They and `talking` are in seconds."""
        spoken = [" to ".join(map(duration_text, turn)) for turn in turns[:SPOKEN_TURNS]]
        spoken += [f"and {len(turns) - SPOKEN_TURNS} more times"] * (len(turns) > SPOKEN_TURNS)
        bars = tag(
            "svg",
            tag("path", d="".join(f"M{start:.8g} 0H{end:.8g}v1H{start:.8g}z" for start, end in turns / STEP)),
            viewBox=f"0 0 {self.seconds / STEP:.6g} 1",
            preserveAspectRatio="none",
            role="img",
            aria_label=f"{track.name} sounds: {', '.join(spoken) or 'never'}",
        )
        total = f"{duration_text(talking)}, {talking / self.seconds:.0%}"
        return tag(
            "div",
            tag("p", tag("bdi", track.name), tag("span", total, class_="muted")),
            tag("div", bars, tag("div", class_="view"), tag("div", class_="playhead"), class_="lane"),
            class_=f"turns {self._colour(track)}",
            data_track=self._number(track),
        )
