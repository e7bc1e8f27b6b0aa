"""The signs that counts of defects will predict badly, each with what to do."""

from dataclasses import replace

import numpy as np
import scipy

from fms_app.core.hazards.counts.poisson import CountFit
from fms_app.language import tr
from fms_app.services.deterioration.fitting.count_rows import CountSample
from fms_app.services.models.cautions import Caution
from fms_app.services.records import as_date, as_time

_CHANCE = 0.005  # of each caution arising by chance
_RECENT_YEARS = 3
_LEAST_CHANGE = 1.2  # in the rate; a smaller one hardly moves the spares
_FEWEST_EXPECTED = 3  # in a cell, for χ² to hold


def count_cautions(sample: CountSample, fit: CountFit) -> list[Caution]:
    """Those that apply, which for a steady and complete record is none."""
    found = {"defects-only": _defects_only(sample), "trend": _trend(sample, fit), "overdispersed": _spread(sample, fit)}
    return [Caution(code, message) for code, message in found.items() if message]


def _defects_only(sample: CountSample) -> str:
    if not (sample.monitoring and sample.monitoring.lists_only_failures):
        return ""
    return tr(
        "The rounds list only what had failed, so the years of the sound assets are missing and the rate is too high. "
        "Import the sound ones too, or for lamps and ballasts give the day up to which every failure is listed "
        "(--watched-until)."
    )


def _trend(sample: CountSample, fit: CountFit) -> str:
    """Given the total, the failures of the last years are binomial if the rate is steady."""
    monitoring, began, counts = sample.monitoring, sample.observations.settings.watched_from, fit.counts
    if not monitoring:
        return ""
    seen = monitoring.histories.time[monitoring.histories.is_sighting]
    since = as_date((monitoring.until or seen.max()) - _RECENT_YEARS)
    if began and since <= began:
        return ""
    events, exposure = (each[sample.used] for each in monitoring.tally(as_time(since)))
    frailty = np.array([each.value for each in fit.frailties()])[counts.group]
    share = min(frailty @ fit.means(replace(counts, exposure=exposure)) / (frailty @ fit.means(counts)), 1)
    recent, total = int(events.sum()), int(counts.events.sum())
    expected = share * total
    tail = min(scipy.special.bdtr(recent, total, share), scipy.special.bdtrc(recent - 1, total, share))
    if not 2 * tail < _CHANCE or expected / _LEAST_CHANGE <= recent <= expected * _LEAST_CHANGE:
        return ""
    words = {"date": since, "count": recent, "expected": expected}
    if recent > expected:
        return tr(
            "Failures are rising: {count:,} since {date}, where a steady rate gives {expected:,.0f}. The assets are "
            "ageing, or early failures are not on file, so the spares may be too few. Count from that day "
            "(--watched-from), or fit a lifetime.",
            **words,
        )
    return tr(
        "Failures are falling: {count:,} since {date}, where a steady rate gives {expected:,.0f}. The spares may be "
        "too many. Check that recent failures are on file, or count from that day (--watched-from).",
        **words,
    )


def _spread(sample: CountSample, fit: CountFit) -> str:
    """Pearson's χ² among the tunnels, or the rows of a table, which a plain Poisson fit takes to be alike."""
    counts = fit.counts
    if sample.observations.settings.by:
        return ""
    if sample.monitoring:
        seen, due, weight = fit.seen, fit.totals(counts)[0], np.ones(fit.groups)
    else:
        seen, due, weight = counts.events, fit.means(counts), counts.weight
    large = due >= _FEWEST_EXPECTED
    pearson, cells = weight[large] @ ((seen - due)[large] ** 2 / due[large]), weight[large].sum()
    if cells < 2 or scipy.special.chdtrc(cells - 1, pearson) >= _CHANCE:
        return ""
    if sample.monitoring:
        return tr(
            "The tunnels differ more than chance would make them, so one rate gives some too few spares and others "
            "too many. Give each tunnel its own speed (--by facility)."
        )
    return tr(
        "The rows differ more than chance would make them, so the range is too narrow. "
        "Give each group of rows its own speed (--by COLUMN), or add a covariate."
    )
