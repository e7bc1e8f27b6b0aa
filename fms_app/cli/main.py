"""The entry point. Exit 0 is success, exit 2 something that the user can put right, and exit 1 a fault in FMS."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path

import typer

from fms_app.cli import commands, output
from fms_app.cli.usage.mistakes import Mistake
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.logs import log_fault, log_file


def main(words: list[str] | None = None) -> None:
    _prepare_process()
    try:
        sys.exit(commands.run(words))
    except Mistake as mistake:
        output.warn("\n".join([*mistake.advice, tr("Error: {message}", message=mistake)]))
        sys.exit(2)
    except InputError as error:
        output.warn(str(error))
        sys.exit(2)
    except typer.Abort:  # the input ended at a prompt
        output.warn(tr("Stopped."))
        sys.exit(1)
    except Exception as error:
        log_fault(error)
        output.warn(
            tr("Something went wrong in FMS. Your records are unharmed. The details are in {file}.", file=log_file())
        )
        sys.exit(1)


def _prepare_process() -> None:
    # The matrices are small, so more threads only wait for one another.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it searches every installed package for one
    # Modules and records are many objects that stay, and the usual 700 keeps sweeping them. This many holds the
    # libraries and a small office.
    gc.set_threshold(300_000)
    # Python would sweep them all again as it exits. Nothing waits on that: files and connections are closed by then.
    atexit.register(gc.freeze)
    _prepare_streams()


def _prepare_streams() -> None:
    if (real := sys.__stdout__) and sys.stdout is real and not real.isatty():
        # The solver HiGHS sometimes prints a line of its own, which would spoil the JSON. It gets the null device.
        real.flush()
        sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # as in fms-window on Windows, which has no console
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115 - for the whole run
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe would get the system's code page, which lacks many names
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
