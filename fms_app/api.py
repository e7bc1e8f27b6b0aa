"""The supported Python interface. Everything else in this package is internal, and may change in any release."""

import os
from typing import Any

from fms_app.cli import commands, output
from fms_app.errors import InputError
from fms_app.logs import without_passwords

__all__ = ["InputError", "run"]


def run(
    command: str,
    /,
    *words: str | float | os.PathLike[str],
    db: str | os.PathLike[str] | None = None,
    user: str | None = None,
    password: str | None = None,
    language: str | None = None,
) -> dict[str, Any]:
    """Run one `fms` command, and return what `--json` would print.

    Raises `InputError` where the command would exit with 2. Warnings still go to standard error.
    """
    options = {"--db": db, "--user": user, "--language": language}
    line = [*(each for pair in options.items() if pair[1] is not None for each in pair), command, *words, "--json"]
    with output.collecting() as printed:
        try:
            code = commands.run([str(each) for each in line], password)
        except InputError as error:
            error.args = (without_passwords(str(error)),)
            raise
    if code or not printed:
        raise InputError("\n".join(each["message"] for values in printed for each in values.get("rejected", ())))
    return printed[-1]
