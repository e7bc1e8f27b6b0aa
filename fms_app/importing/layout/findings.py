"""The inspections and works in a sheet's rows, however its columns lay them out."""

from collections.abc import Callable
from functools import cache
from typing import Any

from fms_app.errors import InputError
from fms_app.importing.layout.cells import CellReader
from fms_app.importing.layout.layouts import CROSSES, MARKS, UNMARKED, Column, mark_key
from fms_app.importing.profile import Profile
from fms_app.importing.scales import GradeReader, Vocabulary
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import sentences, tr
from fms_app.names import name_key

_NO_WORK = frozenset({"なし", "無", "無し", "none", "未", "未実施"})
NOT_INSPECTED = frozenset({"未点検", "未実施", "点検不可", "対象外", "未"})
_NOT_DONE = ("未", "予定", "要", "不要", "検討")


class Findings:
    """Lists are by row, with None where a row has nothing."""

    def __init__(self, reader: CellReader, kinds: list[Any], vocabulary: Vocabulary, grades: GradeReader) -> None:
        self._reader, self._kinds, self._vocabulary, self._grades = reader, kinds, vocabulary, grades

    def grades(self, columns: list[Column]) -> list[Any]:
        """One round's grades, from one column, several that must agree, or one column of marks for each grade."""
        grades = self._by_kind(columns[0], self._parser(columns[0]))
        for column in columns[1:]:
            for index, other in enumerate(self._by_kind(column, self._parser(column))):
                if grades[index] is None:
                    grades[index] = other
                elif other not in (None, grades[index]):
                    self._reader.reject(index, column.place, self._disagreement(column, columns[0], index))
        for column in (each for each in columns if each.mark):
            # Beside a ○ a cross means no. By itself it may as well mean yes.
            for index, cell in enumerate(self._reader.sheet.columns[column.place]):
                if cell and grades[index] is None and self._mark(cell) in CROSSES:
                    message = tr(
                        "{value!r} is the row's only mark, and could mean yes or no. Write ○ under the grade, or say "
                        'that it marks the grade (--grade "×=○").',
                        value=cell,
                    )
                    self._reader.reject(index, column.place, message)
        return grades

    def works(self, column: Column | None, restores: Column | None) -> list[Any]:
        """Every method that each row's word can mean. A work that the office does not list may say what it restores."""
        if column is None:
            return [None] * len(self._kinds)
        if restores:
            left = self._by_kind(restores, self._grades.rank)
            for text, kind, grade in set(
                zip(self._reader.read(column.place, parse_name), self._kinds, left, strict=True)
            ):
                if text and grade is not None:
                    try:
                        self._vocabulary.works_meant(text, kind)
                    except InputError:
                        self._vocabulary.works_of(kind)[text] = (None, grade)
        return self._by_kind(
            column, lambda text, kind: None if name_key(text) in _NO_WORK else self._vocabulary.works_meant(text, kind)
        )

    def remarked_works(self, column: Column, profile: Profile) -> list[Any]:
        def meant(note: str, kind: str) -> tuple[str, ...] | None:
            key = name_key(note)
            for phrase, work in profile.remarks.items():
                if name_key(phrase) in key and not key.partition(name_key(phrase))[2].lstrip("をがはの").startswith(
                    _NOT_DONE
                ):
                    return self._vocabulary.works_meant(work, kind)
            return None

        return self._by_kind(column, meant)

    def _mark(self, cell: str) -> str:
        return mark_key(self._grades.renamed(cell))

    def _parser(self, column: Column) -> Callable[[str, str], int | None]:
        def marked(text: str, kind: str) -> int | None:
            if self._mark(text) not in MARKS | UNMARKED:
                raise InputError(tr("{value!r} is not a mark. Write ○, or leave it blank.", value=text))
            return self._grades.rank(column.mark, kind) if self._mark(text) in MARKS else None

        def written(text: str, kind: str) -> int | None:
            try:
                return None if name_key(text) in NOT_INSPECTED else self._grades.rank(text, kind)
            except InputError as error:
                way_out = tr("Or say which grade it stands for (--grade WORD=GRADE).")
                raise InputError(sentences(str(error), way_out)) from None

        return marked if column.mark else written

    def _disagreement(self, column: Column, first: Column, index: int) -> str:
        if column.mark:
            return tr("More than one grade is marked. Leave one.")
        return tr(
            "{value!r} disagrees with column {other}. Correct one, or say which column is the grade "
            "(--column grade=HEADING).",
            value=self._reader.sheet.columns[column.place][index],
            other=first.label,
        )

    def _by_kind(self, column: Column, parse: Callable[[str, str], Any]) -> list[Any]:
        faults = False

        @cache
        def outcome(text: str | None, kind: str | None) -> Any:
            nonlocal faults
            try:
                return parse(text, kind) if text and kind else None
            except InputError as error:
                faults = True
                return error

        values = list(map(outcome, self._reader.read(column.place, str), self._kinds))
        for index, value in enumerate(values) if faults else ():
            if isinstance(value, InputError):
                self._reader.reject(index, column.place, str(value))
                values[index] = None
        return values
