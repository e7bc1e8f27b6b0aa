import getpass
import platform
import re
import sqlite3
import traceback
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from fms_app.errors import InputError
from fms_app.services.workspace import open_database
from fms_app.store.database import Database
from fms_app.store.engines import backend
from fms_app.store.engines.sqlite import FileBackend
from fms_app.store.records import inventory
from fms_app.store.tables import metadata


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def assert_refused_untouched(path, words):
    before, beside = path.read_bytes(), set(path.parent.iterdir())
    with pytest.raises(InputError, match=words):
        open_database(path)
    assert path.read_bytes() == before
    assert set(path.parent.iterdir()) == beside


def test_the_migrations_make_exactly_the_schema_of_the_tables(database):
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts={"compare_type": True}), metadata) == []


@pytest.mark.file_only
def test_opening_a_current_database_writes_nothing(database):
    before = database.path.read_bytes()
    open_database(database.path)
    assert database.path.read_bytes() == before


@pytest.mark.file_only
def test_a_newer_database_is_left_alone(database):
    run_sql(database.path, "UPDATE alembic_version SET version_num = '9999'")
    assert_refused_untouched(database.path, "newer FMS")


def test_another_programs_database_is_left_alone(tmp_path):
    run_sql(tmp_path / "other.db", "PRAGMA journal_mode = WAL; CREATE TABLE alembic_version (version_num)")
    assert_refused_untouched(tmp_path / "other.db", "not an FMS database")


def test_a_file_that_is_no_database_is_left_alone(write):
    assert_refused_untouched(write("facility,number\n"), "not an FMS database")


@pytest.mark.file_only
@pytest.mark.parametrize("harm", ["cut short", "overwritten", "table dropped"])
def test_a_damaged_database_is_left_alone(demo, harm):
    content = demo.path.read_bytes()
    if harm == "table dropped":
        run_sql(demo.path, "DROP TABLE works")
    else:
        half = len(content) // 2
        demo.path.write_bytes(
            content[:half] + (b"" if harm == "cut short" else b"\xff" * 20_000 + content[half + 20_000 :])
        )
    assert_refused_untouched(demo.path, "damaged")


def test_a_missing_folder_is_explained(tmp_path):
    with pytest.raises(InputError, match="folder exists"):
        open_database(tmp_path / "missing" / "office.db")


@pytest.mark.parametrize(
    "address",
    [
        "mysql://someone:secret@127.0.0.1/fms",
        "postgresql:/someone:secret@127.0.0.1/fms",
        "postgresql://someone:p@secret@127.0.0.1/fms",
        "postgresql://someone:secret@127.0.0.1:port/fms",
        "postgresql+psycopg://someone:secret@/fms?host={folder}",
        "postgresql+psycopg://someone@/fms?host={folder}&password=secret",
    ],
)
def test_a_url_that_cannot_be_used_is_refused_without_its_password(address, tmp_path):
    with pytest.raises(InputError) as refused:
        open_database(address.format(folder=tmp_path))
    assert "secret" not in "".join(traceback.format_exception(refused.value))


def test_a_creation_that_fails_leaves_a_file_that_can_be_created_again(tmp_path):
    with pytest.raises(ZeroDivisionError):
        Database(FileBackend(tmp_path / "new.db"), lambda connection: 1 / 0)
    with open_database(tmp_path / "new.db").read() as connection:
        assert [kind.name for kind in inventory.kinds(connection)] == ["luminaire", "lamp", "ballast"]


def test_a_failed_write_is_rolled_back(database):
    with pytest.raises(ZeroDivisionError), database.write() as connection:
        inventory.add_kind(connection, "fan", ["good", "bad"])
        raise ZeroDivisionError
    with database.read() as connection:
        assert len(inventory.kinds(connection)) == 3


def test_a_second_writer_is_told_who_is_busy(database, monkeypatch):
    monkeypatch.setattr(backend, "BUSY_WAIT_S", 0)
    with (
        database.write(),
        pytest.raises(InputError, match=re.escape(f"in use by {getpass.getuser()} ({platform.node()})")),
        database.write(),
    ):
        pass
