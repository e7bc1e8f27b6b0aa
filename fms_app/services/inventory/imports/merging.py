"""Judging one row against the draft, and taking it in whole or not at all."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

from fms_app.importing.rows import Figures, Place, Row
from fms_app.importing.scales import WorkGrades
from fms_app.importing.vocabulary.words import FAILURE, INSTALLATION, REPLACEMENT, as_typed, lighting_of
from fms_app.language import listed, tr
from fms_app.names import column_name, grade_name, name_key
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, Objection, TubeDraft
from fms_app.store.records.additions import number_key

# What to do where a file and the records disagree: reject the row, keep the record, or take the file's word.
Conflicts = Literal["stop", "keep", "replace"]
State = Literal["new", "changed", "unchanged", "conflict", "bad"]


class Merger:
    """Takes an import's rows into a draft of the inventory, settling disagreements as `conflicts` says.

    `work_grades` has the works that can be recorded, by kind of asset. The rules are in docs/files.md, "Bad rows and
    conflicts".
    """

    _tube: TubeDraft
    _by_number: dict[str, list[AssetDraft]]

    def __init__(self, draft: Draft, work_grades: Mapping[str, WorkGrades], conflicts: Conflicts) -> None:
        self.draft, self.work_grades, self.conflicts = draft, work_grades, conflicts
        self.settled = 0  # conflicts that `conflicts` decided
        self.varying: Counter[str] = Counter()  # by label, columns that describe one asset or tube differently
        self._last_figures: tuple[TubeDraft, Figures, str] | None = None
        self._last_place: Place | None = None
        self._last_kind = ""

    def merge(self, row: Row, has_lanes: bool, may_add: bool = True) -> tuple[AssetDraft, State]:
        """Take one row into the draft, and return its asset and what became of the row.

        `has_lanes` says whether its file has a column of lanes, and `may_add` whether it may add an asset. Raises
        `Objection`, having changed nothing, if the row cannot be taken.
        """
        if row.place is not self._last_place or row.kind is not self._last_kind:  # a file's rows come tube by tube
            self._tube = self.draft.tube_at(row.place)
            self._by_number = self.draft.assets_of(self._tube, row.kind)
            self._last_place, self._last_kind = row.place, row.kind
        tube, by_number, key = self._tube, self._by_number, number_key(row.number)
        if (namesakes := by_number.get(key)) is None or (len(namesakes) == 1 and not (has_lanes or row.lane)):
            known = namesakes[0] if namesakes else None
        else:
            known = _in_lane(namesakes, row, has_lanes or bool(row.lane))
        if not (known or may_add):
            raise Objection(
                "number", tr("The inventory has no such asset, and a work list adds none. Check the place and number.")
            )
        if (
            known
            and row.grade is not None
            and row.date
            and row.date not in known.inspections
            and self._only_inspects(row, known, tube)
        ):
            known.inspections[row.date] = _found(row.grade, row.note or "")
            return known, "new"
        asset = known or AssetDraft(None, row.lane or "", row.number)
        when, settled = row.date or "", self.settled
        before = (asset.installed, asset.kp, asset.attributes)

        same_figures = self._last_figures == (tube, row.figures, when)
        take_length = same_figures or self._judge_length(tube, row)
        installed, superseded = (
            (asset.installed, None) if row.installed == asset.installed else self._judge_installation(asset, row)
        )
        take_grade = row.grade is not None and (when not in asset.inspections or self._judge_grade(asset, row, when))
        work = self._which_work(asset, row) if row.works else None
        take_work = work is not None and self._judge_cost(asset, row, work)

        is_new = (
            known is None or (take_grade and when not in asset.inspections) or (take_work and work not in asset.works)
        )
        if known is None:
            by_number.setdefault(key, []).append(asset)
        if not same_figures:
            self._describe_tube(tube, row.figures, when, take_length)
            self._last_figures = (tube, row.figures, when)
        if row.kp is not None or row.attributes:
            self._describe_asset(asset, row, when)
        asset.installed = installed
        if superseded:
            asset.works[superseded, INSTALLATION] = (None, "")
        if take_grade and row.grade is not None:
            asset.inspections[when] = _found(row.grade, row.note or asset.inspections.get(when, (0, ""))[1])
        if take_work and work is not None:
            asset.works[work] = (row.cost, row.note or asset.works.get(work, (None, ""))[1])
        if row.note and row.grade is None and work is None:
            asset.attributes = asset.attributes | {"remark": row.note}  # a ledger's remark is about the asset
        if is_new and self.settled == settled:
            return asset, "new"
        changed = take_grade or take_work or superseded or before != (asset.installed, asset.kp, asset.attributes)
        return asset, "conflict" if self.settled > settled else "changed" if changed else "unchanged"

    def _only_inspects(self, row: Row, asset: AssetDraft, tube: TubeDraft) -> bool:
        """Whether the row says nothing new of its asset or tube, as most rows of a large file do."""
        plain = row.works is None and row.kp is None and not row.attributes and row.installed in (asset.installed, None)
        return plain and self._last_figures == (tube, row.figures, row.date)

    def _conflict(self, column: str, value: object, known: object) -> bool:
        """Settle a disagreement between the file and the records, and return whether to take the file's value."""
        if self.conflicts == "stop":
            message = tr(
                "{value} conflicts with {known}, which the records or an earlier row give. Correct it, or say "
                "which to use (--conflicts keep or replace).",
                value=value,
                known=known,
            )
            raise Objection(column, message, (value, known))
        self.settled += 1
        return self.conflicts == "replace"

    def _judge_length(self, tube: TubeDraft, row: Row) -> bool:
        given, known = row.figures.length_m, tube.figures["length_m"]
        return (
            given is None or known is None or given == known or self._conflict("length_m", f"{given:g}", f"{known:g}")
        )

    def _judge_installation(self, asset: AssetDraft, row: Row) -> tuple[str | None, str | None]:
        """The installation date to hold, and one to keep as that of an earlier asset in the same place."""
        given, known = row.installed, asset.installed
        if given is None or known is None or given == known or (given, INSTALLATION) in asset.works:
            return known or given, None
        earlier, later = sorted((given, known))
        # A yearly ledger shows a replacement as a new date. Only a record in between tells that from a slip.
        seen = [*asset.inspections, *([row.date] if row.grade is not None and row.date else [])]
        ends = [*asset.works, *((row.work_date or "", name) for name in row.works or ())]
        seen += [day for day, name in ends if name in (FAILURE, REPLACEMENT)]
        if any(earlier < day <= later for day in seen):
            return later, earlier
        return (given if self._conflict("installed", given, known) else known), None

    def _judge_grade(self, asset: AssetDraft, row: Row, when: str) -> bool:
        grade, note = asset.inspections[when]
        if grade == row.grade:
            return bool(row.note) and not note
        grades = list(map(grade_name, self.draft.kinds[row.kind].grades))
        return self._conflict("grade", grades[row.grade or 0], f"{grades[grade]} ({when})")

    def _judge_cost(self, asset: AssetDraft, row: Row, work: tuple[str, str]) -> bool:
        if work not in asset.works:
            return True
        known = asset.works[work][0]
        if row.cost is None or row.cost == known:
            return False
        return known is None or self._conflict("cost", f"{row.cost:,.0f}", f"{known:,.0f}")

    def _which_work(self, asset: AssetDraft, row: Row) -> tuple[str, str]:
        """The date and name of a row's work. Where one word names two methods, the grade last found tells which."""
        day, meant = row.work_date or "", row.works or ()
        if len(meant) == 1:
            return day, meant[0]
        found = {when: grade for when, (grade, _) in asset.inspections.items() if when <= day}
        if row.grade is not None and row.date and row.date <= day:
            found[row.date] = row.grade
        for name in meant:
            if found and self.work_grades[row.kind][name][0] == found[max(found)]:
                return day, name
        methods = listed(list(map(as_typed, meant)))
        message = tr("The grade last found does not tell which of {methods} this is. Write one.", methods=methods)
        raise Objection("work", message)

    def _describe_tube(self, tube: TubeDraft, figures: Figures, when: str, take_length: bool) -> None:
        """Take a row's figures for its tube. Traffic changes over the years, so the latest row has the last word."""
        for name, known in tube.figures.items():
            given = getattr(figures, name)
            if given is None or given == known or (name == "length_m" and not take_length):
                continue
            if known is not None and name != "length_m":
                self.varying[column_name(name)] += known != tube.stored[name] or tube.used
            if known is None or name == "length_m" or when >= tube.described:
                tube.figures[name] = given
        tube.facility.facility_type = figures.facility_type or tube.facility.facility_type
        tube.used, tube.described = True, max(when, tube.described)

    def _describe_asset(self, asset: AssetDraft, row: Row, when: str) -> None:
        latest = when >= asset.described
        if row.kp is not None and (latest or asset.kp is None):
            asset.kp = row.kp
        if not asset.attributes:
            asset.attributes = row.attributes
        elif row.attributes and row.attributes != asset.attributes:
            merged, spelt = {**asset.attributes}, {name_key(name): name for name in asset.attributes}
            for heading, value in row.attributes.items():
                name = spelt.get(name_key(heading), heading)
                differs = name in merged and name_key(merged[name]) != name_key(value)
                if differs and asset.described:
                    self.varying[column_name(name)] += 1
                if name not in merged or (differs and latest):
                    merged[name] = value
            asset.attributes = merged
        if latest:
            asset.described = when


@lru_cache(maxsize=1024)
def _found(grade: int, note: str) -> tuple[int, str]:
    """A grade and note as one cached tuple, so that equal findings share their memory."""
    return grade, note


def _in_lane(namesakes: list[AssetDraft], row: Row, has_lanes: bool) -> AssetDraft | None:
    """The asset that a row means among those with its number, or None for a new one.

    Numbering may restart in each lane, so a file without lanes can only name a number that is used once.
    """
    lane = name_key(row.lane) if row.lane else ""
    # An asset with no lane is not the only one meant, if its namesake is another kind of lighting.
    is_unclear = (
        not has_lanes
        and len(namesakes) > 1
        and not lighting_of(row.attributes)
        and any(lighting_of({"": each.lane}) for each in namesakes)
    )
    for asset in () if is_unclear else namesakes:
        if asset.lane == lane or name_key(asset.lane) == lane:
            return asset
    if has_lanes:
        return None
    if len(namesakes) > 1:
        lanes = listed([asset.lane or "–" for asset in namesakes])
        raise Objection(
            "number", tr("{value!r} is in the lanes {lanes}. Give the lane.", value=row.number, lanes=lanes)
        )
    return namesakes[0]
