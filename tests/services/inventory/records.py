"""The inventory as short lines of text, to compare with what a file should give."""

from fms_app.services.inventory.exports import export
from fms_app.services.records import load_records
from fms_app.services.settings.sections.selection import Selection


def exported(database, part):
    return export(load_records(database, Selection()), part).to_json()["rows"]


def lines(database, part="inspections", columns=("facility", "direction", "lane", "number", "date", "grade")):
    return sorted(" ".join(str(row[name]) for name in columns if row.get(name)) for row in exported(database, part))


def ledger(*directions, count=6, tunnel="青葉トンネル"):
    rows = (f"{tunnel},{side},900,{n},2005/4/1\n" for side in directions or ("上り",) for n in range(1, count + 1))
    return "トンネル名,上下区分,延長,灯具番号,設置年月日\n" + "".join(rows)
