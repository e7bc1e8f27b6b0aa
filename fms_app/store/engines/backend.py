"""What differs between one database engine and another."""

from contextlib import AbstractContextManager
from pathlib import Path

from sqlalchemy import Connection, Engine, event

from fms_app.errors import InputError
from fms_app.language import tr

BUSY_WAIT_S = 30


class Damaged(InputError):
    """An FMS database that cannot be read."""


class Unwritable(InputError):
    """A database that is read-only, or whose disk is full."""


class Backend:
    """`name` is short and `location` whole; neither holds a password. `path` is None on a server."""

    engine: Engine
    name: str
    location: str
    path: Path | None = None
    backups: Path

    @property
    def may_exist(self) -> bool:
        """False if merely connecting would create it."""
        return True

    def own_errors(self) -> None:
        """Mark the engine's errors as this database's, since a copy has two transactions open, one within the other."""
        event.listen(self.engine, "handle_error", lambda context: setattr(context.original_exception, "backend", self))

    def reading(self, connection: Connection) -> None:
        """Begin a transaction that sees one state throughout."""
        raise NotImplementedError

    def writing(self, connection: Connection, who: str, migrating: bool) -> AbstractContextManager[None]:
        """Begin a transaction once other writers have finished, and let those who wait know `who` has it."""
        raise NotImplementedError

    def explain(self, error: BaseException) -> InputError | None:
        """A driver's error, if the user can do something about it."""
        raise NotImplementedError

    def is_sound(self, connection: Connection, thorough: bool = False) -> bool:
        return True

    def mark_as_ours(self, connection: Connection) -> None:
        pass

    def damaged(self) -> Damaged:
        return Damaged(tr("{file} is damaged, and was left as it is. Restore a backup.", file=self.location))

    def foreign(self) -> InputError:
        message = tr(
            "{file} is not an FMS database, or is damaged. It was left as it is. Choose another file.",
            file=self.location,
        )
        return InputError(message)

    def busy(self, who: str) -> InputError:
        if who:
            return InputError(
                tr("{file} is in use by {who}. Try again when they have finished.", file=self.location, who=who)
            )
        return InputError(
            tr("{file} is in use by another program. Try again when it has finished.", file=self.location)
        )
