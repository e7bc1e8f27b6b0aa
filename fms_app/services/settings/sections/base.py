"""What all sections have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """One section of a settings file: frozen, and refusing any key that it does not know.

    Its validator is built when it is first used. A section within another has a `default_factory`, since a default
    instance would have it built on import.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        str_strip_whitespace=True,
        validate_default=True,
        defer_build=True,
    )
