"""The one way in which a report, table or chart reaches a file (docs/files.md, "What is never overwritten")."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fms_app.errors import InputError
from fms_app.files import check_target, replacing
from fms_app.language import listed, tr

PDF, WORKBOOK, TABLES, CHART, SETTINGS = (".pdf",), (".xlsx",), (".csv", ".xlsx"), (".png", ".svg"), (".toml",)
# Endings that promise a format. Any other, such as .txt or none, is the user's own affair.
_FORMATS = {*PDF, *TABLES, *CHART, *SETTINGS, ".xls", ".xlsm", ".xlsb", ".ods", ".doc", ".docx", ".db", ".zip"}


def check_output(path: Path, endings: tuple[str, ...]) -> None:
    """Refuse a name that would lose something or mislead. `endings` are those of the formats that can be written."""
    check_target(path)
    if (ending := path.suffix.lower()) not in endings and (ending in _FORMATS or endings == CHART):
        message = tr(
            "{file} cannot be written in that format. End its name in {endings}.", file=path, endings=listed(endings)
        )
        raise InputError(message)
    if path.is_file() and set(endings) <= set(TABLES):
        from fms_app.importing.filled_sheets import is_filled_in  # slow to import, and seldom needed

        if is_filled_in(path):
            raise InputError(
                tr(
                    "{file} is a work list that has been filled in, and was left as it is. Choose another name.",
                    file=path,
                )
            )


@contextmanager
def writing(path: Path, endings: tuple[str, ...]) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` once it is whole."""
    check_output(path, endings)
    with replacing(path) as draft:
        yield draft


def save(path: Path, endings: tuple[str, ...], content: bytes) -> None:
    with writing(path, endings) as draft:
        draft.write_bytes(content)
