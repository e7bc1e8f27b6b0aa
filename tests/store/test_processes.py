"""Real processes that are killed, run out of room, or write at once."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from fms_app.errors import InputError
from fms_app.files import read_bytes, write_bytes
from fms_app.services.admin.backups import check_backup
from fms_app.services.admin.history import list_runs
from fms_app.services.records import load_records
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database
from tests.contents import contents
from tests.made_up_files import rounds

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX limits and permissions")
# Waits, at a given step of the import, to be killed. A small cache makes SQLite write to the file before it commits.
PAUSING = """
import sys, time
from pathlib import Path
from sqlalchemy import Engine, event
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.workspace import open_database

def pause(reached):
    if reached:
        print("here", flush=True)
        time.sleep(600)

step, database = sys.argv[1], open_database()
if database.path:
    event.listen(Engine, "connect", lambda driver, _: driver.execute("PRAGMA cache_size = 20"))
written = []
event.listen(Engine, "commit", lambda _: pause(step == "commit" and written))
def progress(done):
    written.extend([done] * (done > 0.7))
    pause(step[0] == "0" and done >= float(step))
import_files(database, [Path("large.csv")], ImportOptions(), progress)
pause(True)
"""
WRITING = """
import sys
from fms_app.services.inventory.editing import add_entry
from fms_app.services.workspace import open_database

database = open_database()
print("ready", flush=True)
sys.stdin.readline()
for number in range(25):
    add_entry(database, "asset", "luminaire", {"facility": "Usual", "number": f"{sys.argv[1]}-{number}"})
"""


def python(*words, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, *words], **pipes, **options)


def limited(size):
    """No file may grow beyond `size`, as on a full disk."""
    import resource

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return {"preexec_fn": limit}


def refused(*words, **options):
    with python("-m", "fms_app", *words, **options) as process:
        message = process.communicate()[1]
    assert (process.returncode, "Traceback" in message) == (2, False), message
    return message


@pytest.fixture
def large(load, write):
    load(rounds([2010], {"Usual": 1}, 20))
    write(rounds([2012, 2016, 2020], {f"T{n}": 1 for n in range(20)}, 1000), "large.csv")


def test_five_kills_each_leave_all_of_an_import_or_none(database, large):
    before, found = contents(database), []
    for step in ("0.5", "0.72", "0.95", "commit", "done"):
        with python("-c", PAUSING, step) as process:
            assert process.stdout.readline() == "here\n", process.stderr.read()
            process.kill()
        found.append(len(load_records(open_database(), Selection()).inspections))
        assert step == "done" or contents(database) == before
    assert found == [20, 20, 20, 20, 60_020]


def test_four_processes_writing_at_once_lose_nothing(database, load):
    load(rounds([2010], {"Usual": 1}, 1))
    processes = [python("-c", WRITING, name) for name in "abcd"]
    for process in processes:
        assert process.stdout.readline() == "ready\n"
    for process in processes:
        print(file=process.stdin, flush=True)
    assert [process.communicate()[1] for process in processes] == [""] * 4
    assert (len(load_records(database, Selection()).assets), len(list_runs(database))) == (101, 101)


@posix
@pytest.mark.file_only
def test_a_full_disk_leaves_the_database_and_earlier_exports_as_they_were(database, large, fms, write):
    before = contents(database)
    assert "disk is not full" in refused("import", "large.csv", **limited(database.path.stat().st_size + 50_000))
    assert contents(open_database()) == before
    for name in ("out.csv", "out.xlsx"):
        earlier = write("last year's", name)
        assert "cannot be written" in refused("export", "ledger", "--output", name, **limited(500))
        assert earlier.read_text(encoding="utf-8") == "last year's"
    refused("backup", "copy.db", **limited(50_000))
    assert not [*Path().glob("copy.db*"), *Path().glob(".fms-*")]


@posix
@pytest.mark.file_only
def test_a_read_only_folder_can_be_read_but_not_changed(database, large, tmp_path):
    def as_anyone():
        """Root ignores permissions, unless it gives up the capability to."""
        if os.geteuid() == 0:
            import ctypes

            assert ctypes.CDLL(None).prctl(24, 1) == 0  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE

    before = database.path.read_bytes()
    tmp_path.chmod(0o555)
    try:
        assert "that you may write there" in refused("import", "large.csv", preexec_fn=as_anyone)
        with python("-m", "fms_app", "overview", preexec_fn=as_anyone) as process:
            assert "of 20 luminaires" in process.communicate()[0]
        with python("-m", "fms_app", "forecast", "--json", preexec_fn=as_anyone) as process:
            answer, said = process.communicate()
        assert (process.returncode, "expected_life" in answer, "not stored" in said) == (0, True, True)
    finally:
        tmp_path.chmod(0o755)
    assert database.path.read_bytes() == before


@posix
@pytest.mark.file_only
def test_nothing_that_looks_at_the_file_drops_the_write_lock(database, fms, tmp_path):
    (link := tmp_path / "link.csv").hardlink_to(database.path)
    intruder = "import sqlite3; sqlite3.connect('office.db', timeout=0).execute('BEGIN IMMEDIATE')"
    with database.write():
        open_database()
        for look in (lambda: read_bytes(link, 300), lambda: write_bytes(link, b""), lambda: check_backup(link)):
            with suppress(InputError):
                look()
        with python("-c", intruder) as process:
            assert "database is locked" in process.communicate()[1]
    with python("-c", intruder) as process:
        assert process.communicate()[1] == ""
