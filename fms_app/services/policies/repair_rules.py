"""The best repair rule by average cost, beside the best by present value."""

import math
from dataclasses import dataclass, replace
from typing import Any

from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.policy import RepairMethod
from fms_app.core.policies.repair_rules import HIGHEST_RATE, RepairProblem, RuleOutcome
from fms_app.language import tr
from fms_app.services.models.library import Library, model_for, read_library
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.prices import read_prices, repair_methods
from fms_app.services.records import Records, read_records
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class RulesBasis:
    records: Records
    library: Library
    stored: Settings


@dataclass(frozen=True, eq=False)
class RepairRules:
    """`ranges` are the best rules from one discount rate to the next. `model` is the Markov form of `named`."""

    settings: Settings
    records: Records
    named: NamedModel
    model: DeteriorationModel
    methods: tuple[RepairMethod, ...]
    average: RuleOutcome
    discounted: RuleOutcome
    ranges: list[tuple[float, float, RuleOutcome]]

    @property
    def warnings(self) -> list[str]:
        ageing = tr("These rules need a Markov model, so one is used that spends the same mean time in each grade.")
        return [ageing] * (not self.named.model.is_markov) + model_warnings([self.named])

    def to_json(self) -> dict[str, Any]:
        def values(outcome: RuleOutcome) -> dict[str, Any]:
            value = outcome.present_value if math.isfinite(outcome.present_value) else None
            return {
                "repairs": list(outcome.repairs),
                "cost": outcome.cost,
                "risk": outcome.risk,
                "present_value": value,
            }

        return {
            "model": model_json(replace(self.named, model=self.model)),
            "discount_rate": self.settings.search.discount_rate,
            "average": values(self.average),
            "discounted": values(self.discounted),
            "rates": [{"from": low, "to": high, **values(outcome)} for low, high, outcome in self.ranges],
            "warnings": self.warnings,
        }


def load_rules_basis(database: Database, selection: Selection) -> RulesBasis:
    with database.read() as connection:
        records = read_records(connection, selection)
        return RulesBasis(records, read_library(connection, records.kind), read_prices(connection, records.kind))


def best_rules(basis: RulesBasis, given: Settings) -> RepairRules:
    named = model_for(basis.library, given.model, basis.records)
    suits, model = named.suits(basis.records.kind), named.model
    settings = given.over(basis.stored if suits else basis.stored.model_copy(update={"repairs": ()}))
    if not model.is_markov:
        model = DeteriorationModel(
            model.grades, (1.0,) * len(model.rates), tuple(1 / stay for stay in model.mean_stays)
        )
    methods = tuple(each for each in repair_methods(settings.repairs, model.grades) if each.grade < len(model.rates))
    problem, rate = (
        RepairProblem(model, methods, settings.costs.replacement, settings.search.interval),
        settings.search.discount_rate,
    )
    changes = problem.changes()
    ends = [*(start for start, _ in changes[1:]), HIGHEST_RATE]
    ranges = [(start, end, problem.outcome(rule, rate)) for (start, rule), end in zip(changes, ends, strict=True)]
    records = basis.records if suits else replace(basis.records, tubes=[], assets=[], inspections=[], works=[])
    discounted = problem.outcome(problem.best(rate), rate)
    return RepairRules(settings, records, named, model, methods, ranges[0][2], discounted, ranges)


def store_rules(database: Database, result: RepairRules) -> int:
    full = result.settings.model_copy(update={"model": result.named.written_out()})
    text = as_toml(full, "selection", "model", "repairs", costs=("replacement",), search=("interval", "discount_rate"))
    records = result.records
    with database.write("viewer") as connection:
        subject, fingerprint = (records.name, records.source.fingerprint) if records.assets else ("", "")
        return log_run(connection, "optimise repairs", subject, result.to_json(), text, fingerprint)
