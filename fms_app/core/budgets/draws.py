"""Binomial draws for many small counts, which are most of a simulation's time."""

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints

# NumPy's draw costs the same for any count, and is quicker beyond about this mean.
_MOST_TOSSES_A_COUNT = 12
_MOST_TOSSES = 10**8
_FEWEST_COUNTS = 4000
_ONE_IN_EACH_BYTE = 0x0101010101010101


def binomial(random: np.random.Generator, counts: Ints, chances: Floats) -> Ints:
    """Draw how many of `counts` assets meet an event with probability `chances`, as an array [state, path].

    `counts` is [state, path]. `chances` is the same shape, or [state, 1] for all the paths. In that case many small
    counts are drawn by a toss for each asset, which is quicker than NumPy's binomial and has the same distribution.
    """
    if chances.shape[1] == 1 and counts.size >= _FEWEST_COUNTS:
        ends = counts.cumsum(dtype=np.int64)  # with all the assets in a line, where each count's end
        if ends[-1] <= min(_MOST_TOSSES_A_COUNT * counts.size, _MOST_TOSSES):
            paths = counts.shape[1]
            drawn = _hits_before(ends, _tosses(random, ends[paths - 1 :: paths], chances[:, 0]), counts.max() < 256)
            drawn[1:] -= drawn[:-1].copy()
            return drawn.astype(counts.dtype).reshape(counts.shape)
    return random.binomial(counts, chances).astype(counts.dtype)


def _tosses(random: np.random.Generator, ends: Ints, chances: Floats) -> Flags:
    """One Bernoulli trial for each asset in a line, given where each state `ends` in it, and the state's chance.

    A random byte settles all but one in 256, and only those need a finer number. One to eight misses are added, to fill
    a 64-bit word.
    """
    whole, total, assets = np.minimum(np.floor(256 * chances), 255), int(ends[-1]), ends.copy()
    assets[1:] -= ends[:-1]
    bars = whole.astype(np.uint8).repeat(assets)
    tossed = random.bit_generator.random_raw(total // 8 + 1).astype("<u8", copy=False).view(np.uint8)
    hits, ties = np.zeros(len(tossed), dtype=bool), (tossed[:total] == bars).nonzero()[0]
    np.less(tossed[:total], bars, out=hits[:total])
    hits[ties] = random.random(len(ties)) < (256 * chances - whole)[ends.searchsorted(ties, "right")]
    return hits


def _hits_before(places: Ints, hits: Flags, modulo_256: bool) -> Ints:
    """The number of `hits` before each place. This goes by words of eight, since np.cumsum is ten times as slow.

    Counting `modulo_256` is quicker still, and enough for differences below that.
    """
    words = hits.view("<u8")
    before_word = np.zeros(len(words), dtype=np.uint64)
    np.bitwise_count(words[:-1]).cumsum(dtype=np.uint64, out=before_word[1:])
    # Multiplying adds each byte of a word to all those after it.
    in_word = (words * (_ONE_IN_EACH_BYTE - 1)).astype("<u8", copy=False).view(np.uint8)
    if not modulo_256:
        return before_word.take(places >> 3) + in_word.take(places)
    before_word &= 255
    before_word *= _ONE_IN_EACH_BYTE
    in_word += before_word.view(np.uint8)
    return in_word.take(places)
