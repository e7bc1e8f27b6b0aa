"""Starting the window."""

import ctypes
import os
import sys

from fms_app.errors import InputError
from fms_app.language import tr

# Without one of these Qt aborts, and blames another.
_X_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def open_window(location: str | None, language_given: bool) -> None:
    if reason := why_no_window():
        raise InputError(reason)
    from fms_app.gui.app import run_window

    run_window(location, language_given)


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def why_no_window() -> str | None:
    if not has_display():
        return tr("There is no display for the window. `fms --help` lists the commands that need none.")
    uses_x = sys.platform == "linux" and not os.environ.get("WAYLAND_DISPLAY")
    if uses_x and os.environ.get("QT_QPA_PLATFORM", "xcb") == "xcb":
        missing = [package for library, package in _X_LIBRARIES.items() if not _loads(library)]
        if missing:
            return tr(
                "The window needs system libraries. On Debian or Ubuntu: apt install {packages}",
                packages=" ".join(missing),
            )
    return None


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
