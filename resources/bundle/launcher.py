"""What `fms` and `fms-window` run in the bundle."""

import os
import sys


def prepare() -> None:
    # This process has read the path to its libraries. A browser or `lp` that it starts must not use them.
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original


if __name__ == "__main__":
    prepare()
    from fms_app.cli.main import main

    main()
