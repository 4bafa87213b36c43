"""Taking steady tones, such as mains hum and a machine's whine, and drift below the voice out of talk."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowbss.arrays import Array, Audio, in_blocks
from flowbss.screening.flaws import STEADY
from flowbss.screening.level_spread import LevelSpread
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import window_shape

FRAME, FEWEST_FRAMES = 0.512, 4  # seconds, for finding the tones
MOST_JUDGED = 4  # channels at once
STEADY_SHARE = 0.2  # the quantile of a bin's power over time; a tone is there for all the rest
WAVERING = 1.5  # its median against that; in a short clip, its greatest against its least
BUZZ = 5  # firm tones; then the others are its harmonics too, which waver under the talk
SPELL, SPELL_SWING = 4, 1.25  # frames, and the ratio of their powers; no voice holds a note so well
NEIGHBOURS, PROMINENCE, MOST_TONES = 32, 12.0, 128  # bins in a band; a tone's power over their median
VOICE = 150.0  # hertz
NOTABLE, NOTABLE_IN_VOICE = 0.2, 0.04  # the shares of the power that do harm: of all tones, of those above it
BELOW_VOICE, DRIFT_EDGES = 45.0, (15.0, 58.0)  # hertz
NOTABLE_DRIFT, HARMLESS = 0.3, 0.003  # of the power; of that of the rest
LEAST_LEFT = 1e-4  # of the power; with less, the tones are the sources
GLANCE, ROUNDS = 0.128, 4  # seconds over which a tone is measured
REACHES = 2.0, 0.5, 0.1  # seconds of smoothing
PENALTY = 2.0  # a shorter reach takes more talk along, so it must fit so much better


def without_tones(audio: Audio, rate: int) -> tuple[Audio, float | None]:
    """The (channel, sample) audio without them, and the pitch of the strongest: 0 for drift, None for none.

    Nothing is taken out unless what is left rises and falls as talk does.
    """
    frame, peak = fast_length(round(FRAME * rate)), float(np.abs(audio).max())
    if audio.shape[1] < FEWEST_FRAMES * frame or not peak:
        return audio.copy(), None
    few, hertz = audio[:: -(-len(audio) // MOST_JUDGED)] / np.float32(peak), rate / frame
    powers = _powers(few, frame)
    if drift := _drift_edge(powers.sum(axis=1), hertz):
        powers = _powers(_above(drift, few, rate), frame)
    pitches = hertz * _peaks(powers, VOICE / hertz)
    if not drift and not len(pitches):
        return audio.copy(), None
    rest = np.empty_like(audio)
    for start in range(0, len(audio), MOST_JUDGED):
        some = audio[start : start + MOST_JUDGED] / np.float32(peak)
        some = _above(drift, some, rate) if drift else some
        rest[start : start + MOST_JUDGED] = (
            some - _tones(some, pitches / rate, rate) if len(pitches) else some
        )
    if not _is_talk(rest[:: -(-len(audio) // MOST_JUDGED)], few, frame // 16):
        return audio.copy(), None
    rest *= np.float32(peak) * audio.any(axis=0)
    return rest, float(pitches[0]) if len(pitches) else 0.0


def _powers(audio: Audio, frame: int) -> Array:
    """(bin, frame), of all channels, in the frames that lie wholly within the audio."""
    spectra = np.fft.rfft(in_blocks(audio, frame) * window_shape("HANNING", frame).astype(np.float32))
    return np.square(np.abs(spectra)).sum(axis=0).T


def _peaks(powers: Array, voice: float) -> Array:
    """The tones, in bins and fractions of one, strongest first. None, unless they matter together."""
    frames = powers.shape[1]
    ranks = [int(STEADY_SHARE * frames), frames // 2] if frames >= 2 * FEWEST_FRAMES else [0, -1]
    low, usual = np.sort(powers, axis=1)[:, ranks].T
    steady = low + 1e-20
    steady = np.maximum(steady, _spells(powers, steady))
    bands = np.pad(steady, (0, -len(steady) % NEIGHBOURS), "reflect").reshape(-1, NEIGHBOURS)
    floor = np.interp(
        np.arange(len(steady)) / NEIGHBOURS - 0.5, np.arange(len(bands)), np.median(bands, axis=1)
    )
    peaks = 1 + np.flatnonzero(
        (steady[1:-1] > np.maximum(steady[:-2], steady[2:])) & (steady > PROMINENCE * floor)[1:-1]
    )
    peaks = peaks[peaks > 4]
    firm = peaks[(usual < WAVERING * steady)[peaks]]  # a voice's favourite pitch wavers more
    shares = 2 * steady[firm] / powers.mean(axis=1).sum()
    if shares.sum() < NOTABLE and shares[firm > voice].sum() < NOTABLE_IN_VOICE:
        return np.empty(0)
    peaks = peaks if len(firm) >= BUZZ else firm
    peaks = peaks[np.argsort(-steady[peaks])][:MOST_TONES]
    below, own, above = np.sqrt([steady[peaks - 1], steady[peaks], steady[peaks + 1]])
    return peaks + 2 * (above - below) / (below + 2 * own + above)  # exact for a Hann window


def _spells(powers: Array, steady: Array) -> Array:
    """The power of tones that hold for a time, as when a machine starts. A melody's do not count."""
    if powers.shape[1] <= SPELL:
        return np.zeros_like(steady)
    spells = sliding_window_view(powers, SPELL, axis=1)
    lowest, highest = spells.min(axis=2), spells.max(axis=2)
    held = lowest * (highest < SPELL_SWING * lowest)
    strongest = held.max(axis=1)
    notes = (strongest > NOTABLE_IN_VOICE * powers.mean(axis=1).sum()) & (strongest > PROMINENCE * steady)
    starts = (held[notes] > 0).argmax(axis=1)
    return strongest * (not notes.any() or np.ptp(starts) < SPELL)


