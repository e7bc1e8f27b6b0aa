"""Backups, restoring, moving between engines, and upgrading."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import event, select

from fms_app.errors import Cancelled, InputError
from fms_app.services.admin import accounts, backups
from fms_app.services.workspace import backend_at, open_database
from fms_app.store import tables
from fms_app.store.engines import schema, transactions
from tests import server
from tests.contents import contents
from tests.made_up_files import rounds


def test_a_restore_brings_everything_back_and_keeps_what_it_replaced(database, load, fms):
    load(rounds([2012], count=5))
    before = contents(database, "runs")
    assert fms("backup", "copy.db", "--json").json["assets"] == 30
    assert "already exists" in fms("backup", "copy.db").err
    load(rounds([2020], count=9))
    later = contents(database)
    replaced = fms("restore", "copy.db", "--json").json["kept"]
    assert contents(database, "runs") == before
    assert contents(open_database(replaced)) == later
    assert load(rounds([2020], count=9)).changes.assets == 24  # new rows get ids of their own


def test_a_bad_backup_or_a_cancelled_restore_changes_nothing(database, load, tmp_path, write):
    load(rounds([2012]))
    good = Path(backups.back_up(database, tmp_path / "good.db").location)
    (tmp_path / "cut.db").write_bytes(good.read_bytes()[:-5000])
    load(rounds([2020]))
    before = contents(database)
    for bad in (tmp_path / "cut.db", write(""), write("a,b", "text.db"), tmp_path / "missing.db"):
        with pytest.raises(InputError):
            backups.restore(database, bad)

    def cancel(done):
        if done > 0.3:
            raise Cancelled

    for work in (
        lambda: backups.restore(database, good, cancel),
        lambda: backups.back_up(database, tmp_path / "new.db", cancel),
    ):
        with pytest.raises(Cancelled):
            work()
    assert contents(database) == before
    assert not [*tmp_path.glob("new.db"), *tmp_path.glob(".fms-*")]


@pytest.mark.file_only
def test_a_damaged_file_is_set_aside_for_its_backup(database, load, fms, tmp_path):
    load(rounds([2012]))
    fms("backup", "copy.db")
    database.path.write_bytes(damaged := database.path.read_bytes()[:20_000])
    assert "Restore a backup" in fms("overview").err
    assert Path(fms("restore", "copy.db", "--json").json["kept"]).read_bytes() == damaged
    assert fms("overview", "--json").json["assets"] == 900


def test_the_days_first_change_makes_a_copy_and_seven_are_kept(database, load):
    load(rounds([2012], count=5))
    folder, before = database.backend.backups, contents(database)
    folder.mkdir(parents=True)
    for name in (*(f"daily-2020-01-0{day}.db" for day in range(1, 10)), "before-restore-2019.db"):
        (folder / name).touch()
    load(rounds([2016], count=5))
    load(rounds([2020], count=5))
    *_, today = daily = sorted(folder.glob("daily-*"))
    assert (len(daily), daily[0].name, (folder / "before-restore-2019.db").exists()) == (7, "daily-2020-01-04.db", True)
    assert contents(open_database(today)) == before


@server.needed
@pytest.mark.file_only
def test_one_command_copies_a_file_to_a_server_and_back(demo, fms, worker_id, monkeypatch, tmp_path):
    accounts.add_account(demo, "chief", "correct horse", "administrator")
    monkeypatch.setenv("FMS_USER", "chief")
    monkeypatch.setenv("FMS_PASSWORD", "correct horse")
    url = server.create(worker_id)
    there = fms("copy", url, "--json")
    assert "already in use" in fms("copy", url).err
    assert fms("--db", url, "copy", "back.db", "--json").json["inspections"] == there.json["inspections"] > 10_000
    assert contents(open_database(url)) == contents(open_database(tmp_path / "back.db")) == contents(demo)
    if secret := backend_at(url).engine.url.password:
        assert secret not in there.out + there.err + fms("--db", f"{url}_missing", "overview").err


def test_an_old_database_is_backed_up_and_then_upgraded(tmp_path, worker_id):
    backend = backend_at(location := server.create(worker_id) if server.ADDRESS else tmp_path / "old.db")
    with transactions.writing(backend, "", migrating=True) as connection:
        schema.migrate(backend, connection, "0005")
        connection.exec_driver_sql(
            "INSERT INTO runs VALUES (7, '2020-01-01 00:00:00', 'u', 'import', '', '', '', '', NULL, '{}')"
        )
        connection.exec_driver_sql("INSERT INTO import_trails VALUES (7, '{}')")  # a child of the table that is rebuilt
    with open_database(location).read() as connection:
        assert connection.execute(select(tables.import_trails.c.run_id)).scalars().all() == [7]
    [copy] = backend.backups.glob("before-upgrade-*")
    with closing(sqlite3.connect(copy)) as connection:
        assert connection.execute("SELECT version_num, id FROM alembic_version, runs").fetchall() == [("0005", 7)]
    before = copy.read_bytes()
    assert backups.check_backup(copy).counts["assets"] == 0
    assert copy.read_bytes() == before


@pytest.mark.parametrize("command", ["backup", "copy"])
def test_a_mistyped_database_is_neither_made_nor_copied(fms, tmp_path, worker_id, command):
    for name in ["typo.db", *([server.create(f"{worker_id}_empty")] if server.ADDRESS else [])] * 2:
        refused = fms("--db", name, command, "b.db")
        assert (refused.code, "There is no FMS database" in refused.err) == (2, True)
    assert "does not exist" in fms("--db", "typo.db", "restore", "b.db").err
    assert not [*tmp_path.glob("*.db")]


def test_a_failed_daily_copy_is_shown_by_every_command_until_one_succeeds(database, load, fms, write):
    load(rounds([2012], count=5))
    (folder := database.backend.backups).parent.mkdir(parents=True, exist_ok=True)
    folder.write_text("in the way")
    for words in (("import", write(rounds([2016], count=5))), ("overview",), ("kind", "add", "fan", "--grades", "a,b")):
        done = fms(*words)
        assert (done.code, "daily backup could not be written" in done.err) == (0, True)
    assert [run["action"] for run in fms("history", "--json").json["runs"]].count("daily copy failed") == 1
    folder.unlink()
    assert "daily" not in fms("backup", "b.db").err + fms("overview").err
    assert len([*folder.glob("daily-*")]) == 1


@pytest.mark.file_only
def test_a_database_is_not_restored_or_copied_onto_itself(database, load, fms, tmp_path):
    load(rounds([2012], count=5))
    (tmp_path / "link.db").hardlink_to(database.path)
    for name in ("office.db", "link.db"):
        assert "is the database itself" in fms("restore", name).err
        assert "already in use" in fms("copy", name).err


@pytest.mark.file_only
def test_a_full_disk_is_blamed_on_the_database_and_not_on_the_backup(database, load, tmp_path):
    small = open_database(tmp_path / "small.db")
    load(rounds([2012, 2016], count=500))
    good = Path(backups.back_up(database, tmp_path / "good.db").location)
    event.listen(small.backend.engine, "connect", lambda driver, _: driver.execute("PRAGMA max_page_count = 1"))
    with pytest.raises(InputError, match=r"small\.db cannot be opened or written"):
        backups.restore(small, good)


def test_a_failed_copy_leaves_nothing_behind(database, load, tmp_path, worker_id):
    load(rounds([2012]))

    def cancel(done):
        raise Cancelled

    with pytest.raises(Cancelled):
        backups.copy_database(database, str(tmp_path / "new.db"), cancel)
    assert not [*tmp_path.glob("new.db*"), *tmp_path.glob(".fms-*")]
    if server.ADDRESS:
        with pytest.raises(Cancelled):
            backups.copy_database(database, url := server.create(f"{worker_id}_empty"), cancel)
        with transactions.reading(backend := backend_at(url)) as connection:
            assert schema.format_of(backend, connection) is None


@server.needed
@pytest.mark.file_only
def test_a_nul_that_an_earlier_release_stored_does_not_block_the_move_to_a_server(database, load, worker_id):
    load("facility,number,date,grade,note\nA,1,2020,B,rust")
    with database.write() as connection:
        connection.execute(tables.inspections.update().values(note="ru\0st"))
    backups.copy_database(database, url := server.create(f"{worker_id}_empty"))
    with open_database(url).read() as connection:
        assert connection.execute(select(tables.inspections.c.note)).scalar() == "rust"


@server.needed
def test_a_read_only_server_answers_and_says_that_the_run_was_not_stored(database, fms, monkeypatch):
    monkeypatch.setenv("PGOPTIONS", "-c default_transaction_read_only=on")
    done = fms("forecast", "--json")
    assert ("expected_life" in done.json, "not stored" in done.err) == (True, True)
