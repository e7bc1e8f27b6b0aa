"""Reading and writing users' files, with messages that say what to do."""

import errno
import os
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from fms_app.errors import InputError
from fms_app.language import later, tr

# The system gives its reasons in English, even on a Japanese Windows.
_REASONS = {
    errno.EACCES: later("Permission denied"),
    errno.ENOENT: later("No such file or directory"),
    errno.EISDIR: later("Is a directory"),
    errno.ENOSPC: later("No space left on device"),
    errno.EROFS: later("Read-only file system"),
    errno.ENAMETOOLONG: later("File name too long"),
    errno.ENOTDIR: later("Not a directory"),
    errno.EEXIST: later("File exists"),
}
SQLITE_HEADER = b"SQLite format 3\0"
_inputs: set[Path] = set()
_looking = ContextVar("looking", default=False)
# On POSIX, closing any descriptor of a file drops all the process's locks on it. So only SQLite may open one of these.
_held_by_sqlite = Counter[tuple[int, int]]()
_holding = threading.RLock()


def reason(error: OSError) -> str:
    """Why a file could not be used, in the user's language if the cause is a common one."""
    return tr(_REASONS[error.errno]) if error.errno in _REASONS else error.strerror or str(error)


@contextmanager
def held_by_sqlite(path: Path) -> Iterator[None]:
    """To be entered once SQLite has opened a file and before it locks it, and left once it has closed it."""
    with _holding:
        _held_by_sqlite[identity := _identity(path)] += 1
    try:
        yield
    finally:
        with _holding:
            _held_by_sqlite[identity] -= 1


@contextmanager
def databases_closed(wait: Callable[[], None]) -> Iterator[None]:
    """For code that opens files of its own accord. It calls `wait` until no database is open, and keeps other threads
    from opening one meanwhile.
    """
    while True:
        with _holding:
            if not any(_held_by_sqlite.values()):
                yield
                return
        wait()


def first_bytes(path: Path, size: int) -> bytes | None:
    """The start of a file, which is empty if it cannot be read; or None for a database that this program has open."""
    with _holding:
        if any(identity := _identity(path)) and _held_by_sqlite[identity]:
            return None
        with suppress(OSError, ValueError):
            if path.is_file():
                with path.open("rb") as stream:
                    return stream.read(size)
    return b""


def same_file(one: Path, other: Path) -> bool:
    """Whether two names lead to one file, through links too. It need not exist yet."""
    with suppress(OSError, ValueError):
        return one.samefile(other)
    return os.path.normcase(os.path.abspath(one)) == os.path.normcase(os.path.abspath(other))  # noqa: PTH100


def note_input(path: Path) -> None:
    """Keep any output from taking this file's place. `read_bytes` does so by itself."""
    if not _looking.get():
        _inputs.add(path.absolute())


def forget_inputs() -> None:
    """At the start of a command, for which the inputs of earlier ones are files like any other."""
    _inputs.clear()


@contextmanager
def only_looking() -> Iterator[None]:
    """What is read meanwhile is no input."""
    token = _looking.set(True)
    try:
        yield
    finally:
        _looking.reset(token)


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    note_input(path)
    if _is_database(path):
        raise InputError(tr("{file} is a database. Open it as one (--db), or name another file.", file=path))
    most = most_megabytes * 1_000_000
    try:
        if path.is_dir():
            raise InputError(tr("{file} is a folder. Name a file in it.", file=path))
        if path.stat().st_size <= most:
            with path.open("rb") as stream:
                if len(content := stream.read(most + 1)) <= most:
                    return content
    except FileNotFoundError:
        raise InputError(tr("{file} does not exist. Check the name and the folder.", file=path)) from None
    except OSError as error:
        message = tr(
            "{file} cannot be read ({reason}). Close it in other programs, and check that you may read it.",
            file=path,
            reason=reason(error),
        )
        raise InputError(message) from None
    raise InputError(
        tr("{file} is larger than the limit of {limit} MB. Split it into parts.", file=path, limit=most_megabytes)
    )


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def check_target(path: Path) -> None:
    """Refuse to write where that cannot work, or would take the place of a database or of an input."""
    try:
        if path.is_dir():
            raise InputError(tr("{file} is a folder. Name a file in it.", file=path))
        if not path.parent.is_dir() or "\0" in str(path):
            raise OSError(errno.ENOENT, "")
        if path.exists() and not path.is_file():
            raise OSError(errno.EACCES, "")
    except OSError as error:
        raise unwritable(path, error) from None
    if _is_database(path):
        raise InputError(tr("{file} is a database and will not be overwritten. Choose another name.", file=path))
    if path.exists() and any(same_file(path, each) for each in [*_inputs]):
        raise InputError(
            tr("{file} has been read as an input, and will not be overwritten. Choose another name.", file=path)
        )


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        tr(
            "{file} cannot be written ({reason}). Close it in other programs, or choose another folder.",
            file=path,
            reason=reason(error),
        )
    )


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` only once it is whole."""
    check_target(path)
    draft = path.parent / f".fms-{uuid.uuid4().hex[:12]}{path.suffix[:10]}"
    try:
        draft.touch()
        yield draft
        with draft.open("r+b") as stream:  # or a power cut could leave the new name on an empty file
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _identity(path: Path) -> tuple[int, int]:
    with suppress(OSError, ValueError):
        return (found := path.stat()).st_dev, found.st_ino
    return 0, 0


def _is_database(path: Path) -> bool:
    return first_bytes(path, len(SQLITE_HEADER)) in (None, SQLITE_HEADER)
