"""A short run of the built programs on a scratch database, with nothing on the PATH."""

import os
import socket
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from . import BuildError

_WINDOWS_NEEDS = ("SYSTEMROOT", "SYSTEMDRIVE", "TEMP", "TMP", "USERNAME", "USERPROFILE")


def try_out(folder: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="FMS 試験 ") as name:
        scratch = Path(name)

        def run(program: str, *words: str, status: int = 0, says: str = "") -> None:
            _run(folder / f"{program}{'.exe' if sys.platform == 'win32' else ''}", words, scratch, status, says)

        run("fms", "--help", says="tunnel")  # from a docstring
        run("fms", "--language", "ja", "forecast", "--pdf", "model.pdf", "--xlsx", "model.xlsx", says="年")
        (scratch / "tube.toml").write_text(
            "[tube]\nassets = 500\nlength_m = 2000\ndaily_traffic = 20000\n", encoding="utf-8"
        )
        run("fms-window", "optimise", "luminaires", "--settings", "tube.toml", "--chart", "curve.svg")
        with socket.socket() as silent:  # a port that is ours, and refuses: to be told so, FMS must load its driver
            silent.bind(("127.0.0.1", 0))
            address = f"postgresql+psycopg://fms@127.0.0.1:{silent.getsockname()[1]}/fms"
            run("fms", "--db", address, "overview", status=2, says="127.0.0.1")

        pdf, chart = scratch / "model.pdf", scratch / "curve.svg"
        if not (pdf.is_file() and b"/FontFile" in pdf.read_bytes()):
            raise BuildError("The built program wrote no PDF, or one with no font.")
        if not (zipfile.is_zipfile(scratch / "model.xlsx") and chart.is_file()):
            raise BuildError("The built program wrote no workbook, or no chart.")


def _run(program: Path, words: tuple[str, ...], scratch: Path, status: int, says: str) -> None:
    environment = {name: os.environ[name] for name in _WINDOWS_NEEDS if sys.platform == "win32" and name in os.environ}
    environment |= {"PATH": "", "HOME": str(scratch), "FMS_DB": str(scratch / "office.db"), "FMS_LANGUAGE": "en"}
    command = " ".join((program.name, *words))
    try:
        done = subprocess.run(
            [program, *words], cwd=scratch, env=environment, input=b"", capture_output=True, timeout=300, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BuildError(f"`{command}` did not run: {error}") from None
    said = (done.stdout + done.stderr).decode("utf-8", errors="replace")
    if done.returncode != status or says not in said:
        logs = "".join(log.read_text(encoding="utf-8") for log in scratch.rglob("fms.log"))
        raise BuildError(f"`{command}` ended with {done.returncode}, and said:\n{said}{logs}")