def _tones(audio: Audio, pitches: Array, rate: int) -> Audio:
    """Slowly changing sinusoids, fitted where the talk is quietest. Pitches are in turns per sample."""
    frame = fast_length(round(GLANCE * rate))
    hop, taper = frame // 2, window_shape("HANNING", frame)
    probes = (2 * taper / taper.sum())[:, None] * np.exp(-2j * np.pi * np.arange(frame)[:, None] * pitches)
    frames = np.ascontiguousarray(sliding_window_view(audio, frame, axis=1)[:, ::hop])
    starts = hop * np.arange(frames.shape[1])
    heard = (frames @ probes.astype(np.complex64).view(np.float32)).view(np.complex64)
    heard = heard * np.exp(-2j * np.pi * starts[:, None] * pitches)
    edges = hop * np.arange(-(-audio.shape[1] // hop) + 1)
    distances = (starts + frame / 2 - edges[:, None]) / rate
    courses, errors = zip(*(_smooth_course(heard, distances / reach) for reach in REACHES), strict=True)
    best = (np.array(errors) * PENALTY ** np.arange(len(REACHES))[:, None]).argmin(axis=0)
    amplitudes = np.choose(best, courses)
    turned = np.exp(2j * np.pi * edges[:-1, None] * pitches)
    waves, rise = np.exp(2j * np.pi * pitches[:, None] * np.arange(hop)), np.arange(hop) / hop
    ends = np.concatenate([amplitudes[:, :-1] * turned, amplitudes[:, 1:] * turned], axis=2).astype(
        np.complex64
    )
    pieces = (ends @ np.vstack([waves * (1 - rise), waves * rise]).astype(np.complex64)).real
    return pieces.reshape(len(audio), -1)[:, : audio.shape[1]]


def _smooth_course(heard: Array, distances: Array) -> tuple[Array, Array]:
    """Robust local straight lines through (channel, frame, tone) values, and each tone's usual error.

    `distances` are (point, frame).
    """
    kernels = [np.exp(-np.square(distances) / 2) * distances**power for power in range(3)]
    weights, nearest = np.ones(heard.shape[1:]), np.abs(distances).argmin(axis=0)
    for _ in range(ROUNDS):
        count, mean, square = (kernel @ weights for kernel in kernels)
        total, moment = (kernel @ (weights * heard) for kernel in kernels[:2])
        square += 0.01 * count
        course = (square * total - mean * moment) / (square * count - mean**2 + 1e-100)
        errors = np.square(np.abs(heard - course[:, nearest])).sum(axis=0)
        usual = np.quantile(errors, 0.25, axis=0) + 1e-30
        weights = usual / (errors + usual)
    return course, np.exp(np.log(errors + usual).mean(axis=0))


def _drift_edge(powers: Array, hertz: float) -> float:
    """The pitch just above the drift, so that little else goes with it; 0 if there is none to speak of."""
    low = powers[: round(BELOW_VOICE / hertz)].cumsum()
    if low[-1] <= NOTABLE_DRIFT * powers.sum():
        return 0.0
    top = hertz * (1 + np.searchsorted(low, low[-1] - HARMLESS * (powers.sum() - low[-1])))
    return float(np.clip(1.5 * top, *DRIFT_EDGES))


def _above(edge: float, audio: Audio, rate: int) -> Audio:
    from scipy.signal import butter, sosfiltfilt

    sections = butter(8, edge, "highpass", fs=rate, output="sos")
    return sosfiltfilt(sections, audio, padlen=round(FRAME * rate)).astype(np.float32)


def _is_talk(rest: Audio, audio: Audio, block: int) -> bool:
    spread = LevelSpread(len(rest), block)
    spread.add(rest)
    return bool(
        np.square(rest).sum() > LEAST_LEFT * audio.var(axis=1).sum() * audio.shape[1]
        and (spread.decibels() > STEADY).any()
    )
