"""Fixtures for all the tests. Every record in them is made up."""

import json
import os
import shutil
from dataclasses import dataclass

import pytest
from hypothesis import settings

from fms_app import language
from fms_app.cli.main import main
from fms_app.services.demo import run_demo
from fms_app.services.imports.importer import ImportOptions, import_files
from fms_app.services.workspace import open_database

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FMS_DB", str(tmp_path / "office.db"))
    monkeypatch.setenv("FMS_LANGUAGE", "en")
    language.set_language("en")


@pytest.fixture(scope="session")
def blank_file(tmp_path_factory):
    return open_database(tmp_path_factory.mktemp("blank") / "office.db").path


@pytest.fixture
def database(blank_file, tmp_path):
    return open_database(shutil.copy(blank_file, tmp_path / "office.db"))


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory):
    language.set_language("en")
    return run_demo(tmp_path_factory.mktemp("demo")).database.path


@pytest.fixture
def demo(demo_file, tmp_path):
    return open_database(shutil.copy(demo_file, tmp_path / "office.db"))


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
