"""The office's kinds, grades and works, as a file may add to them and spell them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.numbers import DecimalMark, number_or_text
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import listed, tr
from fms_app.names import grade_name, name_key

DEFAULT_KIND = "luminaire"
MOST_GRADES = 12
SCALE_MARK = "|"
_ALIKE = str.maketrans("〇◯✕✖☓", "○○×××")
# For each work, the grade that it treats, if any, and the one that it leaves.
WorkGrades = dict[str, tuple[int | None, int]]


@dataclass
class Vocabulary:
    """By kind's name. Reading a file adds the kinds and works that it defines. `tunnels` are keys of known ones."""

    scales: dict[str, tuple[str, ...]]
    works: dict[str, WorkGrades] = field(default_factory=dict)
    tunnels: frozenset[str] = frozenset()

    def kind(self, text: str) -> str:
        for name in self.scales:
            if words.kind_key(name) == words.kind_key(text):
                return name
        raise InputError(not_one_of(text, tuple(map(words.as_typed, self.scales))))

    def define(self, name: str, grades: tuple[str, ...]) -> str:
        name, grades = parse_name(name), checked_scale(grades)
        known = next((each for each in self.scales if words.kind_key(each) == words.kind_key(name)), None)
        if known is None:
            self.scales[name] = grades
        elif list(map(name_key, self.scales[known])) != list(map(name_key, grades)):
            message = tr(
                "{kind} already has the grades {known}, not {given}. Use those, or another name for the kind.",
                kind=words.as_typed(known),
                known=listed(list(map(grade_name, self.scales[known]))),
                given=listed(grades),
            )
            raise InputError(message)
        return known or name

    def works_of(self, kind: str) -> WorkGrades:
        if kind not in self.works:
            self.works[kind] = words.events(self.scales[kind])
        return self.works[kind]

    def works_meant(self, text: str, kind: str) -> tuple[str, ...]:
        if meant := words.works_meant(text, names := tuple(self.works_of(kind))):
            return meant
        raise InputError(not_one_of(text, tuple(words.as_typed(name) for name in names if name != words.INSTALLATION)))


class GradeReader:
    def __init__(
        self, scales: Mapping[str, tuple[str, ...]], profile: Profile, mark: DecimalMark | None = "point"
    ) -> None:
        self._scales, self._mark = scales, mark
        self._renamed = {name_key(word).translate(_ALIKE): grade for word, grade in profile.grades.items()}
        self._renamed |= {name_key(word): grade for word, grade in profile.grades.items()}
        self._bands = sorted(((lowest, grade) for grade, lowest in profile.bands.items()), reverse=True)

    def renamed(self, text: str) -> str:
        """What the profile says that a word stands for, or else the word. All the ways to write ○ are one."""
        return self._renamed.get(key := name_key(text), self._renamed.get(key.translate(_ALIKE), text))

    def rank(self, text: str, kind: str) -> int:
        name = self.renamed(text)
        if (
            self._bands
            and name_key(text) not in self._renamed
            and isinstance(score := number_or_text(text, self._mark), float)
        ):
            if score < self._bands[-1][0]:
                raise InputError(tr("{value!r} is below the lowest score of every grade. Correct it.", value=text))
            name = next(grade for lowest, grade in self._bands if score >= lowest)
        if (rank := words.grade_rank(name, self._scales[kind])) is None:
            raise InputError(not_one_of(name, tuple(map(grade_name, self._scales[kind]))))
        return rank

    def is_grade(self, text: str) -> bool:
        for kind in self._scales:
            with suppress(InputError):
                return self.rank(text, kind) >= 0
        return False


def checked_scale(grades: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(map(parse_name, grades))
    if (
        not 2 <= len(set(map(name_key, names))) == len(names) <= MOST_GRADES
        or not all(names)
        or any(SCALE_MARK in n for n in names)
    ):
        raise InputError(tr("Give 2 to {most} different grades, best first.", most=MOST_GRADES))
    return names


def not_one_of(text: str, allowed: tuple[str, ...]) -> str:
    return tr("{value!r} is not one of {allowed}. Correct it.", value=text[:60], allowed=listed(allowed))
