"""Asking for a user ID and passwords. A password is never an argument, which other users of the machine could read."""

import getpass
import os
import sys

from fms_app.errors import InputError
from fms_app.language import tr


def user_id() -> str:
    if not sys.stdin.isatty():
        return ""
    print(f"{tr('User ID')}: ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def password() -> str:
    return _secret("FMS_PASSWORD", tr("Password"))


def new_password() -> str:
    typed = _secret("FMS_NEW_PASSWORD", tr("New password"))
    if sys.stdin.isatty() and "FMS_NEW_PASSWORD" not in os.environ and getpass.getpass(f"{tr('Once more')}: ") != typed:
        raise InputError(tr("The two passwords differ. Type them again."))
    return typed


def _secret(variable: str, prompt: str) -> str:
    """From the environment, the terminal, or else the next line of standard input."""
    if variable in os.environ:
        return os.environ[variable]
    typed = getpass.getpass(f"{prompt}: ") if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    if not typed:
        raise InputError(tr("No password was given. Type it, pipe it in, or set {variable}.", variable=variable))
    return typed
