"""The sheet that a crew fills in: FMS's own work list, come back with dates."""

import re

from fms_app.importing.profile import Profile
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary.headings import column_named
from fms_app.importing.vocabulary.numbers import has_no_value
from fms_app.names import name_key

# In English and Japanese. The four that FMS fills in only inform the crew.
NAMING = {
    "office": "管理事務所名",
    "route": "路線名",
    "facility": "トンネル名",
    "direction": "上下線区分",
    "kind": "設備区分",
    "lane": "車線区分",
    "number": "灯具番号",
}
PLANNED = {"last_found": "現況", "planned_job": "予定工種", "planned_price": "予定単価", "plan_reason": "計画理由"}
FILLED_IN = {"work_date": "施工日", "work": "工種", "cost": "費用", "note": "備考"}


def planned_columns(sheet: Sheet) -> dict[str, int]:
    """The places of the columns that FMS fills in; none unless `sheet` is a work list."""
    english = {_key(word): name for name, japanese in PLANNED.items() for word in (name, japanese)}
    planned = {english[_key(h)]: place for place, h in enumerate(sheet.header) if _key(h) in english}
    names = set(map(column_named, sheet.header))
    return (
        planned if "planned_job" in planned and "work" in names and (len(planned) > 1 or "work_date" in names) else {}
    )


def as_works(sheet: Sheet, profile: Profile) -> Profile | None:
    """If `sheet` is a work list, its dated rows get their planned job unless they name another.

    Returns the profile to read it with.
    """
    if not (planned := planned_columns(sheet)):
        return None
    places = {column_named(heading): place for place, heading in enumerate(sheet.header)}
    # A cost with no date also counts, so that the missing date is asked for.
    signs = [sheet.columns[places[name]] for name in ("work_date", "cost") if name in places]
    cells = zip(sheet.columns[places["work"]], sheet.columns[planned["planned_job"]], *signs, strict=True)
    sheet.columns[places["work"]] = [
        job if has_no_value(work) and not all(map(has_no_value, filled)) else work for work, job, *filled in cells
    ]
    if "number" in places:  # a row for an asset that was expected, and not found
        written = zip(sheet.columns[places["number"]], sheet.columns[places["work"]], strict=True)
        sheet.drop(
            {
                at
                for at, cells in enumerate(written)
                if all(map(has_no_value, cells)) and sheet.rows[at] not in sheet.overlong
            }
        )
    return profile.model_copy(
        update={"ignore": (*profile.ignore, *(sheet.header[place] for place in planned.values()))}
    )


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]", "", name_key(heading))
