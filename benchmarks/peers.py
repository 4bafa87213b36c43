"""Other libraries' methods behind one signature: (channel, bin, frame) spectra in, sources' spectra out."""

from collections.abc import Callable

import librosa
import numpy as np
from pyroomacoustics import bss
from ssspy.algorithm import projection_back
from ssspy.bss import iva
from ssspy.bss.cacgmm import CACGMM
from ssspy.bss.fdica import AuxLaplaceFDICA
from ssspy.transform import whiten

Method = Callable[[np.ndarray, int, int], np.ndarray]
"""Takes spectra, a number of sources and a number of iterations."""


def auxiva_laplace(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
    return bss.auxiva(spectra.T, sources, iterations).T


def auxiva_gauss(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
    return bss.auxiva(spectra.T, sources, iterations, model="gauss").T


def fast_iva(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
    laplace = {
        "contrast_fn": lambda separated: 2 * np.linalg.norm(separated, axis=1),
        "d_contrast_fn": lambda norms: np.full_like(norms, 2),
        "dd_contrast_fn": np.zeros_like,
    }
    return iva.FastIVA(**laplace, record_loss=False)(spectra, iterations)


def natural_iva(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
    level = np.sqrt(spectra.shape[1])  # its fixed step diverges at any other
    learner = iva.NaturalGradLaplaceIVA(0.1, scale_restoration=False, record_loss=False)
    return projection_back(learner(level * whiten(spectra), iterations), reference=spectra)


def fdica(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
    return AuxLaplaceFDICA(record_loss=False)(spectra, iterations)


def cacgmm(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
    return CACGMM(sources, record_loss=False, rng=np.random.default_rng(0))(spectra, iterations)


def stft(audio: np.ndarray, length: int, hop: int | None = None) -> np.ndarray:
    return librosa.stft(audio, n_fft=length, hop_length=hop or length // 4)


def istft(spectra: np.ndarray, samples: int, hop: int | None = None) -> np.ndarray:
    return librosa.istft(np.nan_to_num(spectra), hop_length=hop, length=samples)


def on_audio(
    method: Method, iterations: int, length: int, hop: int | None = None
) -> Callable[..., np.ndarray]:
    """The method between a Hann STFT and its inverse, as a function of a scene."""

    def separate(scene):
        np.random.seed(0)  # noqa: NPY002 (the generator that pyroomacoustics draws from)
        return istft(
            method(stft(scene.mixture, length, hop), scene.sources, iterations), scene.mixture.shape[1], hop
        )

    return separate
