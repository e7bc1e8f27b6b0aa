"""The steps of the build. Only a folder that has passed its trial reaches `dist`."""

import platform
import shutil
import sys
from pathlib import Path

from fms_app import __version__
from fms_app.presentation.manual import write_manual

from . import ROOT, BuildError
from .freezing import freeze
from .libraries import check_libraries
from .notices import write_notices
from .origins import components
from .shrinking import shrink
from .trial import try_out

BUILD, DIST = ROOT / "build" / "bundle", ROOT / "dist"


def build() -> None:
    if sys.platform not in ("linux", "win32"):
        raise BuildError("The bundle can be built on Linux or Windows only.")
    name = f"FMS-{__version__}-{platform.system()}-{platform.machine()}".lower()
    for old in (BUILD, DIST / "FMS"):
        if old.exists():
            shutil.rmtree(old)
    for archive in DIST.glob(f"{name}.*"):
        archive.unlink()

    print("Collecting the program; this takes a few minutes.", flush=True)
    folder, sources = freeze(BUILD)
    write_notices(folder, components(sources))
    write_manual(folder)
    if sys.platform == "linux":
        shrink(folder)
        check_libraries(folder)
    print("Trying it out.", flush=True)
    try_out(folder)

    DIST.mkdir(exist_ok=True)
    packed = Path(shutil.make_archive(str(BUILD / name), "zip" if sys.platform == "win32" else "gztar", BUILD, "FMS"))
    for made in (folder, packed):
        shutil.move(made, DIST)
        print(f"Built {Path(DIST.name, made.name)}: {megabytes(DIST / made.name):.0f} MB")


def megabytes(path: Path) -> float:
    """A file that has two names counts once."""
    files = [each.lstat() for each in (path, *path.rglob("*")) if not each.is_dir()]
    return sum({file.st_ino: file.st_size for file in files}.values()) / 1e6


if __name__ == "__main__":
    try:
        build()
    except BuildError as error:
        sys.exit(f"No bundle was built. {error}")
