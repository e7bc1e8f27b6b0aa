"""Sharing array work with a second core. NumPy lets other threads run while it computes."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_helper = ThreadPoolExecutor(max_workers=1)
_helper_taken = threading.Lock()


def on_two_cores(work: Callable[[Item], Result], items: Sequence[Item], worthwhile: bool = True) -> list[Result]:
    """Apply `work` to independent items on this thread and one helper, and return the results in order.

    It all runs on this thread if the helper is busy, or if the caller says that the work is not `worthwhile`: threads
    only slow small work down.
    """
    if len(items) < 2 or not worthwhile or not _helper_taken.acquire(blocking=False):
        return [work(item) for item in items]
    waiting, results = list(reversed(range(len(items)))), {}

    def take_turns() -> None:
        try:
            while True:
                try:
                    place = waiting.pop()
                except IndexError:
                    return
                results[place] = work(items[place])
        finally:
            waiting.clear()  # so that an error, or Cancel, stops the other thread too

    helped = _helper.submit(take_turns)
    try:
        take_turns()
    finally:
        try:
            helped.result()
        finally:
            _helper_taken.release()
    return [results[place] for place in range(len(items))]
