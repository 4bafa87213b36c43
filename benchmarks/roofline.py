"""How close one AuxIVA iteration comes to what one core can compute and read."""

import harness
import numpy as np
import peers
from harness import timed
from speed import FRAME, widened

from flowbss.separation.demixing.demixer import Demixer


def operations(channels: int) -> int:
    """Floating-point operations for one time-frequency point, as the kernels do them."""
    covariances = channels // 2 * channels * (channels + 1) // 2 * (6 + 2 * 4)
    return covariances + channels * (8 * channels + 5)


def main() -> None:
    folder, _ = harness.arguments(__doc__, [])
    with harness.threads(1):
        square = np.ones((2048, 2048), np.float32)
        peak = 2 * 2048**3 / timed(np.matmul, square, square)[0] / 1e9
        harness.header(
            "channels", "ms", "GFLOP/s", f"of BLAS's {peak:.0f}", "GB/s of spectra", "of a plain read"
        )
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


if __name__ == "__main__":
    main()
