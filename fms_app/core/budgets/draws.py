"""Binomial draws for many small counts, which are most of a simulation's time."""

import numpy as np

from fms_app.core.arrays import Floats, Ints

# NumPy's draw costs the same for any count, and is quicker beyond about this mean.
_MOST_TOSSES_A_COUNT = 12
_MOST_TOSSES = 10**8
_FEWEST_COUNTS = 4000


def binomial(random: np.random.Generator, counts: Ints, chances: Floats) -> Ints:
    """Draw how many of `counts` assets meet an event with probability `chances`, as an array [state, path].

    `counts` is [state, path]. `chances` is the same shape, or [state, 1] for all the paths. In that case many small
    counts are drawn by a toss for each asset, which is quicker than NumPy's binomial and has the same distribution.
    """
    by_state = counts.sum(axis=1)
    if (
        chances.shape[1] > 1
        or counts.size < _FEWEST_COUNTS
        or by_state.sum() > min(_MOST_TOSSES_A_COUNT * counts.size, _MOST_TOSSES)
    ):
        return random.binomial(counts, chances).astype(counts.dtype)
    hits = _tosses(random, by_state, chances[:, 0])
    # The hits before each count's last asset: those of the whole 32-bit words, less the rest of the last word.
    words = np.packbits(np.append(hits, np.zeros(32 - len(hits) % 32, dtype=bool)), bitorder="little").view("<u4")
    ends = np.cumsum(counts, dtype=np.uint32)
    last = (ends >> 5).astype(np.intp)
    # The running total may overflow, but differences of it are still right.
    before = np.cumsum(np.bitwise_count(words), dtype=counts.dtype).take(last)
    ends &= 31
    before -= np.bitwise_count(np.right_shift(words.take(last), ends, out=ends))
    before[1:] -= before[:-1].copy()
    return before.reshape(counts.shape)


def _tosses(random: np.random.Generator, assets: Ints, chances: Floats) -> np.ndarray:
    """One Bernoulli trial for each asset, given the number of `assets` and the chance in each state.

    A random byte settles all but one in 256, and only those need a finer number.
    """
    whole = np.minimum(np.floor(256 * chances), 255)
    bars, total = np.repeat(whole.astype(np.uint8), assets), int(assets.sum())
    tossed = random.bit_generator.random_raw(total // 8 + 1).astype("<u8", copy=False).view(np.uint8)[:total]
    hits, ties = tossed < bars, np.flatnonzero(tossed == bars)
    hits[ties] = random.random(len(ties)) < (256 * chances - whole)[np.searchsorted(np.cumsum(assets), ties, "right")]
    return hits
