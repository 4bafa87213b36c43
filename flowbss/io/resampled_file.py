"""Reading a file at the rate of the other files of its recording."""

import numpy as np

from flowbss.arrays import Audio
from flowbss.io.audio_file import AudioFile
from flowbss.io.decoder import BLOCK


class ResampledFile:
    def __init__(self, file: AudioFile, rate: int) -> None:
        self._file, self._rate, self._left = file, rate, round(file.length * rate / file.rate)
        self._spare: Audio = np.empty((file.channels, 0), np.float32)

    def read(self, count: int) -> Audio:
        """Fewer than `count` samples only at the end."""
        import soxr

        if not hasattr(self, "_stream"):
            self._stream = soxr.ResampleStream(self._file.rate, self._rate, self._file.channels)
        count = min(count, self._left)
        parts, held = [self._spare], self._spare.shape[1]
        while held < count:
            block = self._file.read(BLOCK)
            if not block.size:  # silence pushes out what the resampler holds back
                block = np.zeros((len(block), BLOCK), np.float32)
            parts.append(self._stream.resample_chunk(np.ascontiguousarray(block.T, np.float32)).T)
            held += parts[-1].shape[1]
        block, self._spare = np.split(np.concatenate(parts, axis=1), [count], axis=1)
        self._left -= count
        return block

    def close(self) -> None:
        vars(self).pop("_stream", None)  # soxr complains of any stream that is left when Python exits
        self._file.close()
