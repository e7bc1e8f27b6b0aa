"""Bring the gettext catalogues into step with the source: `python run.py translations`.

New texts are added to each fms.po, unused ones are dropped, and fms.mo is compiled from it. Calls are found in the
syntax tree, since before Python 3.12 neither Babel nor xgettext sees one inside an f-string. The command's help
needs no marking, since it is read from the commands themselves.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from fms_app.cli.commands import help_texts

FOLDER = Path(__file__).resolve().parent
SOURCE = FOLDER.parent.parent / "fms_app"


def calls() -> Iterator[tuple[str, str, ast.Call]]:
    """Every call in the source, with its file and the name called."""
    for path in sorted(SOURCE.rglob("*.py")):
        found = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call)]
        for call in sorted(found, key=lambda node: (node.lineno, node.col_offset)):
            yield path.relative_to(SOURCE).as_posix(), getattr(call.func, "id", getattr(call.func, "attr", "")), call


def fields(text: str) -> set[str]:
    """The names between braces."""
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def template() -> Catalog:
    """The texts that the source marks. A comment names any values that a translation may use besides its fields."""
    catalogue = Catalog()
    for file, name, call in calls():
        marking = call
        if name == "tr" and getattr(getattr(call.args[0], "func", None), "id", "") == "in_context":
            name, marking = "in_context", call.args[0]
        texts = [each.value for each in marking.args[:2] if isinstance(each, ast.Constant)]
        if name in ("tr", "later", "trn", "in_context") and marking.args and isinstance(marking.args[0], ast.Constant):
            spare = sorted({keyword.arg for keyword in call.keywords if keyword.arg} - fields(texts[-1]))
            catalogue.add(
                tuple(texts) if name == "trn" else texts[-1],
                locations=[(f"fms_app/{file}", None)],
                auto_comments=[f"Also given: {' '.join(spare)}"] if spare else [],
                context=texts[0] if name == "in_context" else None,
            )
    for context, text in help_texts():
        catalogue.add(text, context=context)
    return catalogue


def read(path: Path) -> Catalog:
    """One language's fms.po."""
    with path.open("rb") as stream:
        return read_po(stream)


def update(path: Path, texts: Catalog) -> int:
    """Rewrite one fms.po and its fms.mo, and return how many texts still need translating."""
    catalogue = read(path)
    catalogue.update(texts, no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.flags.discard("python-format")  # "5% of" only looks like one
        if message.auto_comments:  # gettext's own check would refuse the further fields
            message.flags.discard("python-brace-format")
    with path.open("wb") as stream:
        write_po(stream, catalogue, width=120, ignore_obsolete=True)
    with path.with_suffix(".mo").open("wb") as stream:
        write_mo(stream, catalogue)
    return sum(not all(each.string if each.pluralizable else [each.string]) for each in catalogue if each.id)


if __name__ == "__main__":
    texts = template()
    for path in FOLDER.glob("*/LC_MESSAGES/fms.po"):
        print(f"{path.relative_to(FOLDER)}: {update(path, texts)} to translate", file=sys.stderr)
