"""A profile: the answers that one source's files cannot give for themselves."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from fms_app.importing.vocabulary.headings import HEADINGS
from fms_app.language import listed, tr
from fms_app.names import name_key

EVERY_SHEET = "*"


def _as_text(value: Any) -> Any:
    """TOML gives a bare 3 or 2021-04-01 a type of its own, but in a file they are text."""
    return value if isinstance(value, str | list | dict | bool) else str(value)


Text = Annotated[str, BeforeValidator(_as_text)]


class Profile(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    encoding: str | None = None
    sheet: Text | None = None
    header_row: Annotated[int, Field(ge=1, le=1000)] | None = None
    date_format: str | None = None
    decimal: Literal["point", "comma"] | None = None
    kind: Text | None = None
    scale: tuple[Text, ...] = ()  # the grades of `kind`, if the office does not have it yet
    no_value: tuple[Text, ...] = ()
    unlisted: Text | None = None  # the grade of a tube's assets that a round leaves out
    attributes: tuple[Text, ...] = ()  # headings that look like a column but are not it
    ignore: tuple[Text, ...] = ()
    columns: dict[str, Text] = {}  # column: its heading
    constants: dict[str, Text] = {}  # column: its value in every row
    grades: dict[str, Text] = {}  # the file's word: the grade
    bands: dict[str, float] = {}  # grade: its lowest score
    tunnels: dict[str, Text] = {}  # the file's name for a tunnel: the ledger's
    remarks: dict[str, Text] = {}  # words in a note: the work that they mean

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if unknown := [name for name in (*self.columns, *self.constants) if name not in HEADINGS]:
            message = tr(
                "{value!r} is not one of {allowed}. Correct it.", value=unknown[0], allowed=listed(list(HEADINGS))
            )
            raise ValueError(message)
        if self.scale and not self.kind:
            raise ValueError(tr("A scale needs the name of its kind."))
        if len(set(self.bands.values())) < len(self.bands):
            raise ValueError(tr("Each grade needs a lowest score of its own."))
        if len(set(map(name_key, self.columns.values()))) < len(self.columns):
            raise ValueError(tr("One heading cannot be two columns."))
        return self
