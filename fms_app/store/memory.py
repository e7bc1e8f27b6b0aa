"""Keeping the last large things that were read, until anyone changes the database.

Every change adds a row to the history, so the newest such row tells whether what was read still stands.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from sqlalchemy import Connection

from fms_app.store import runs

T = TypeVar("T")
_KEPT = 3


class Memory:
    def __init__(self) -> None:
        self._kept: list[tuple[object, object, Any]] = []  # newest first: the change, the question and the answer
        self._lock = threading.Lock()

    def answer(self, change: object, question: object, read: Callable[[], T]) -> T:
        with self._lock:
            self._kept = kept = [each for each in self._kept if each[0] == change]
        entry = next((each for each in kept if each[1] == question), None) or (change, question, read())
        with self._lock:
            self._kept = [entry, *(each for each in self._kept if each is not entry)][:_KEPT]
        answer: T = entry[2]
        return answer

    def forget(self) -> None:
        self._kept = []


def remembered(connection: Connection, question: object, read: Callable[[], T]) -> T:
    """The answer is shared, so it must never be changed. A writing transaction has no memory, and always reads."""
    memory: Memory | None = connection.info.get("memory")
    return memory.answer(runs.last_change(connection), question, read) if memory else read()
