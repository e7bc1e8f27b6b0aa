"""The observations that one family of models can use, with their covariates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.covariates import Design, Values, as_levels, design_matrix, levels_of, terms_of
from fms_app.core.hazards.fitting.families import LIFETIMES, Family, Problem
from fms_app.core.hazards.histories import Histories, Pairs, sift, unusable, usable_pairs
from fms_app.core.hazards.lives import Lives, lives_of, usable_lives
from fms_app.core.hazards.runs import Runs
from fms_app.errors import InputError
from fms_app.importing.vocabulary.words import grade_rank
from fms_app.language import listed, tr
from fms_app.services.deterioration.fitting.hidden import cleared_lives, cleared_years, misgraded_runs
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.models.groupings import Grouping
from fms_app.services.records import as_time
from fms_app.services.runs import Json

MOST_PARAMETERS = 300


@dataclass(frozen=True, eq=False)
class Sample:
    """The pairs or lives that one family is fitted to (docs/fitting.md, "What each model takes from the records").

    `columns` and `levels` are by covariate. `excluded` counts what was left out, by reason. `steps` are the pairs on
    which goodness of fit can be checked, and `grouping` is a benchmark's.
    """

    observations: Observations
    problem: Problem
    columns: dict[str, Values]
    levels: dict[str, tuple[str, ...]]
    excluded: dict[str, float]
    steps: Pairs | None
    grouping: Grouping | None = None

    @property
    def count(self) -> float:
        """How many pairs or lives there are, by weight."""
        data, runs = self.problem.data, self.problem.runs
        if runs is None or isinstance(data, Lives) or not self.observations.settings.grading_error:
            return float(data.weight.sum())
        return float(runs.weight @ ((runs.recorded >= 0).sum(axis=1) - (runs.start < 0)))

    @property
    def noun(self) -> str:
        """What `count` counts: pairs, lifetimes or histories."""
        if isinstance(self.problem.data, Pairs):
            return "pairs"
        return "lifetimes" if len(self.problem.grades) == 2 else "histories"

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the records and covariates that the sample was drawn from."""
        return self.observations.fingerprint(list(self.columns))

    def to_json(self) -> Json:
        """The keys that the JSON of every fit starts with."""
        return {"family": self.problem.family} | counts_json(self.count, self.excluded)

    @property
    def unused(self) -> int:
        """How many of the selected assets gave no observation; 0 for a table."""
        used = len(np.unique(self.problem.data.source))
        return int((self.observations.weights > 0).sum()) - used if self.observations.records else 0


@dataclass(frozen=True, eq=False)
class OnSample:
    """A result that rests on one sample."""

    sample: Sample

    @property
    def observations(self) -> Observations:
        """The records or the table that the sample was drawn from."""
        return self.sample.observations

    @property
    def family(self) -> Family:
        """The family of models that was fitted."""
        return self.sample.problem.family

    @property
    def grades(self) -> tuple[str, ...]:
        """The grades fitted, best first. A lifetime model merges all but the worst."""
        return tuple(self.sample.problem.grades)


@dataclass(frozen=True, eq=False)
class Inherited:
    """What a prior brings: its covariates' levels, and by source the time up to which it has counted the records."""

    levels: Mapping[str, tuple[str, ...]]
    until: Floats | None


def sample_of(
    observations: Observations, family: Family, as_lives: bool = False, prior: Inherited | None = None
) -> Sample:
    """Take from the observations what `family` can use, and build its design matrix.

    With `as_lives`, the Markov model takes the same histories as the multi-stage one, so that the two compare. With a
    `prior`, the sample may be empty.
    """
    asked, grades, data = observations.settings, observations.grades, observations.data
    columns = _columns(observations)
    grouping, until = observations.grouping(asked.by) if asked.by else None, prior.until if prior else None
    given = {observations.called(name): each for name, each in prior.levels.items()} if prior else {}
    known = grouping.group >= 0 if grouping else np.ones(len(observations.weights), dtype=bool)
    known &= ~np.isnan(design_matrix(terms_of(given), given, columns, len(known))).any(axis=1)
    for values in columns.values():
        known &= np.array([value is not None for value in values], dtype=bool)
    if family in LIFETIMES and len(grades) > 2 and isinstance(data, Histories):
        grades, data = ("/".join(grades[:-1]), grades[-1]), data.as_lifetimes(len(grades))
    if asked.watched_from and len(grades) > 2:
        raise InputError(
            tr(
                "The day that records began is only for lifetime models (--watched-from). Leave it out, or say that "
                "not all the work since installation is on record (--no-installation)."
            )
        )

    if asked.grading_error and family in LIFETIMES:
        raise InputError(tr("Grading error needs the Markov or multi-stage model. Choose one, or leave it out."))

    steps, runs, truncated = None, None, bool(asked.watched_from or (asked.cleared and len(grades) == 2))
    if not isinstance(data, Lives):
        pairs, cleared, excluded = _pairs(observations, data, len(grades), known, until)
        # A pair from before the ledger was cleared could not have ended in the worst grade, so it is no fair check.
        steps = None if asked.grading_error else pairs.where(cleared <= 0)
    rows: Pairs | Lives
    if not isinstance(data, Lives) and family == "markov" and not (as_lives or truncated):
        rows = pairs
        runs = Runs.of_pairs(pairs).cleared(cleared, len(grades) - 1) if (cleared > 0).any() else None
    else:
        rows, excluded = _lives(observations, data, len(grades), known, until)
        if asked.cleared and not truncated and isinstance(data, Histories) and len(rows.weight):
            runs = cleared_lives(rows, data, observations)
        steps = steps and steps.where(~np.isnan(steps.age) & ~steps.repaired & np.isin(steps.source, rows.source))
    if not (prior or len(rows.weight)):
        raise InputError(_nothing_to_fit(isinstance(rows, Pairs), excluded))
    if asked.grading_error:
        runs, jumps = misgraded_runs(observations, known, isinstance(rows, Lives))
        excluded |= {"improved": jumps} | ({"from_worst": 0.0} if isinstance(rows, Pairs) else {})
        runs = runs.where(np.isin(runs.source, rows.source)) if columns else runs  # whose levels are all known

    if not prior and len(grades) == 2 and isinstance(rows, Lives) and not rows.lower.any():
        raise InputError(
            tr("No part was ever recorded as working, so its life cannot be found. Import the rounds' other parts too.")
        )
    used = np.unique(rows.source).tolist()
    levels = given | {key: levels_of(key, [columns[key][row] for row in used]) for key in columns if key not in given}
    terms = terms_of(levels)
    acting = _acting(observations, grades)
    mask = np.array([[term.covariate in names for term in terms] for names in acting], dtype=bool)
    if mask.sum() > MOST_PARAMETERS:
        message = tr(
            "The fit has {count:,} effects, and the limit is {most}. Use fewer covariates.",
            count=mask.sum(),
            most=MOST_PARAMETERS,
        )
        raise InputError(message)
    design = Design(asked.link, terms, design_matrix(terms, levels, columns, len(known)), mask)
    # A pair that ends on the day of a failure always ends in one, so there would be nothing to check.
    checkable = steps if steps and len(steps.weight) and not observations.watch else None
    return Sample(
        observations, Problem(family, grades, rows, design, runs), columns, levels, excluded, checkable, grouping
    )


