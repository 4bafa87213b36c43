"""How close the costliest kernels come to what one core can compute and read."""

from pathlib import Path

import conversations
import harness
import numpy as np
import peers
from harness import timed
from speed import FRAME, widened

from flowbss.kernels import full_rank, guided_masks
from flowbss.numerics.spectra import by_frame
from flowbss.numerics.whitened_spectra import WhitenedSpectra
from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.masks.spatial_covariances import normalised


def operations(channels: int) -> int:
    """Floating-point operations for one time-frequency point, as the kernels do them."""
    covariances = channels // 2 * channels * (channels + 1) // 2 * (6 + 2 * 4)
    return covariances + channels * (8 * channels + 5)


def _peak() -> float:
    """In GFLOP/s, of a large float32 matrix product."""
    square = np.ones((2048, 2048), np.float32)
    return 2 * 2048**3 / timed(np.matmul, square, square)[0] / 1e9


def auxiva(folder: Path) -> None:
    peak = _peak()
    harness.header("channels", "ms", "GFLOP/s", f"of BLAS's {peak:.0f}", "GB/s of spectra", "of a plain read")
    for channels in (2, 4, 8):
        spectra = peers.stft(widened(folder, channels).mixture, FRAME).astype(np.complex64)
        demixer = Demixer(spectra, channels, channels)
        seconds = timed(demixer.update, np.ones((channels, demixer.frames)), repeats=50)[0]
        floats = np.ones(2 * spectra.size, np.float32)
        reading = timed(np.dot, floats, floats, repeats=50)[0]
        rate = operations(channels) * spectra[0].size / seconds / 1e9
        flow = spectra.nbytes / seconds / 1e9
        harness.row(
            channels, f"{1e3 * seconds:.2f}", rate, f"{rate / peak:.0%}", flow, f"{reading / seconds:.0%}"
        )


def isolate(folder: Path) -> None:
    """On 30 s of a meeting, with three talkers who all sound, so that no work is skipped."""
    scene, talkers, peak = next(conversations.load(folder, "meeting")), 3, _peak()
    spectra = peers.stft(scene.mixture[:, : 30 * scene.rate], 4096).astype(np.complex64)
    white, size, classes = WhitenedSpectra(spectra, len(spectra)), len(spectra), talkers + 1
    variances = (
        np.random.default_rng(0).uniform(0.1, 1, (classes, white.frames, white.bins)).astype(np.float32)
    )
    covariances = normalised(white.covariances(variances))
    points, matrices = (
        np.empty((2, talkers, *variances.shape[1:]), np.float32),
        np.empty_like(covariances[1:]),
    )
    shares, solved = (
        np.ones((white.blocks, classes, white.frames), np.float32),
        np.empty_like(by_frame(spectra)),
    )
    entries = size * (size + 1) // 2  # of a triangle; a complex product and sum is 8 operations
    solving = 4 * classes * entries + 8 * size**3 / 3 + 16 * entries
    kernels = {
        guided_masks.em_round: (
            (shares, points[0, :0], matrices),
            8 * entries * (classes + talkers) + 5 * size * classes,
        ),
        full_rank.local_gaussian_e_step: (
            (variances, *points, matrices),
            solving + 8 * size**3 / 6 + (6 + 14 * talkers) * entries,
        ),
        full_rank.local_gaussian_solve: ((variances, solved), solving),
    }
    harness.header("kernel", "ms", "GFLOP/s", f"of BLAS's {peak:.0f}")
    for kernel, (arguments, each) in kernels.items():
        seconds = timed(white.each_block, kernel, covariances, *arguments)[0]
        rate = each * spectra[0].size / seconds / 1e9
        harness.row(f"`{kernel.__name__}`", round(1e3 * seconds), rate, f"{rate / peak:.0%}")


if __name__ == "__main__":
    harness.main(__doc__, {"auxiva": auxiva, "isolate": isolate})
