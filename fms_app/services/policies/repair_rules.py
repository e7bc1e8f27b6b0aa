"""The best repair rule by average cost, beside the best by present value."""

import math
from dataclasses import dataclass, replace

from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.policy import RepairMethod
from fms_app.core.policies.repair_rules import HIGHEST_RATE, RepairProblem, RuleOutcome
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.costs import MARKUP_KEYS
from fms_app.services.models.library import model_for, read_library
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.prices import PriceList, read_prices, repair_methods
from fms_app.services.records import Records, read_records
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.policies import Search
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import settings_in_force
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class RepairRules:
    """The repair rule of least average cost, and the one of least present value (docs/plans.md).

    `model` is the Markov form of `named`. `ranges` are the best rules from one discount rate to the next.
    """

    search: Search
    prices: PriceList
    assets: int
    records: Records
    named: NamedModel
    model: DeteriorationModel
    methods: tuple[RepairMethod, ...]
    average: RuleOutcome
    discounted: RuleOutcome
    ranges: list[tuple[float, float, RuleOutcome]]

    @property
    def warnings(self) -> list[str]:
        """Those of the model, and that a Markov one stands in for it if so."""
        ageing = tr("These rules need a Markov model, so one is used that spends the same mean time in each grade.")
        return [ageing] * (not self.named.model.is_markov) + model_warnings([self.named])

    def to_json(self) -> Json:
        """Both rules with their yen per asset-year, and the rates at which the best changes."""

        def values(outcome: RuleOutcome) -> Json:
            value = outcome.present_value if math.isfinite(outcome.present_value) else None
            return {
                "repairs": list(outcome.repairs),
                "cost": outcome.cost,
                "risk": outcome.risk,
                "present_value": value,
            }

        return {
            "model": model_json(replace(self.named, model=self.model)),
            "discount_rate": self.search.discount_rate,
            "average": values(self.average),
            "discounted": values(self.discounted),
            "rates": [{"from": low, "to": high, **values(outcome)} for low, high, outcome in self.ranges],
            "warnings": self.warnings,
        }

    def record(self) -> RunRecord:
        """What the history keeps."""
        records, keys = self.records, {"costs": ("replacement", *MARKUP_KEYS), "search": ("interval", "discount_rate")}
        toml = sections_toml(
            keys,
            selection=records.selection,
            model=self.named.written_out(),
            costs=self.prices.costs,
            repairs=self.prices.repairs,
            search=self.search,
        )
        subject, fingerprint = (records.name, records.source.fingerprint) if records.assets else ("", "")
        return RunRecord("optimise repairs", subject, self.to_json(), toml, fingerprint)


def best_rules(database: Database, given: Settings, progress: Progress = unwatched) -> RepairRules:
    """Solve for the selection's model twice: for least long-run average cost, and for least present value."""
    with database.read() as connection:
        records = read_records(connection, given.selection)
        named = model_for(read_library(connection, records.kind), given.model, records)
        settings = settings_in_force(given, read_prices(connection, records.kind), named.suits(records.kind))
    model, search, prices = named.model, settings.search, PriceList.of(records.kind.name, settings)
    if not model.is_markov:
        model = DeteriorationModel(
            model.grades, (1.0,) * len(model.rates), tuple(1 / stay for stay in model.mean_stays)
        )
    methods = tuple(each for each in repair_methods(prices.repairs, model.grades) if each.grade < len(model.rates))
    paid = tuple(replace(each, cost=each.cost * prices.costs.markup) for each in methods)
    problem = RepairProblem(model, paid, prices.for_tube(given.tube).price_of("replacement"), search.interval)
    changes, rate = problem.changes(), search.discount_rate
    ends = [*(start for start, _ in changes[1:]), HIGHEST_RATE]
    ranges = [(start, end, problem.outcome(rule, rate)) for (start, rule), end in zip(changes, ends, strict=True)]
    records = records if named.suits(records.kind) else records.of_tube(None)
    assets, discounted = given.tube.assets or len(records.assets), problem.outcome(problem.best(rate), rate)
    return RepairRules(search, prices, assets, records, named, model, methods, ranges[0][2], discounted, ranges)
