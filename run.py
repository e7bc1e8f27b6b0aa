#!/usr/bin/env python3
"""Set FMS up in .venv if need be, then run it.

python run.py               open the window
python run.py demo          run the whole job on a made-up office
python run.py test          run the tests; further words go to pytest
python run.py lint          run ruff, mypy and the import-layer check
python run.py benchmark     measure the speed; further words name the cases
python run.py translations  update and compile the gettext catalogues
python run.py bundle        build dist/FMS, which runs where there is no Python
python run.py WORDS...      run `fms WORDS...`
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
LINTERS: list[list[Path | str]] = [
    [PYTHON, "-m", "ruff", "check", "."],
    [PYTHON, "-m", "ruff", "format", "--check", "."],
    [PYTHON, "-m", "mypy"],
    [SCRIPTS / "lint-imports"],
]


def install(extra: str) -> None:
    """Install the project with one extra, unless this pyproject.toml in this folder already was."""
    stamp = VENV / f"installed-{extra or 'fms'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Setting up .venv; the first time takes a minute or two.", file=sys.stderr, flush=True)
    if not (PYTHON.exists() and any(SCRIPTS.glob("pip*"))):
        try:
            venv.create(VENV, with_pip=True, clear=True)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make {VENV}: {error}\nOn Debian or Ubuntu, install python3-venv.")
    target = f".[{extra}]" if extra else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. Check that pip can reach a package index, then run this again.")
    for done in {stamp, VENV / "installed-fms"}:
        done.write_text(wanted, encoding="ascii")


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what tells an older Python so
        sys.exit("FMS needs Python 3.11 or newer.")
    if words[:1] == ["test"]:
        install("test")
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `fms` does
        return subprocess.call(
            [PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *words[1:]],
            cwd=ROOT,
        )
    if words[:1] == ["benchmark"]:
        install("test")
        return subprocess.call([PYTHON, "-m", "tests.benchmarks", *words[1:]], cwd=ROOT)
    if words == ["translations"]:
        install("test")
        return subprocess.call([PYTHON, "-m", "resources.translations.update"], cwd=ROOT)
    if words == ["bundle"]:
        install("bundle")
        return subprocess.call([PYTHON, "-m", "resources.bundle"], cwd=ROOT)
    if words == ["lint"]:
        install("lint")
        return max(subprocess.call(linter, cwd=ROOT) for linter in LINTERS)
    install("")
    return subprocess.call([PYTHON, "-m", "fms_app", *words])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
