"""The sound tracks, picture and time code of a file, from the description that ffmpeg prints."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from flowbss.io.time_code import frame_rate, seconds_of
from flowbss.limits import MOST_CHANNELS

MOST_LISTED = 16
_STREAM = re.compile(r"^ {2,4}Stream #0:(\d+)(?:\[\w+\])?(?:\((.*?)\))?: (Audio|Video): (.*)", re.MULTILINE)
_LOSSLESS = re.compile(r"pcm_|flac|alac|wavpack|tta|truehd|mlp|s302m")
_ALTERNATIVE = re.compile(r"\((dub|comment|karaoke|hearing impaired|visual impaired|descriptions)\)")


class Track(NamedTuple):
    number: int
    """Among the sound tracks, from 1."""
    codec: str
    rate: str
    layout: str
    """In ffmpeg's words, such as stereo or 5.1."""
    language: str
    purpose: str
    """Such as comment, for a track that is marked as an alternative to the main sound."""

    @classmethod
    def parse(cls, number: int, language: str, details: str) -> Self:
        form = re.search(r", (\d+ Hz), ([^,]+)", details)
        rate, layout = form.groups() if form else ("", "")
        return cls(
            number,
            re.split(r"[ ,]", details)[0],
            rate,
            "mono" if layout.startswith("1 channels") else layout,
            "" if language == "und" else language,
            "".join(_ALTERNATIVE.findall(details)[:1]),
        )

    @property
    def is_lossy(self) -> bool:
        return not _LOSSLESS.match(self.codec)


@dataclass(frozen=True)
class Container:
    tracks: list[Track]
    picture: int | None
    """The index of the first video stream that is not cover art."""
    time_code: Fraction | None
    """Of the first frame, in seconds."""
    time_reference: int | None
    """Of the first sample, in samples."""

    @classmethod
    def parse(cls, description: str) -> Self:
        text = description.partition("\nOutput #0")[0]
        streams = sorted({int(index): rest for index, *rest in _STREAM.findall(text)}.items())
        sounds = [(language, details) for _, (language, kind, details) in streams if kind == "Audio"]
        videos = [
            (index, details)
            for index, (_, kind, details) in streams
            if kind == "Video" and "(attached pic)" not in details
        ]
        picture, details = videos[0] if videos else (None, "")
        rates = [float(each) for each in re.findall(r", (\d+(?:\.\d+)?) (?:fps|tbr)", details)]
        code, reference = _tag("timecode", text), _tag("time_reference", text)
        return cls(
            [Track.parse(number, *sound) for number, sound in enumerate(sounds, 1)],
            picture,
            seconds_of(code, frame_rate(rates)),
            int(reference) if re.fullmatch(r"[0-9]{1,19}", reference) else None,
        )

    @property
    def may_be_microphones(self) -> bool:
        """Whether there are several tracks, and nothing but their spans could tell them apart."""
        return (
            1 < len(self.tracks) <= MOST_CHANNELS
            and all(each.layout == "mono" and not each.purpose for each in self.tracks)
            and len({each.rate for each in self.tracks}) == 1
            and len({each.language for each in self.tracks} - {""}) <= 1
        )

    def listing(self, spans: list[str] | None = None) -> str:
        """As in `1 (stereo, 48000 Hz, aac, eng), 2 (...)`."""
        entries = []
        for each, span in zip(self.tracks, spans or [""] * len(self.tracks), strict=True):
            facts = each.layout, each.rate, each.codec, each.language, each.purpose, span
            entries.append(f"{each.number} ({', '.join(filter(None, facts))})")
        return ", ".join(entries[:MOST_LISTED] + ["..."] * (len(entries) > MOST_LISTED))


def _tag(name: str, text: str) -> str:
    """The file's own value, or else that of the first stream that has one."""
    found = re.search(rf"^ +{name} *: (\S+)", text, re.MULTILINE | re.IGNORECASE)
    return found[1] if found else ""
