"""What an import found in each file, and what it did."""

from bisect import bisect_left
from collections import Counter
from dataclasses import asdict, dataclass, replace
from itertools import chain, islice

from fms_app.importing.layout.layouts import CROSSES, Column
from fms_app.importing.rows import CheckedFile
from fms_app.importing.sheet import Rejection
from fms_app.importing.vocabulary.numbers import has_no_value
from fms_app.importing.vocabulary.words import REPAIR_REMARK
from fms_app.services.inventory.imports.changes import Changes
from fms_app.services.inventory.imports.checks import Check
from fms_app.services.inventory.imports.merging import State
from fms_app.services.runs import Json

PREVIEW_ROWS = 200
_MOST_WORDS = 200


@dataclass(frozen=True)
class FileSummary:
    """How one file or sheet was read, and what became of its rows.

    `source` is the file's index among those given. `fault` says why it cannot be imported at all. `states` counts its
    rows, and `cells` holds, by row number, the first rows of each state and every bad one. `grade_words` and
    `repair_remarks` are the different grades written in it and the repairs named in its notes, and `crosses` those
    among its marks, for a profile to map.
    """

    source: int
    name: str
    encoding: str
    header_row: int
    rows: int
    columns: list[Column]
    fault: str | None
    states: Counter[State]
    cells: dict[int, tuple[State, list[str]]]
    rejected: list[Rejection]
    grade_words: list[str]
    repair_remarks: list[str]
    crosses: list[str]


def summarise(source: int, file: CheckedFile, states: dict[int, State], objections: list[Rejection]) -> FileSummary:
    """Count a merged file's rows by state, and pick those to show in a preview.

    `states` has, by row number, the rows that were taken and were not new. `objections` are those that the merge
    rejected.
    """
    sheet, rejected = file.sheet, sorted([*file.rejections, *objections], key=lambda rejection: rejection.row)
    states = states | {each.row: "conflict" if each.conflict else "bad" for each in rejected}
    counts, seen = Counter(states.values()), Counter[State]()
    counts["new"] = 0 if file.fault else len(sheet.rows) - len(states)
    shown = {*sheet.rows[:PREVIEW_ROWS], *(each.row for each in rejected)}
    for row, state in states.items():
        seen[state] += 1
        if seen[state] <= PREVIEW_ROWS:
            shown.add(row)
    shown.update(islice((row for row in sheet.rows if row not in states), PREVIEW_ROWS))
    cells: dict[int, tuple[State, list[str]]] = {}
    for row in sorted(shown):
        index = bisect_left(sheet.rows, row)
        extra = sheet.overlong.get(row, [])[sum(not column.constant for column in file.columns) :]
        cells[row] = states.get(row, "new"), [*(sheet.columns[column.place][index] for column in file.columns), *extra]

    def different(name: str) -> list[str]:
        places = [column.place for column in file.columns if column.name == name and not column.mark]
        return [
            cell for cell in dict.fromkeys(chain(*(sheet.columns[place] for place in places))) if not has_no_value(cell)
        ]

    remarks = dict.fromkeys(found[0] for note in different("note") if (found := REPAIR_REMARK.search(note)))
    words = different("grade")[:_MOST_WORDS], list(remarks)[:_MOST_WORDS]
    return FileSummary(
        source,
        sheet.file,
        sheet.encoding,
        sheet.header_row,
        len(sheet.rows),
        file.columns,
        file.fault,
        counts,
        cells,
        rejected,
        *words,
        sorted({cell for each in file.columns if each.mark for cell in set(sheet.columns[each.place])} & CROSSES),
    )


@dataclass(frozen=True)
class ImportResult:
    """What an import found and did, or what a dry run would do.

    `changes` is what the good rows make, whether or not they were `written`. `warnings` are cautions that stop nothing,
    and `refused` means that bad rows or faults stopped it. `run` is its number in the history, if it changed anything.
    `checks` are the differences from the ledger, which are also the first warnings. `duplicates` counts the rows that
    only repeat an earlier one.
    """

    files: list[FileSummary]
    changes: Changes
    warnings: list[str]
    refused: bool
    written: bool
    checks: list[Check]
    duplicates: int
    run: int | None = None

    @property
    def rejected(self) -> list[Rejection]:
        """Every reason for which a row was rejected, by file and row. One row may have several."""
        return [rejection for file in self.files for rejection in file.rejected]

    @property
    def faults(self) -> list[str]:
        """Why each file that cannot be imported at all cannot be, such as for a missing column."""
        return list(dict.fromkeys(file.fault for file in self.files if file.fault))

    @property
    def bad_rows(self) -> int:
        """The number of rows rejected, counting each once."""
        return sum(len({rejection.row for rejection in file.rejected}) for file in self.files)

    def of_source(self, source: int) -> FileSummary | None:
        """One file's first table with a fault, or else its first, with the words of all its tables."""
        tables = sorted((each for each in self.files if each.source == source), key=lambda each: not each.fault)

        def joined(name: str) -> list[str]:
            return list(dict.fromkeys(word for each in tables for word in getattr(each, name)))

        words = joined("grade_words"), joined("repair_remarks"), joined("crosses")
        return replace(tables[0], grade_words=words[0], repair_remarks=words[1], crosses=words[2]) if tables else None

    def count(self, state: State) -> int:
        """The number of rows in one state, over all the files."""
        return sum(file.states[state] for file in self.files)

    def to_json(self) -> Json:
        """The result as `--json` prints it. A refused import shows no changes."""
        files = [
            {
                "file": file.name,
                "encoding": file.encoding,
                "header_row": file.header_row,
                "rows": file.rows,
                "columns": {column.heading: column.name or "attribute" for column in file.columns},
            }
            for file in self.files
        ]
        return {
            **asdict(Changes() if self.refused else self.changes),
            "unchanged": self.count("unchanged"),
            "conflicts": self.count("conflict"),
            "duplicates": self.duplicates,
            "checks": [{"code": each.code, "message": each.message} for each in self.checks],
            "written": self.written,
            "run": self.run,
            "rejected": [dict(vars(rejection)) for rejection in self.rejected],
            "warnings": self.warnings,
            "files": files,
        }
