"""Running PyInstaller."""

import json
import os
import subprocess
import sys
from pathlib import Path

from . import HERE, ROOT, BuildError, contents
from .trimming import is_shipped

_SOURCES = "sources.json"


def freeze(build: Path) -> tuple[Path, list[Path]]:
    """Make the folder `build/FMS`. Returns it, and the files that it was made from."""
    places = ["--workpath", str(build / "work"), "--distpath", str(build)]
    # On Windows, PyInstaller would take any DLL on the PATH that has the right name.
    path = {"PATH": str(Path(os.environ["SYSTEMROOT"], "System32"))} if sys.platform == "win32" else {}
    command = [sys.executable, "-m", "PyInstaller", *places, str(HERE / "fms.spec")]
    if subprocess.call(command, cwd=ROOT, env=os.environ | path | {"PYI_LOG_LEVEL": "ERROR"}):
        raise BuildError("PyInstaller failed, as it says above.")
    return build / "FMS", [Path(source) for source in json.loads((build / _SOURCES).read_text(encoding="utf-8"))]


def assemble() -> None:
    """The body of fms.spec."""
    import PyInstaller
    from PyInstaller.building.api import COLLECT, EXE, PYZ
    from PyInstaller.building.build_main import Analysis
    from PyInstaller.config import CONF
    from PyInstaller.utils.hooks import collect_data_files, copy_metadata

    found = Analysis(
        [str(HERE / "launcher.py")],
        pathex=[str(ROOT)],
        datas=[*contents.data_files(), *collect_data_files("pylopdf_fonts_jp"), *copy_metadata("psycopg")],
        hiddenimports=contents.hidden_imports(),
        excludes=contents.excluded_modules(),
        module_collection_mode={"psycopg": "py"},  # as files that can be replaced, which the LGPL asks for
        optimize=0,  # docstrings are the commands' help
    )
    if lost := set(contents.own_modules()) - {name for name, _, _ in found.pure}:
        raise BuildError(f"PyInstaller could not read {', '.join(sorted(lost))}.")
    files = [entry for entry in (*found.binaries, *found.datas) if is_shipped(entry[0], entry[1])]
    modules, icon = PYZ(found.pure), str(ROOT / "resources" / "icon.ico") if sys.platform == "win32" else None
    programs = [
        EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
        for name, console in (("fms", True), ("fms-window", False))
    ]
    COLLECT(*programs, files, name="FMS")
    # A link, a namespace package and PyInstaller's own archive of the standard library have no source of their own.
    sources = {
        source
        for _, source, kind in (*files, *found.pure, *found.scripts)
        if kind != "SYMLINK" and source not in (None, "-") and not Path(source).is_relative_to(CONF["workpath"])
    }
    sources.add(PyInstaller.__file__)  # stands for its bootloader, which is the start of each program
    Path(CONF["distpath"], _SOURCES).write_text(json.dumps(sorted(sources)), encoding="utf-8")
