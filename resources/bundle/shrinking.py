"""Making the Linux folder smaller, with the tools of binutils."""

import filecmp
import subprocess
from collections import defaultdict
from pathlib import Path

from . import icu

_WORTH_LINKING = 50_000  # bytes


def shrink(folder: Path) -> None:
    # `strip` damages a file that was patched to find its wheel's libraries.
    extensions = [path for path in folder.rglob("*.cpython-*.so") if b".libs" not in path.read_bytes()]
    subprocess.run(["strip", "--strip-unneeded", *folder.glob("_internal/libpython*"), *extensions], check=True)
    for library in folder.glob("_internal/PySide6/**/libicudata.so.*"):
        icu.cut_down(library)
    # Only Windows tells a program with a console from one without, and each holds all the modules.
    _link(folder / "fms-window", folder / "fms")
    link_duplicates(folder)


def link_duplicates(folder: Path) -> None:
    """Such as the manual's pictures, and the Fortran library that both NumPy and SciPy carry."""
    seen = defaultdict[int, list[Path]](list)
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not path.is_symlink() and (size := path.stat().st_size) >= _WORTH_LINKING:
            if twin := next((other for other in seen[size] if filecmp.cmp(path, other, shallow=False)), None):
                _link(path, twin)
            else:
                seen[size].append(path)


def _link(path: Path, target: Path) -> None:
    path.unlink()
    path.hardlink_to(target)
