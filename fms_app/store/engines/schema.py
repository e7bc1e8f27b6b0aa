"""A database's format, and bringing it to another through the migrations."""

from sqlalchemy import Connection, inspect

from fms_app.bundle import bundled
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store.engines.backend import Backend
from fms_app.store.tables import metadata


def formats() -> list[str]:
    return sorted(script.name[:4] for script in bundled("migrations", "versions").glob("[0-9]*.py"))


def format_of(backend: Backend, connection: Connection, thorough: bool = False) -> str | None:
    """That of a sound database; None for an empty one."""
    if not (present := set(inspect(connection).get_table_names())):
        return None
    if not present >= {"alembic_version", "runs", "kinds"}:
        raise backend.damaged() if backend.path else backend.foreign()
    if not backend.is_sound(connection, thorough):
        raise backend.damaged()
    found = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if found is None or (found == formats()[-1] and not present >= set(metadata.tables)):
        raise backend.damaged()
    if found not in formats():
        message = tr(
            "{file} was made by a newer FMS (format {format}), and was left as it is. Update FMS to open it.",
            file=backend.location,
            format=found,
        )
        raise InputError(message)
    return str(found)


def migrate(backend: Backend, connection: Connection, to: str = "head") -> bool:
    """Returns whether the database was empty."""
    from alembic import command  # slow to import, and seldom needed
    from alembic.config import Config

    is_new, config = not inspect(connection).get_table_names(), Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    command.upgrade(config, to)
    if is_new:
        backend.mark_as_ours(connection)
    return is_new
