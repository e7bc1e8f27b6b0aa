"""Fixtures for all the tests. Every record in them is made up."""

import json
import os
import shutil
from dataclasses import dataclass

import pytest
from filelock import FileLock
from hypothesis import settings

from fms_app import language, logs
from fms_app.cli.main import main
from fms_app.files import forget_inputs
from fms_app.services.admin.backups import copy_database
from fms_app.services.budgets.five_year import draft_plan, save_plan
from fms_app.services.budgets.plans import Terms, load_plan
from fms_app.services.demo.job import adopt_policies, fit_office, import_office
from fms_app.services.demo.office import LAST_YEAR
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database
from tests import server

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FMS_DB", str(tmp_path / "office.db"))
    monkeypatch.setenv("FMS_LANGUAGE", "en")
    monkeypatch.setattr(logs, "user_log_path", lambda *_, **__: tmp_path / "logs")
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    for name in ("FMS_USER", "FMS_PASSWORD", "FMS_NEW_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
    language.set_language("en")
    forget_inputs()


@pytest.fixture(scope="session")
def once(tmp_path_factory, worker_id):
    """Makes a database once for all the workers, and on a server a template of it too."""
    shared = tmp_path_factory.getbasetemp().parent if worker_id != "master" else tmp_path_factory.getbasetemp()

    def once(name, make):
        with FileLock(shared / f"{name}.lock"):
            if not (shared / f"{name}.db").exists():
                language.set_language("en")
                made = make(tmp_path_factory.mktemp(name))
                if server.ADDRESS:
                    copy_database(made, server.create(name))
                shutil.copy(made.path, shared / f"{name}.db")
        return shared / f"{name}.db"

    return once


@pytest.fixture
def fresh(request, monkeypatch, tmp_path, worker_id):
    """Opens a copy as the office's database: on the server if there is one, unless the test is about files."""

    def fresh(file):
        if not server.ADDRESS or request.node.get_closest_marker("file_only"):
            return open_database(shutil.copy(file, tmp_path / "office.db"))
        monkeypatch.setenv("FMS_DB", server.create(worker_id, template=file.stem))
        return open_database()

    return fresh


@pytest.fixture
def database(once, fresh):
    return fresh(once("blank", lambda folder: open_database(folder / "office.db")))


@pytest.fixture
def demo(once, fresh):
    """The demo's office on the preset and at the published prices, which tests have figures for, with a plan."""

    def make(folder):
        database, *_ = import_office(folder)
        fit_office(database)
        _, group = adopt_policies(database)
        plan = load_plan(database, Selection(group=group))
        save_plan(database, draft_plan(plan, Terms(LAST_YEAR + 1, (50e6,), {}, "benefit")))
        return database

    return fresh(once("demo", make))


@pytest.fixture
def write(tmp_path):
    def write(text, name="file.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def load(database, write):
    def load(*texts, **options):
        paths = [write(text, f"file{number}.csv") for number, text in enumerate(texts, start=1)]
        return import_files(database, paths, ImportOptions(**options))

    return load


@dataclass
class Done:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def fms(capsys, qapp):
    def fms(*words):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, words)))
        return Done(stopped.value.code, *capsys.readouterr())

    return fms
