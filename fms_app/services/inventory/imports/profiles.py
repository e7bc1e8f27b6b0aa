"""Import profiles, which say how to read one source's files (docs/files.md, "Profiles")."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import tomli_w

from fms_app.bundle import bundled
from fms_app.errors import InputError
from fms_app.files import make_folder, write_bytes
from fms_app.importing.formats.header import find_header
from fms_app.importing.layout.columns import lexicon
from fms_app.importing.opening import open_grids
from fms_app.importing.profile import Profile
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import current_language, tr
from fms_app.names import name_key
from fms_app.services.runs import log_run
from fms_app.services.selection import not_found
from fms_app.services.settings.files import read_toml, validated
from fms_app.store.database import Database
from fms_app.store.records import profiles


@dataclass(frozen=True)
class Survey:
    """A first look at a file: its sheets, the saved profiles, and the name of the one that fits its header."""

    sheets: list[str]
    profiles: dict[str, Profile]
    fitting: str | None


def saved_profiles(database: Database) -> dict[str, Profile]:
    """The profiles kept in the database, by name."""
    with database.read() as connection:
        return {row.name: Profile.model_validate(tomllib.loads(row.profile)) for row in profiles.load(connection)}


def find_profile(database: Database, name_or_file: str) -> Profile:
    """The profile in a TOML file, or, if there is no such file, the saved one of that name."""
    saved, path = {name_key(name): profile for name, profile in saved_profiles(database).items()}, Path(name_or_file)
    if name_key(name_or_file) in saved and not path.is_file():
        return saved[name_key(name_or_file)]
    return validated(Profile, read_toml(path), path.name)


def survey(database: Database, path: Path) -> Survey:
    """List a file's sheets, and look for a saved profile made for its header. An unreadable file has no sheets."""
    with database.read() as connection:
        rows = profiles.load(connection)
    saved, fitting = saved_profiles(database), None
    sheets: list[str] = []
    for encoding in dict.fromkeys([None, *(profile.encoding for profile in saved.values())]):
        try:
            grids, sheets = open_grids(path, lexicon(Profile()), Profile(encoding=encoding))
        except InputError:
            continue  # the preview says why
        tops = [_keys(row) for grid in grids for row in grid.top]
        fitting = next((row.name for row in rows if row.header in tops), None)
        break
    return Survey(sheets, saved, fitting)


def save_profile(database: Database, name: str, profile: Profile, example: Path) -> str:
    """Keep a profile in the database, to be offered for any file with the header of `example`.

    Returns the name as it was stored.
    """
    if not (name := parse_name(name)):
        raise InputError(tr("A profile needs a name."))
    grid = open_grids(example, lexicon(profile), profile)[0][0]
    row = find_header(grid.top, lexicon(profile), profile.header_row).row
    with database.write() as connection:
        profiles.save(
            connection,
            profiles.ProfileRow(name, profile_text(profile), _keys([*grid.top, []][min(row - 1, len(grid.top))])),
        )
        log_run(connection, "save profile", name, {"profile": profile_text(profile)})
    return name


def delete_profile(database: Database, name: str) -> None:
    """Delete a saved profile. Raises `InputError` if none has that name."""
    if name_key(name) not in map(name_key, known := saved_profiles(database)):
        raise not_found(tr("Profile"), name, list(known))
    with database.write() as connection:
        profiles.remove(connection, name)
        log_run(connection, "delete profile", name, {})


def profile_text(profile: Profile) -> str:
    """A profile as TOML, with only the keys that differ from the defaults."""
    return tomli_w.dumps(profile.model_dump(exclude_defaults=True))


def copy_templates(folder: Path) -> list[Path]:
    """Put blank import files with the usual headings, in the user's language, in a folder, and return their paths.

    One that is already there is left alone.
    """
    made = []
    make_folder(folder)
    for template in sorted(bundled("resources", "templates").glob(f"*-{current_language()}.csv")):
        if not (folder / template.name).exists():
            write_bytes(folder / template.name, template.read_bytes())
        made.append(folder / template.name)
    return made


def _keys(row: list[str]) -> list[str]:
    return [name_key(cell) for cell in row if cell] or [""]
