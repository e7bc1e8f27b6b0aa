"""What weakens a fit: faults that refuse it, doubts that keep it from being recommended, and lesser warnings."""

import numpy as np

from fms_app.core.hazards.fitting.estimates import Estimates, Interval, MeanStays
from fms_app.core.hazards.fitting.likelihood import Undetermined
from fms_app.core.hazards.histories import Histories
from fms_app.core.hazards.lives import Lives
from fms_app.language import tr, trn
from fms_app.services.deterioration.fitting.sample import Sample

STABLE_PAIRS = 2000  # what the thesis needed for stable results
_FEW_DEPARTURES = 30
# Ratios of an interval's ends.
_WIDE, _OPEN, _MEANINGLESS = 3, 100, 1e5
_NARROW_AGES = 0.1  # as a standard deviation of log age
_MANY_IMPROVED = 0.05
_OLD_AT_ENTRY = 0.8  # of the life
_FAR_BEYOND = 3  # times the oldest age


def upper_end(interval: Interval) -> float | None:
    """None where the records set no useful bound."""
    return interval.high if interval.high <= _OPEN * interval.low else None


def require_meaning(sample: Sample, mean_stays: MeanStays) -> None:
    for stay, grade in enumerate(sample.problem.grades[:-1]):
        if not mean_stays.life(stay).high <= _MEANINGLESS * mean_stays.life(stay).low:
            message = tr(
                "The records do not determine {name}. Use more records or fewer covariates, "
                "or correct a preset by expected life.",
                name=tr("the rate of grade {grade}", grade=grade),
            )
            raise Undetermined(message)


def cautions(sample: Sample, estimates: Estimates, mean_stays: MeanStays) -> list[str]:
    found, lives = [], sample.problem.data
    for stay, grade in enumerate(sample.problem.grades[:-1]):
        life, shape = mean_stays.life(stay), estimates.shape(stay)
        if estimates.departures[stay] < _FEW_DEPARTURES:
            text = trn(
                "The records show only {n:,.0f} asset leaving grade {grade}, so its stay is uncertain. Use "
                "more records.",
                "The records show only {n:,.0f} assets leaving grade {grade}, so its stay is uncertain. Use "
                "more records.",
                round(estimates.departures[stay]),
                grade=grade,
            )
            found.append(text)
        elif life.high > _WIDE * life.low or shape.high > _WIDE * shape.low:
            found.append(
                tr(
                    "The records say little about the stay in grade {grade}. Use more records, or a simpler model.",
                    grade=grade,
                )
            )
    if estimates.free_shapes and isinstance(lives, Lives) and _age_spread(lives) < _NARROW_AGES:
        text = tr(
            "The records are all at nearly one age, so they cannot tell ageing from differences between tunnels. "
            "Prefer the Markov or exponential model."
        )
        found.append(text)
    return found


def hints(sample: Sample) -> list[str]:
    """How more of the records could be used."""
    count, observations = sample.excluded["improved"], sample.observations
    if (
        len(observations.grades) > 2
        or count <= _MANY_IMPROVED * sample.count
        or not isinstance(observations.data, Histories)
    ):
        return []
    text = tr(
        "{count:,.0f} failed parts were later working, with no replacement recorded. To use their "
        "successors too, choose the option Replaced when found (--replaced-when-found).",
        count=count,
    )
    return [text]


def remarks(sample: Sample, mean_stays: MeanStays) -> list[str]:
    found, lives, observations = [], sample.problem.data, sample.observations
    pairs = max(sample.count, float(sample.steps.weight.sum()) if sample.steps else 0)
    if pairs < STABLE_PAIRS and len(sample.problem.grades) > 2:
        text = tr(
            "The fit rests on {count:,.0f} observations; stable results need about {stable:,}.",
            count=pairs,
            stable=STABLE_PAIRS,
        )
        found.append(text)
    from_new = isinstance(observations.data, Histories) and observations.settings.fit.installation
    if sample.excluded["improved"] > _MANY_IMPROVED * sample.count and from_new and len(observations.grades) > 2:
        text = tr(
            "Grades improve {count:,.0f} times with no recorded work, and unrecorded repairs make lives look too long. "
            "Import the works, or turn off the option Count installation as new (--no-installation).",
            count=sample.excluded["improved"],
        )
        found.append(text)
    if observations.watch and observations.watch.unwatched:
        text = tr(
            "Tubes left out for having no logged failure: {count:,}. "
            "If none has failed there, the life looks too short: "
            "set the option Failures logged until (--watched-until).",
            count=observations.watch.unwatched,
        )
        found.append(text)
    late = (
        lives.entry[lives.entry > 0]
        if isinstance(lives, Lives) and observations.settings.fit.watched_from
        else np.zeros(0)
    )
    if len(late) and np.median(late) > _OLD_AT_ENTRY * mean_stays.life().value:
        text = tr(
            "Most parts were already old when the records began, so the ledger may miss earlier replacements. "
            "If so, turn off the option Count installation as new (--no-installation)."
        )
        found.append(text)
    if isinstance(lives, Lives) and mean_stays.life().value > _FAR_BEYOND * lives.exit_age.max():
        found.append(tr("The life is far beyond the oldest age in the records, so it rests on the form of the model."))
    if isinstance(lives, Lives) and observations.watch and not observations.settings.fit.watched_from:
        failures = (lives.born + lives.upper[:, 0])[lives.lower[:, 0] == lives.upper[:, 0]]
        if len(failures) and failures.min() - lives.born.min() > mean_stays.life().value / 2:
            text = tr(
                "The first logged failure is {years:,.1f} years after the first installation. "
                "If the log began late, set the option Records began (--watched-from).",
                years=failures.min() - lives.born.min(),
            )
            found.append(text)
    return found


def _age_spread(lives: Lives) -> float:
    if (lives.lower == lives.upper).any():
        return np.inf
    ages = np.hstack([lives.lower, lives.upper])
    seen = (ages > 0) & np.isfinite(ages)
    logs, weight = np.log(ages[seen]), np.broadcast_to(lives.weight[:, None], ages.shape)[seen]
    return float(np.sqrt(np.average((logs - np.average(logs, weights=weight)) ** 2, weights=weight)))