def counts_json(used: float, excluded: dict[str, float]) -> Json:
    """How many observations were used, and how many were left out for each reason."""
    return {"observations": count_json(used), "excluded": {why: count_json(count) for why, count in excluded.items()}}


def count_json(count: float) -> float | int:
    """A weighted count, as an integer if it is whole."""
    return int(count) if count.is_integer() else count


def _columns(observations: Observations) -> dict[str, Values]:
    asked = observations.settings
    categorical = set(map(observations.called, asked.categorical))
    names = dict.fromkeys(map(observations.called, asked.every_covariate))
    columns = {name: observations.covariate(name) for name in names}
    return {name: as_levels(values) if name in categorical else values for name, values in columns.items()}


def _acting(observations: Observations, grades: tuple[str, ...]) -> list[set[str]]:
    """The covariates of each stay."""
    asked = observations.settings
    acting = [set(map(observations.called, asked.covariates)) for _ in grades[:-1]]
    for grade, names in asked.by_grade.items():
        rank = grade_rank(grade, observations.grades[:-1])
        if rank is None:
            allowed = listed(observations.grades[:-1])
            raise InputError(
                tr("A covariate cannot act on grade {grade!r}. Choose from: {known}.", grade=grade, known=allowed)
            )
        acting[min(rank, len(acting) - 1)] |= set(map(observations.called, names))
    return acting


def _pairs(
    observations: Observations, data: Histories | Pairs, grade_count: int, known: Flags, until: Floats | None
) -> tuple[Pairs, Floats, dict[str, float]]:
    """The usable pairs, the `cleared_years` at the start of each, and what was left out."""
    if isinstance(data, Pairs):
        pairs, cleared, old = data, np.zeros(len(data.weight)), np.zeros(len(data.weight), dtype=bool)
    else:
        first = data.pair_starts(observations.settings.installation)
        pairs, cleared = data.pairs_from(first), cleared_years(data, observations)[first]
        old = data.time[first + 1] <= (-np.inf if until is None else until[data.source[first]])
    pairs = pairs.weighted(observations.weights)
    keep, excluded = sift(unusable(pairs, grade_count, known), pairs.weight * ~old)
    if until is not None and isinstance(data, Histories):
        excluded["counted_before"] = float(usable_pairs(pairs.where(old), grade_count, known)[0].weight.sum())
    return pairs.where(keep), cleared[keep], excluded


def _lives(
    observations: Observations, data: Histories | Pairs | Lives, grade_count: int, known: Flags, until: Floats | None
) -> tuple[Lives, dict[str, float]]:
    asked = observations.settings
    if isinstance(data, Pairs):
        raise InputError(tr("A table of pairs has no ages, so only the Markov model can be fitted to it."))
    if isinstance(data, Lives):
        lives, notes = replace(data, weight=observations.weights), {"improved": 0.0}
    else:
        lives, notes = lives_of(data, grade_count, observations.weights, asked.installation, until)
    for day in (asked.watched_from, grade_count == 2 and asked.cleared):
        lives = lives.left_truncated(as_time(day)) if day else lives
    lives, excluded = usable_lives(lives, known)
    return lives, notes | excluded


def _nothing_to_fit(of_pairs: bool, excluded: dict[str, float]) -> str:
    if excluded["missing_covariate"]:
        return tr("No usable record has a value for every covariate. Leave some of them out.")
    if of_pairs:
        return tr(
            "There is nothing to fit. An asset needs two inspections, or one and its installation date. "
            "Import more records, or correct a preset by expected life."
        )
    return tr(
        "There is nothing to fit. This model needs installation dates, and later inspections or failures. "
        "Import them; a column of the days of failures is `failed`. The Markov model can do with two inspections."
    )
