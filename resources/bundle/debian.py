"""The notices that Debian and Ubuntu keep for their packages."""

import re
import shutil
import subprocess
from pathlib import Path

COMMON_LICENCES = Path("/usr/share/common-licenses")


def package_of(library: str) -> str | None:
    """The installed package that has a library, such as `libssl.so.3`; or `libssl` in any version."""
    if not shutil.which("dpkg-query"):
        return None
    pattern = f"*-linux-*/{library}" + ("" if ".so" in library else "[.-]*.[0-9]*")
    found = subprocess.run(["dpkg-query", "--search", pattern], capture_output=True, encoding="utf-8", check=False)
    packages = re.findall(r"^([^\s:,]+)\S*: /", found.stdout, re.MULTILINE)
    return min(packages, default=None)


def copyright_of(package: str) -> Path:
    return Path("/usr/share/doc", package, "copyright")


def cited_by(text: str) -> list[Path]:
    """A `copyright` file gives the longer licences by reference."""
    names = set(re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", text))
    return [path for name in sorted(names) if (path := COMMON_LICENCES / name).is_file()]
