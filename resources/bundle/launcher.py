"""What `fms` and `fms-window` run in the bundle."""

import os
import sys
from pathlib import Path


def prepare() -> None:
    # On Windows, a program with no console has no streams.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115 - for the whole run
    # This process has read the path to its libraries. A browser or `lp` that it starts must not use them.
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
        # Qt's wheels have no plugin for fcitx, so Japanese could not be typed. But fcitx 5 also answers as IBus.
        if os.environ.get("QT_IM_MODULE", "").startswith("fcitx"):
            os.environ.update(QT_IM_MODULE="ibus", IBUS_USE_PORTAL="1")


if __name__ == "__main__":
    prepare()
    from fms_app.cli.main import main

    main()
