"""Random whole numbers that are the same on every machine and with every version of NumPy."""

import numpy as np
from numpy.typing import DTypeLike

from clgraph.arrays import Array, spans

_GOLDEN, _BLOCK = 0x9E3779B97F4A7C15, 2**15


class PortableRandom:
    """Draws random whole numbers as a pure function of the seed and of how many came before.

    The numbers are those of SplitMix64: see Steele, Lea and Flood, "Fast splittable pseudorandom
    number generators" (OOPSLA 2014). The methods are named after those of NumPy's `Generator`.
    """

    def __init__(self, seed: int) -> None:
        self._state = seed % 2**64

    def integers(
        self, low: int, high: int | Array, size: int | tuple[int, ...], dtype: DTypeLike = np.int64
    ) -> Array:
        """Return numbers from `low` up to `high`. `high` may be a flat array of the same size."""
        numbers = np.empty(size, dtype)
        flat = numbers.reshape(-1)
        for span in spans(len(flat), _BLOCK):
            words = self._words(span.stop - span.start)
            if isinstance(high, np.ndarray):
                words %= (high[span] - low).astype(np.uint64)
            elif high - low < 2**64:
                words %= np.uint64(high - low)
            flat[span] = words + np.uint64(low % 2**64)
        return numbers

    def permutation(self, count: int) -> Array:
        """Return the numbers below `count` in a random order."""
        return np.argsort(self.integers(0, 2**64, count, np.uint64))  # No two words are equal.

    def _words(self, count: int) -> Array:
        words = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(_GOLDEN)
        words += np.uint64(self._state)
        self._state = (self._state + count * _GOLDEN) % 2**64
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            words ^= words >> np.uint64(shift)
            words *= np.uint64(factor)
        words ^= words >> np.uint64(31)
        return words
