"""Finding the texts that the source marks for translation."""

import ast
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "fms_app"
# The argument of each marking function that keys the catalogue.
KEY_ARGUMENT = {"tr": 0, "later": 0, "trn": 1}


def calls():
    for path in sorted(SOURCE.rglob("*.py")):
        found = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call)]
        for call in sorted(found, key=lambda node: (node.lineno, node.col_offset)):
            yield path.relative_to(SOURCE).as_posix(), getattr(call.func, "id", getattr(call.func, "attr", "")), call


def marked():
    """(file, text, the call), in the order of the source."""
    for file, name, call in calls():
        if name in KEY_ARGUMENT and isinstance(text := call.args[KEY_ARGUMENT[name]], ast.Constant):
            yield file, text.value, call
