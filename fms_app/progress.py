"""Progress callbacks. One is given the share done, from 0 to 1, and may raise `Cancelled`."""

from collections.abc import Callable

Progress = Callable[[float], None]


def unwatched(done: float) -> None:
    """The callback of work that nobody is watching."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the whole from `start` to `end`."""
    return lambda done: progress(start + (end - start) * done)
