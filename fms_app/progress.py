"""Progress callbacks. One is given the share done, from 0 to 1, and may raise `Cancelled`."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

Progress = Callable[[float], None]
Pause = Callable[[], None]  # the same, where the share done is not known


def unwatched(done: float) -> None:
    """The callback of work that nobody is watching."""


def no_pause() -> None:
    """Likewise."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the whole from `start` to `end`."""
    return lambda done: progress(start + (end - start) * done)


def parts(progress: Progress, weights: Sequence[float]) -> list[Progress]:
    """One `part` for each step of some work, in proportion to its weight."""
    return [part(progress, *span) for span in pairwise(each / sum(weights) for each in accumulate([0, *weights]))]
