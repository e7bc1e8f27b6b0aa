"""On Linux, every library that the bundle links to must be in it, or be one that any desktop has."""

import re
import subprocess
from pathlib import Path

from . import BuildError
from .trimming import matches

# These must match the desktop's own drivers, fonts and printers, so a copy would do harm.
_ON_ANY_DESKTOP = (
    *("ld-linux*", "libc.*", "libdl.*", "libm.*", "libpthread.*", "libresolv.*", "librt.*", "libutil.*"),
    *("libcrypt.*", "libgcc_s.*", "libstdc++.*", "libuuid.*", "libz.*", "libzstd.*"),
    *("libEGL.*", "libGL.*", "libX11*", "libxcb.*", "libfontconfig.*", "libfreetype.*"),
    *("libdbus-1.*", "libglib-2.0.*", "libgthread-2.0.*", "libwayland-*", "libcups.*"),
)
_OPTIONAL = "libqgtk3.so"  # Qt uses its own dialogs where there is no GTK


def check_libraries(folder: Path) -> None:
    files = [path for path in folder.rglob("*.so*") if path.is_file() and re.search(r"\.so(\.[\d.]+)?$", path.name)]
    command: list[str | Path] = ["objdump", "--private-headers", *(path for path in files if path.name != _OPTIONAL)]
    headers = subprocess.run(command, capture_output=True, check=True, encoding="utf-8", errors="replace").stdout
    if lacking := missing(headers, {path.name for path in files}):
        raise BuildError(
            f"It needs {', '.join(lacking)}. Install what this system lacks (docs/bundle.md); "
            "for any other, check its licence and add it to resources/bundle/trimming.py."
        )


def missing(headers: str, shipped: set[str]) -> list[str]:
    """The libraries that `objdump` says are needed, and that a user might not have."""
    needed = set(re.findall(r"^\s+NEEDED\s+(\S+)", headers, re.MULTILINE))
    return sorted(name for name in needed - shipped if not matches(name, _ON_ANY_DESKTOP))
