"""How an office says that its records were kept. Its answers are remembered for each kind of asset."""

from fms_app.services.runs import log_run
from fms_app.services.selection import find_kind
from fms_app.services.settings.files import as_toml, checked, parse_settings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import inputs

QUESTIONS = ("cleared", "installation", "replaced_when_found", "grading_error")  # keys of [fit]


def load_keeping(database: Database, kind: str) -> Settings | None:
    """The answers as settings, or None if the office has never been asked."""
    with database.read() as connection:
        text = inputs.load(connection, _key(connection, kind))
    return parse_settings(text) if text else None


def with_keeping(database: Database, settings: Settings, grading_error: bool = False) -> Settings:
    """The settings over the office's answers, where FMS is to choose the family for its records.

    The answer on `grading_error` is left out unless the analysis can allow for it.
    """
    chooses = settings.fit.family == "best" and not settings.fit.table
    if not (answers := chooses and load_keeping(database, settings.selection.kind)):
        return settings
    given = answers.fit.model_dump(exclude_unset=True, exclude=None if grading_error else {"grading_error"})
    return settings.over(checked({"fit": given}))


def save_keeping(database: Database, kind: str, answers: Settings) -> None:
    """Remember those of `QUESTIONS` that `answers` gives, in place of any before."""
    given = tuple(key for key in QUESTIONS if key in answers.fit.model_fields_set)
    text = as_toml(answers, fit=given) or "[fit]\n"  # not being sure is an answer too
    with database.write() as connection:
        inputs.save(connection, _key(connection, kind), text)
        log_run(connection, "save answers", find_kind(connection, kind).name, {}, text)


def _key(connection: Connection, kind: str) -> str:
    return f"record keeping {find_kind(connection, kind).id}"
