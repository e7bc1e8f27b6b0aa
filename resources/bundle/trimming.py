"""Which of the files that PyInstaller collects are shipped."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import PureWindowsPath

from fms_app.language import LANGUAGES

# All under the LGPL, unlike Qt's virtual keyboard, charts and Wayland compositor. pyqtgraph imports those for OpenGL.
QT_MODULES = (
    *("Core", "Gui", "Widgets", "PrintSupport", "Svg", "OpenGL", "OpenGLWidgets"),
    *("DBus", "XcbQpa", "WaylandClient", "WlShellIntegration"),
)
_QT_PLUGINS = (
    *(f"platforms/*q{name}*" for name in ("windows", "xcb", "wayland", "offscreen")),
    *("platforminputcontexts/*ibus*", "platforminputcontexts/*compose*"),  # fcitx 5 also answers as IBus
    *("platformthemes/*", "printsupport/*", "styles/*"),  # the desktop's file dialogs, printers and look
    *("iconengines/*", "imageformats/*qsvg*", "imageformats/*qico*"),
    *("wayland-decoration-client/*", "wayland-shell-integration/*xdg-shell*"),
)
# The builder's libraries that a desktop may lack, or have in another version. None is under the GPL alone.
_SYSTEM_LIBRARIES = (
    *("libxcb-*", "libxkbcommon*", "libpython3*", "libbz2.*", "libexpat.*", "libffi.*", "liblzma.*"),
    *("libmpdec.*", "libsqlite3.*", "libcrypto.*", "libssl.*"),
)
_UNUSED = (
    *(
        "*/notoserif*",
        "*/tests/*",
        "pyqtgraph/colors/*",
        "pyqtgraph/icons/peegee/*",
        "alembic/templates/*",
        "*.pyi",
        "*.pxd",
        "*.pyx",
    ),
    *("*.dist-info/record", "*.dist-info/direct_url.json", "*.dist-info/sboms/*", "pyside6/qtdbus.*"),
    *("*opengl32sw.dll", "api-ms-win-*", "ucrtbase.dll"),  # software OpenGL, and what is part of Windows 10
)


def is_shipped(target: str, source: str) -> bool:
    """`target` is the file's path under `_internal`, and `source` where it was found or what it is a link to."""
    path = PureWindowsPath(target.lower())  # which reads either kind of slash
    if matches(path.as_posix(), _UNUSED):
        return False
    if module := re.match(r"(?:lib)?qt6?(\w+)\.(?:so|dll|abi3|pyd)", path.name):
        return module[1] in map(str.lower, QT_MODULES) and "plugins" not in path.parts
    if path.parts[0] == "pyside6" and "plugins" in path.parts:
        return matches("/".join(path.parts[-2:]), _QT_PLUGINS)
    if path.parts[0] == "pyside6" and path.suffix == ".qm":
        return path.stem in (f"qtbase_{language}" for language in LANGUAGES)
    if len(path.parts) == 1 and matches(path.name, ["lib*.so*"]) and source.startswith("/"):
        return "site-packages" in source or matches(path.name, _SYSTEM_LIBRARIES)
    return True


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)
