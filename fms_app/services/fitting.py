"""Fitting the Markov hazard model to the office's records, or to a plain table."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Regression, Values, design_matrix, levels_of, terms_of
from fms_app.core.hazards.histories import Event, Histories, Pairs, usable_pairs
from fms_app.core.hazards.markov import MarkovFit, counted_matrix, expected_matrix, fit_markov
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from fms_app.importing.plain_tables import PlainTable, read_plain_table
from fms_app.importing.profile import Profile
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.models import NamedModel
from fms_app.services.records import Records
from fms_app.services.runs import log_run
from fms_app.services.settings import Settings
from fms_app.services.settings_file import as_toml
from fms_app.store.database import Database

Z_95 = 1.959964
STABLE_PAIRS = 2000  # what the thesis needed for stable results
_FEW_DEPARTURES = 30


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Fit:
    """`counted` and `expected` are [before, after] numbers of pairs. `records` is None for a plain table."""

    settings: Settings
    subject: str
    records: Records | None
    fingerprint: str
    named: NamedModel
    terms: tuple[str, ...]
    markov: MarkovFit
    observations: float
    excluded: dict[str, float]
    counted: Floats
    expected: Floats
    mean_interval: float
    unused: int  # assets that gave no pair
    warnings: list[str]

    def life(self, grade: int | None = None) -> Estimate:
        """The mean stay in one grade, or the whole life, with its 95 % interval by the delta method."""
        stays = np.array(self.named.model.mean_stays)
        part = stays if grade is None else stays * (np.arange(len(stays)) == grade)
        spread = float(np.exp(Z_95 * np.sqrt(part @ self.markov.log_rate_covariance @ part) / part.sum()))
        return Estimate(float(part.sum()), float(part.sum()) / spread, float(part.sum()) * spread)

    def to_json(self) -> dict[str, Any]:
        model, markov = self.named.model, self.markov
        stages = [
            {
                "grade": model.grades[stage],
                "shape": 1.0,
                "rate": model.rates[stage],
                "scale": model.scales[stage],
                "expected_life": model.mean_stays[stage],
                "expected_life_interval": [self.life(stage).low, self.life(stage).high],
                "coefficients": {
                    name: {
                        "value": value,
                        "se": se,
                        "t": value / se,
                        "interval": [value - Z_95 * se, value + Z_95 * se],
                    }
                    for name, value, se in zip(
                        ("intercept", *self.terms),
                        markov.coefficients[stage].tolist(),
                        markov.standard_errors[stage].tolist(),
                        strict=True,
                    )
                },
            }
            for stage in range(len(model.rates))
        ]
        return {
            "observations": _whole(self.observations),
            "excluded": {reason: _whole(count) for reason, count in self.excluded.items()},
            "unused_assets": self.unused,
            "loglik": markov.loglik,
            "aic": markov.aic,
            "link": self.settings.fit.link,
            "stages": stages,
            "life": model.expected_life,
            "life_interval": [self.life().low, self.life().high],
            "counted": self.counted.tolist(),
            "fitted": self.expected.tolist(),
            "warnings": self.warnings,
        }


@dataclass(frozen=True)
class _Evidence:
    subject: str
    fingerprint: str
    grades: tuple[str, ...]
    pairs: Pairs
    covariates: Mapping[str, Values]
    sources: int


def fit_records(records: Records, settings: Settings, progress: Progress = unwatched) -> Fit:
    covariates = {records.covariate_called(name) or name: records.covariate(name) for name in settings.fit.covariates}
    pairs = records.histories.pairs(settings.fit.installation)
    evidence = _Evidence(
        records.name, records.source.fingerprint, records.kind.grades, pairs, covariates, len(records.assets)
    )
    return _fit(evidence, settings.model_copy(update={"selection": records.selection}), records, progress)


def fit_table(settings: Settings, progress: Progress = unwatched) -> Fit:
    asked = settings.fit
    if not asked.table or not asked.grades:
        raise InputError(tr("A table needs its grades, best first: --grades OK,B,A,AA."))
    ones = (1.0,) * (len(asked.grades) - 1)
    DeteriorationModel(asked.grades, ones, ones)  # refuses an unusable list of grades before the file is read
    path = Path(asked.table).absolute()
    table = read_plain_table(
        path, asked.grades, asked.covariates, Profile(encoding=asked.encoding, decimal=asked.decimal, sheet=asked.sheet)
    )
    fingerprint = hashlib.sha256(repr(table).encode()).hexdigest()[:16]
    pairs, rows = _table_pairs(table, asked.installation), len(table.columns["count"])
    evidence = _Evidence(path.name, fingerprint, asked.grades, pairs, table.covariates, rows)
    settings = settings.model_copy(update={"fit": asked.model_copy(update={"table": str(path)})})
    return _fit(evidence, settings, None, progress)


def store_fit(database: Database, fit: Fit) -> int:
    settings = as_toml(fit.settings, "fit", *(["selection"] if fit.records else []))
    with database.write() as connection:
        return log_run(connection, "fit markov", fit.subject, fit.to_json(), settings, fit.fingerprint)


def _table_pairs(table: PlainTable, from_installation: bool) -> Pairs:
    """A pair takes its weight and covariates from its first row, or from its only one."""
    columns = {name: np.array(values) for name, values in table.columns.items()}
    rows = np.arange(len(columns["count"]))
    if table.layout == "pairs":
        before, after = columns["before"].astype(np.int64), columns["after"].astype(np.int64)
        return Pairs(before, after, columns["interval"], columns["count"], rows)
    asset = np.unique(columns["asset"], return_inverse=True)[1]
    rows = np.lexsort((-columns["grade"], columns["age"], asset))
    # An asset inspected at age 0 needs no installation to start from.
    firsts = rows[np.unique(asset[rows], return_index=True)[1]]
    new = firsts[columns["age"][firsts] > 0]
    sources = np.concatenate([new, rows])
    event = np.repeat([Event.INSTALLATION, Event.INSPECTION], [len(new), len(rows)])
    time, grade = (columns[name][sources] * (event == Event.INSPECTION) for name in ("age", "grade"))
    order = np.argsort(asset[sources], kind="stable")
    histories = Histories(asset[sources][order], time[order], event[order], grade[order].astype(np.int64))
    pairs = histories.pairs(from_installation)
    source = sources[order][histories.pair_starts(from_installation)]
    return Pairs(pairs.before, pairs.after, pairs.interval, columns["count"][source], source)


def _fit(evidence: _Evidence, settings: Settings, records: Records | None, progress: Progress) -> Fit:
    grades, link = evidence.grades, settings.fit.link
    known = np.ones(evidence.sources, dtype=bool)
    for values in evidence.covariates.values():
        known &= np.array([value is not None for value in values], dtype=bool)
    pairs, excluded = usable_pairs(evidence.pairs, len(grades), known)
    if not len(pairs.weight):
        message = tr(
            "There is nothing to fit. An asset needs two inspections, or one and its installation date. "
            "Import more records, or correct a preset by expected life."
        )
        raise InputError(message)
    used = np.unique(pairs.source)
    levels = {name: levels_of(name, [values[row] for row in used]) for name, values in evidence.covariates.items()}
    terms = terms_of(levels)
    design = design_matrix(terms, levels, evidence.covariates, evidence.sources)
    names = tuple(term.name for term in terms)
    markov = fit_markov(grades, pairs, design[pairs.source], names, link, progress)

    regression = Regression(link, terms, tuple(map(tuple, markov.coefficients.tolist())), levels)
    observations = float(pairs.weight.sum())
    warnings = _thin_data(grades, observations, markov)
    proof = {
        "subject": evidence.subject,
        "observations": observations,
        "fingerprint": evidence.fingerprint,
        "selection": records.selection.model_dump() if records else None,
        "covariance": markov.covariance.tolist(),
        "thin": bool(warnings),
    }
    model = DeteriorationModel(grades, (1.0,) * len(markov.rates), tuple(markov.rates.tolist()))
    return Fit(
        settings=settings,
        subject=evidence.subject,
        records=records,
        fingerprint=evidence.fingerprint,
        named=NamedModel("", "fitted", model, regression if terms else None, proof),
        terms=names,
        markov=markov,
        observations=observations,
        excluded=excluded,
        counted=counted_matrix(pairs, len(grades)),
        expected=expected_matrix(pairs, regression.rates(evidence.covariates, evidence.sources)[pairs.source]),
        mean_interval=float(np.average(pairs.interval, weights=pairs.weight)),
        unused=evidence.sources - len(used) if records else 0,
        warnings=warnings,
    )


def _thin_data(grades: tuple[str, ...], observations: float, markov: MarkovFit) -> list[str]:
    warnings = [
        tr(
            "Only {count:,.0f} assets were seen to leave grade {grade}, so its stay is uncertain.",
            count=count,
            grade=grade,
        )
        for grade, count in zip(grades, markov.departures, strict=False)
        if count < _FEW_DEPARTURES
    ]
    if observations < STABLE_PAIRS:
        message = tr(
            "The fit rests on {count:,.0f} pairs of observations; stable results need about {stable:,}.",
            count=observations,
            stable=STABLE_PAIRS,
        )
        warnings.append(message)
    return warnings


def _whole(count: float) -> float | int:
    return int(count) if count.is_integer() else count
