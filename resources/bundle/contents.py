"""What PyInstaller is told to collect, and to leave, beyond what it finds by following imports."""

import re
import sys
from importlib import import_module, metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from . import ROOT, BuildError
from .trimming import QT_MODULES

_DATA = {
    "resources": ["*.toml", "icon.*", "templates/*", "translations/*/LC_MESSAGES/*.mo"],
    "migrations": ["*.py", "versions/*.py"],
    "docs": ["**/*.md", "**/images/*"],
}
# SQLAlchemy loads a dialect by its name, and the files of the migrations are not searched for imports.
_BY_NAME = ["sqlalchemy.dialects.sqlite", "sqlalchemy.dialects.postgresql", "psycopg", "alembic.context", "alembic.op"]
_UNUSED = [
    *("readline", "dbm", "_dbm", "_gdbm"),  # these link to libraries that are under the GPL
    *("curses", "_curses", "tkinter", "_tkinter", "distutils", "lib2to3", "pydoc_data", "test"),
    *("alembic.testing", "sqlalchemy.testing", "numpy.distutils", "pydantic.v1", "pydantic.mypy"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtUiTools"),
]


def data_files() -> list[tuple[str, str]]:
    """Each file, with the folder in which `fms_app.bundle.bundled` looks for it."""
    return [
        (str(path), str(Path("fms_app", "_bundled", path.parent.relative_to(ROOT))))
        for folder, patterns in _DATA.items()
        for pattern in patterns
        for path in sorted((ROOT / folder).glob(pattern))
    ]


def own_modules() -> list[str]:
    """All of them, since screens and commands are imported by name."""
    paths = [path.relative_to(ROOT).with_suffix("") for path in _sources() if path.stem != "__main__"]
    return [".".join(path.parts).removesuffix(".__init__") for path in paths]


def hidden_imports() -> list[str]:
    if others := _named_in_source("PySide6") - {f"PySide6.Qt{name}" for name in QT_MODULES}:
        raise BuildError(f"FMS uses {', '.join(sorted(others))}. If it is under the LGPL, add it to trimming.py.")
    return [*own_modules(), *sorted(_named_in_source("scipy")), *_BY_NAME, "PySide6.QtOpenGL"]


def excluded_modules() -> list[str]:
    """Libraries import pytest, Babel and the like if those are installed, and SciPy's parts mention one another."""
    needed = requirements("fms", "postgresql")
    strangers = [
        module
        for module, distributions in metadata.packages_distributions().items()
        if module != "fms_app" and module.isidentifier() and needed.isdisjoint(map(canonicalize_name, distributions))
    ]
    for module in _named_in_source("scipy"):
        import_module(module)
    parts = [f"scipy.{name}" for name in import_module("scipy").submodules]
    return [*_UNUSED, *strangers, *(part for part in parts if part not in sys.modules)]


def requirements(name: str, *extras: str) -> set[str]:
    """A distribution and all that it needs on this system."""
    found: set[str] = {canonicalize_name(name)}
    for each in map(Requirement, metadata.requires(name) or ()):
        if not each.marker or any(each.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            found |= requirements(each.name, *each.extras)
    return found


def _sources() -> list[Path]:
    return sorted((ROOT / "fms_app").rglob("*.py"))


def _named_in_source(package: str) -> set[str]:
    """The parts of a package that FMS imports, or takes a name from."""
    pattern = re.compile(rf"(?<=from ){package}\.\w+|\b{package}\.\w+(?=\.\w)")
    return {name for path in _sources() for name in pattern.findall(path.read_text(encoding="utf-8"))}
