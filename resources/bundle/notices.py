"""Writing THIRD-PARTY-NOTICES.txt, and the folder of licences that it points to."""

import shutil
import textwrap
from collections.abc import Sequence
from pathlib import Path

from . import BuildError, debian
from .origins import Component

_PREFACE = """Third-party notices
===================

FMS comes with the software below. The copyright notices and licences of each are in the folder named under it.
Where one refers to /usr/share/common-licenses, that text is in licences/common, or beside it.

FMSには以下のソフトウェアが含まれています。著作権表示とライセンスは、それぞれに示したフォルダーにあります。
"""


def write_notices(folder: Path, components: Sequence[Component]) -> None:
    if bare := [each.name for each in components if not each.texts or not all(map(Path.is_file, each.texts.values()))]:
        raise BuildError(
            f"No licence notice was found for {', '.join(bare)}. Put its text in resources/bundle/licences and name "
            "it in origins.py, or leave it out of the bundle."
        )
    entries = [_PREFACE]
    for component in sorted(components, key=lambda each: each.name.lower()):
        for name, source in component.texts.items():
            _copy(source, folder / "licences" / component.name / name)
            for cited in debian.cited_by(source.read_text(encoding="utf-8", errors="replace")):
                _copy(cited, folder / "licences" / "common" / f"{cited.name}.txt")
        entries.append(_entry(component))
    (folder / "THIRD-PARTY-NOTICES.txt").write_text("\n".join(entries), encoding="utf-8")


def _entry(component: Component) -> str:
    title = f"{component.name} {component.version}".strip()
    wrapper = textwrap.TextWrapper(116, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    lines = [title, "-" * len(title), f"licences/{component.name}", *map(wrapper.fill, component.remarks)]
    return "\n".join(lines) + "\n"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
