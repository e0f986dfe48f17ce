"""Bootstrap resamples of sums, as one matrix product."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BLOCK = 512
_COLUMNS_AT_ONCE = 256


def resampled_sums(terms: Floats, resamples: int, random: np.random.Generator) -> Floats:
    """The column sums of `terms` (a row per fire) in each resample (a row each).

    This is the Poisson bootstrap: a resample holds each fire a Poisson(1) number of times. So the resamples
    of disjoint sets add up to those of their union, which lets a group be compared with its biome.
    Drawing those counts would be most of the work. One table of counts therefore serves every block of
    fires, and each block takes the table's rows in an order of its own.
    """
    counts, width = _counts(resamples), terms.shape[1]
    sums = np.zeros((resamples, width))
    step = _BLOCK * max(_COLUMNS_AT_ONCE // width, 1)
    for start in range(0, len(terms), step):
        chunk = terms[start : start + step]
        size = min(_BLOCK, len(chunk))
        blocks = np.pad(chunk, ((0, -len(chunk) % size), (0, 0))).reshape(-1, size, width)
        products = counts[:, :size] @ blocks.transpose(1, 0, 2).reshape(size, -1)
        for block in np.split(products, len(blocks), axis=1):
            sums += block[random.permutation(resamples)]
    return sums


@lru_cache(maxsize=1)
def _counts(resamples: int) -> Floats:
    return np.random.default_rng(resamples).poisson(1.0, (resamples, _BLOCK)).astype(float)
