"""Whose each shipped file is, and where the notices of its licence are."""

import csv
import json
import os
import platform
import re
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

from packaging.utils import canonicalize_name

from . import HERE, ROOT, BuildError, debian, remarks
from .crates import crates
from .trimming import matches

KEPT = {path.stem: path for path in (HERE / "licences").glob("*.txt")}
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_NOT_NOTICES = ("*.py", "*.pyc", "*Qt-Commercial*", "pyqtgraph/colors/*")
_MICROSOFT = ("vcruntime140*", "msvcp140*", "concrt140*", "vcomp140*")
# What a wheel's own licence files leave out. Both of Qt's wheels have none of the LGPL.
_ADDED = {
    "pyside6-essentials": ("LGPL-3", "GPL-3", "qtbase", "qtsvg", "Apache-2.0"),
    "shiboken6": ("LGPL-3", "GPL-3"),
    "psycopg": ("GPL-3",),
    "psycopg-binary": ("GPL-3",),
}
_KEPT_FOR_LIBRARY = {"libpq": ("libpq",), "libssl": ("openssl", "Apache-2.0"), "libcrypto": ("openssl", "Apache-2.0")}


@dataclass
class Component:
    """Someone else's work in the bundle. `texts` are its notices, by the names that their copies get."""

    name: str
    version: str = ""
    texts: dict[str, Path] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def add_kept(self, *names: str) -> None:
        self.texts |= {KEPT[name].name: KEPT[name] for name in names}


def components(sources: Iterable[Path]) -> list[Component]:
    """The owners of these files, other than FMS."""
    found, by_wheel = {"Python": _python()}, defaultdict[str, list[Path]](list)
    owners = _owners()
    for source in sources:
        if matches(source.name.lower(), _MICROSOFT):
            found["Microsoft"] = Component("Microsoft-Visual-C++-runtime", "", _python_licence(), [remarks.MICROSOFT])
        elif owner := owners.get(os.path.normcase(source.resolve())):
            by_wheel[owner].append(source)
        elif not (_is_ours(source) or _is_pythons(source)):
            package = _debian_package(source.name)
            part = found.setdefault(package, Component(package, "", {"copyright.txt": debian.copyright_of(package)}))
            part.remarks.append(f"{source.name}, from the system on which the bundle was built.")
    return [*found.values(), *(_wheel(metadata.distribution(name), files) for name, files in by_wheel.items())]


def _wheel(distribution: metadata.Distribution, shipped: list[Path]) -> Component:
    name, files = canonicalize_name(distribution.name), distribution.files or []
    wheel = Component(name, distribution.version, remarks=remarks.about(name, distribution.version, shipped))
    for file in files:
        inner, path = re.sub(r"^[^/]*\.dist-info/(licenses/)?", "", file.as_posix()), Path(file.locate())
        if _LICENCE_FILE.search(file.as_posix()) and not matches(inner, _NOT_NOTICES) and path.is_file():
            wheel.texts[inner] = path
    own = "\n".join(path.read_text(encoding="utf-8", errors="replace") for path in wheel.texts.values())
    wheel.add_kept(*_ADDED.get(name, ()))
    if "LGPL-2.1" in own:
        wheel.add_kept("LGPL-2.1")
    for library in _foreign_libraries(shipped):
        if library in _KEPT_FOR_LIBRARY:
            wheel.add_kept(*_KEPT_FOR_LIBRARY[library])
            wheel.remarks.append(f"Carries {library} ({_KEPT_FOR_LIBRARY[library][0]}.txt).")
        elif library not in own:
            package = _debian_package(library)
            wheel.texts[f"{package}.txt"] = debian.copyright_of(package)
            wheel.remarks.append(f"Carries {library} ({package}.txt, Debian's notice for that library).")
    for bill in (file for file in files if file.match("*.dist-info/sboms/*.cyclonedx.json")):
        for credit, licences in crates(json.loads(bill.read_text(encoding="utf-8")), KEPT):
            wheel.add_kept(*licences)
            wheel.remarks.append(f"Includes {credit}")
    return wheel


def _foreign_libraries(shipped: list[Path]) -> list[str]:
    """Other projects' libraries among a wheel's files, without the version or hash: `libpq`."""
    carried = [path for path in shipped if path.parent.suffix == ".libs" or path.name.startswith("libicu")]
    return sorted({re.split(r"(?:64_)?[-.]", path.name)[0] for path in carried})


def _debian_package(library: str) -> str:
    if not (package := debian.package_of(library)) or not debian.copyright_of(package).is_file():
        raise BuildError(
            f"{library} would be shipped with no licence notice. On Debian or Ubuntu, install the package that has "
            "it (docs/bundle.md); or leave it out in resources/bundle/trimming.py."
        )
    return package


def _python() -> Component:
    python = Component("Python", platform.python_version(), _python_licence())
    python.add_kept("python-parts", *(("openssl", "Apache-2.0") if sys.platform == "win32" else ()))
    return python


def _python_licence() -> dict[str, Path]:
    folder = sys.base_prefix if sys.platform == "win32" else sysconfig.get_path("stdlib")
    return {"LICENSE.txt": Path(folder, "LICENSE.txt")}


def _is_ours(source: Path) -> bool:
    return any(source.is_relative_to(ROOT / folder) for folder in ("fms_app", "resources", "migrations", "docs"))


def _is_pythons(source: Path) -> bool:
    """On Windows, Python's licence file also covers the libraries that come with it."""
    home = Path(sys.base_prefix if sys.platform == "win32" else sysconfig.get_path("stdlib")).resolve()
    inside = source.parent.resolve().is_relative_to(home) and "site-packages" not in source.parts
    return inside or source.name.startswith("libpython3")


def _owners() -> dict[str, str]:
    """The name of the distribution that installed each file."""
    owners: dict[str, str] = {}
    for each in metadata.distributions():
        folder, record = Path(str(each.locate_file(""))).resolve(), (each.read_text("RECORD") or "").splitlines()
        paths = (os.path.normcase(f"{folder}/{row[0]}") for row in csv.reader(record) if row)
        owners |= dict.fromkeys(paths, each.name)
    return owners
