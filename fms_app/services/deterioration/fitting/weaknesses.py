"""The warnings about a fit to weak records (docs/fitting.md, "Weak records")."""

from collections.abc import Iterator

import numpy as np

from fms_app.core.hazards.fitting.diagnostics import age_spread
from fms_app.core.hazards.fitting.estimates import Estimates, Interval, MeanStays
from fms_app.core.hazards.lives import Lives
from fms_app.language import listed, tr, trn
from fms_app.names import grade_name
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.sample import Sample

STABLE_PAIRS = 2000  # what the thesis needed for stable results
_FEW_DEPARTURES = 30
# Ratios of an interval's ends.
_WIDE, _OPEN = 3, 100
_NARROW_AGES = 0.1  # as a standard deviation of log age
_OLD_AT_ENTRY = 0.8  # of the life
_FAR_BEYOND = 3  # times the oldest age


def upper_end(interval: Interval) -> float | None:
    """An interval's upper end, or None where the records set no useful bound."""
    return interval.high if interval.high <= _OPEN * interval.low else None


def weaknesses(sample: Sample, estimates: Estimates, mean_stays: MeanStays) -> Iterator[str]:
    """Those that lower a fit's rank: few departures from a grade, a wide interval, or nearly equal ages."""
    lives = sample.problem.data
    for stay, grade in enumerate(map(grade_name, sample.problem.grades[:-1])):
        life, shape = mean_stays.life(stay), estimates.shape(stay)
        if estimates.departures[stay] < _FEW_DEPARTURES:
            yield trn(
                "The records show only {n:,.0f} asset leaving grade {grade}, so its stay is uncertain. Use "
                "more records.",
                "The records show only {n:,.0f} assets leaving grade {grade}, so its stay is uncertain. Use "
                "more records.",
                round(estimates.departures[stay]),
                grade=grade,
            )
        elif life.high > _WIDE * life.low or (shape.high > _WIDE * shape.low and shape.low <= 1):
            yield tr(
                "The records say little about the stay in grade {grade}. Use more records, or a simpler model.",
                grade=grade,
            )
    if estimates.free_shapes and isinstance(lives, Lives) and age_spread(lives) < _NARROW_AGES:
        yield tr(
            "The records are all at nearly one age, so they cannot tell ageing from differences between tunnels. "
            "Prefer the Markov or exponential model."
        )


def two_grades(observations: Observations) -> Iterator[str]:
    """Names the rows of a table that contradict one another, if any do."""
    if observations.table and (conflicts := observations.table.conflicts):
        yield tr(
            "Some rows give one asset two grades at one age, which distorts its history: {rows}. "
            "Correct one of each pair, or give different assets different names.",
            rows=listed(
                [tr("rows {first} and {second}", first=first, second=second) for first, second in conflicts], 5
            ),
        )


def remarks(sample: Sample, mean_stays: MeanStays) -> Iterator[str]:
    """Lesser warnings, which leave the rank alone: thin data, and signs of a truncated log."""
    lives, observations = sample.problem.data, sample.observations
    pairs = max(sample.count, float(sample.steps.weight.sum()) if sample.steps else 0)
    yield from two_grades(observations)
    if pairs < STABLE_PAIRS and len(sample.problem.grades) > 2:
        yield tr(
            "The fit rests on {count:,.0f} observations; stable results need about {stable:,}.",
            count=pairs,
            stable=STABLE_PAIRS,
        )
    if observations.watch and observations.watch.unwatched:
        yield tr(
            "Tubes left out for having no logged failure: {count:,}. "
            "If none has failed there, the life looks too short: "
            "set the option Failures logged until (--watched-until).",
            count=observations.watch.unwatched,
        )
    late = lives.entry[lives.entry > 0] if isinstance(lives, Lives) else np.zeros(0)
    if observations.settings.watched_from and len(late) and np.median(late) > _OLD_AT_ENTRY * mean_stays.life().value:
        yield tr(
            "Most parts were already old when the records began, so the ledger may miss earlier replacements. "
            "If so, say that not all the work since installation is on record (--no-installation)."
        )
    if isinstance(lives, Lives) and mean_stays.life().value > _FAR_BEYOND * lives.exit_age.max():
        yield tr("The life is far beyond the oldest age in the records, so it rests on the form of the model.")
    if isinstance(lives, Lives) and observations.watch and not observations.settings.watched_from:
        failures = (lives.born + lives.upper[:, 0])[lives.lower[:, 0] == lives.upper[:, 0]]
        if len(failures) and failures.min() - lives.born.min() > mean_stays.life().value / 2:
            yield tr(
                "The first logged failure is {years:,.1f} years after the first installation. "
                "If the log began late, set the option Records began (--watched-from).",
                years=failures.min() - lives.born.min(),
            )
