"""The command from start to exit, beside the libraries that it cannot do without."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from fms_app.services.demo.job import import_office
from tests.benchmarks.timing import seconds


def overview(_size):
    with TemporaryDirectory() as folder:
        return _process("-m", "fms_app", "--db", import_office(Path(folder))[0].path, "overview")


def libraries(_size):
    return _process("-c", "import numpy, sqlalchemy")


def _process(*words):
    """An installed program is already compiled, so the first try may leave its bytecode for the rest."""
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return seconds(
        lambda: subprocess.run([sys.executable, *words], stdout=subprocess.DEVNULL, check=True, env=variables), tries=15
    )
