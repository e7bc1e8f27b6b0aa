"""Reading and writing users' files, with messages that say what to do."""

import errno
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
}


def reason(error: OSError) -> str:
    """Why a file could not be used, in the user's language if the cause is a common one."""
    return tr(_REASONS[error.errno]) if error.errno in _REASONS else error.strerror or str(error)


def read_bytes(path: Path, most_megabytes: int) -> bytes:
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


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` only once it is whole."""
    draft = path.parent / f".fms-{uuid.uuid4().hex[:12]}{path.suffix}"
    try:
        _protect_database(path)
        draft.touch()
        yield draft
        with draft.open("r+b") as stream:  # or a power cut could leave the new name on an empty file
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        message = tr(
            "{file} cannot be written ({reason}). Close it in other programs, or choose another folder.",
            file=path,
            reason=reason(error),
        )
        raise InputError(message) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _protect_database(path: Path) -> None:
    if path.is_file() and os.access(path, os.R_OK):
        with path.open("rb") as stream:
            if stream.read(16) == b"SQLite format 3\0":
                raise InputError(
                    tr("{file} is a database and will not be overwritten. Choose another name.", file=path)
                )
