"""The cost–risk curve of lamp policies, for one tube or many (thesis chapter 5)."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property, partial
from statistics import fmean
from typing import Any

from fms_app.core.policies.lamps import LampCurve, LampPolicy, lamp_curve
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services import published
from fms_app.services.costs import MARKUP_KEYS, PRICED_ITEMS
from fms_app.services.models.lamps import commonest_type, lamp_model
from fms_app.services.models.library import Library
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.policies.adoption import Adoption, check_adoptable, log_adoption
from fms_app.services.policies.lamps_due import DueLamps, lamps_due
from fms_app.services.records import Records
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.policies import LampSettings, Search
from fms_app.services.settings.sections.tubes import TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import Selected, resolve_tubes, tube_records
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database
from fms_app.store.decisions import policies

_KEYS = {
    "costs": (*(item.key for item in PRICED_ITEMS), *MARKUP_KEYS),
    "search": ("longest_interval_months", "longest_use_months", "exceedance", "risk_limit", "cost_limit"),
    "lamp": ("type", "circuit"),
    "tube": ("assets", "length_m"),
}


@dataclass(frozen=True, eq=False)
class LampChoice:
    """What a limit picks for one tube's lamps. `best` is the nearest policy if none is `within`, and None with no
    limit.
    """

    tube: Tube
    curve: LampCurve
    best: int | None
    within: bool
    adopted: LampPolicy | None = None

    def policy_json(self, at: int) -> Json:
        """The policy at one place on the curve, with its figures."""
        curve = self.curve
        figures = {"cost": curve.cost, "mean_dark": curve.mean_dark, "risk": curve.risk, "replaced": curve.replaced}
        return {
            **asdict(curve.policy(at)),
            **{key: float(values[at]) for key, values in figures.items()},
            "efficient": bool(curve.efficient[at]),
            "yearly_budget": float(curve.cost[at]) * curve.lamps,
        }

    def to_json(self) -> Json:
        """The chosen policy, or the nearest."""
        found = None if self.best is None else self.policy_json(self.best)
        return {"chosen": found if self.within else None, "nearest": None if self.within else found}


@dataclass(frozen=True, eq=False)
class LampOptimisation:
    """The lamp curves of a selection. `overall` is its one tube, or with several, a tube of their mean size and costs.

    `lamp` is what the settings said of the lamps, and `next_visit` the day that they gave for the list of those due.
    """

    selected: Selected
    search: Search
    lamp: LampSettings
    model: ModelSettings
    next_visit: date | None
    overall: LampChoice
    tubes: list[LampChoice]

    @property
    def warnings(self) -> list[str]:
        """The tubes left out, and what is weak in the models."""
        return self.selected.left_out() + model_warnings([each.tube.model for each in self.tubes])

    @cached_property
    def due(self) -> list[DueLamps]:
        """The lamps that each tube's adopted policy replaces at its next visit, where lamps are on record."""
        held = [(each.tube, each.adopted) for each in self.tubes if each.adopted and each.tube.records.assets]
        return [lamps_due(tube, policy, self.next_visit, date.today()) for tube, policy in held]

    def to_json(self) -> Json:
        """Every policy of the overall curve, what the limit picks for each tube, and the lamps due."""
        tubes = [size_json(each.tube) | {"model": model_json(each.tube.model)} | each.to_json() for each in self.tubes]
        return {
            "policies": list(map(self.overall.policy_json, range(len(self.overall.curve.cost)))),
            **self.overall.to_json(),
            "exceedance": self.search.exceedance,
            "tubes": tubes,
            "warnings": self.warnings,
            "due": [row for each in self.due for row in each.to_json()],
        }

    def record(self) -> RunRecord:
        """What the history keeps. The lamps due are left out, as they change with the date."""
        values = {key: value for key, value in self.to_json().items() if key != "due"}
        toml = self.toml(self.tubes[0].tube if len(self.selected.tubes) == 1 else None)
        return RunRecord("optimise lamps", self.selected.name, values, toml, self.selected.records.source.fingerprint)

    def toml(self, tube: Tube | None) -> str:
        """Settings that give the curves again; for one tube, whatever then happens to the saved models and prices."""
        where: dict[str, Any] = {
            "selection": self.selected.records.selection,
            "model": self.model,
            "costs": self.overall.tube.prices.costs,
        }
        keys = _KEYS
        if tube:
            where = {
                "selection": tube.selection,
                "model": tube.model.written_out(),
                "tube": tube.figures,
                "costs": tube.prices.costs,
            }
        elif len({each.tube.prices.costs.replacement for each in (self.overall, *self.tubes)}) > 1:
            # Left out, the price is again that of each tube's own type of lamp.
            keys = _KEYS | {"costs": tuple(key for key in _KEYS["costs"] if key != "replacement")}
        return sections_toml(keys, **where, search=self.search, lamp=self.lamp)


def lamp_kind(selected_kind: str) -> str:
    """The kind that lamp policies are for: lamps, unless the selection names another kind than the default."""
    return "lamp" if selected_kind == "luminaire" else selected_kind


def load_lamp_tubes(database: Database, given: Settings) -> tuple[Selected, Settings]:
    """The selected tubes with their lamps' models. One with no lamps on record has a lamp for each luminaire."""
    with database.read() as connection:
        records = tube_records(connection, given, lamp_kind(given.selection.kind))
        if len(records.kind.grades) > 2:
            raise InputError(tr("Lamp policies are for assets of two grades. Choose another kind."))
        kinds = records.kind.name, "luminaire"
        return resolve_tubes(connection, records, given, None, kinds, partial(_model, given.model, given.lamp))


def optimise_lamps(database: Database, given: Settings, progress: Progress = unwatched) -> LampOptimisation:
    """Cost every interval and longest use for each selected tube's lamps, and choose within the limit."""
    selected, settings = load_lamp_tubes(database, given)
    with database.read() as connection:
        adopted = {
            row.tube_id: LampPolicy(**row.policy)
            for row in policies.load(connection, selected.records.kind, policies.LAMPS)
        }

    def priced(tube: Tube, records: Records) -> Tube:
        """Unless a price is given or the office has its own, a lamp costs what its type does."""
        price = tube.prices.costs.replacement
        if "replacement" not in given.costs.model_fields_set:
            if selected.kind == "lamp" and "replacement" in selected.prices.published:
                price = published.lamps()["prices"].get(given.lamp.type or commonest_type(records), price)
            price = given.lamp.replacement or price
        return replace(
            tube, prices=replace(tube.prices, costs=tube.prices.costs.model_copy(update={"replacement": price}))
        )

    tubes, choices = [priced(tube, tube.records) for tube in selected.to_optimise()], []
    for done, tube in enumerate(tubes):
        progress(done / len(tubes))
        choices.append(_choice(tube, tube.costs.price_of("visit", "closure"), settings.search, adopted.get(tube.id)))
    overall = choices[0]
    if len(tubes) > 1:
        mean = replace(
            mean_tube(tubes),
            model=_model(given.model, given.lamp, selected.library, selected.records),
            prices=selected.prices,
        )
        overall = _choice(priced(mean, selected.records), fmean(each.curve.visit for each in choices), settings.search)
    return LampOptimisation(
        selected, settings.search, given.lamp, given.model, given.forecast.next_visit, overall, choices
    )


def adopt_lamps(
    database: Database, result: LampOptimisation, policy: LampPolicy | None = None
) -> Adoption[LampOptimisation]:
    """Give every tube `policy`, or with none named, its own best within the limit."""
    check_adoptable(result.selected, policy is not None or result.overall.best is not None)
    places = {
        each: each.curve.place_of(policy) if policy else each.best if each.within else None for each in result.tubes
    }
    taken = {each: at for each, at in places.items() if at is not None}
    with database.write() as connection:
        run_id = log_adoption(connection, result.record(), bool(taken))
        for each, at in taken.items():
            figures = float(each.curve.cost[at]), float(each.curve.risk[at])
            row = policies.PolicyRow(
                each.tube.id, asdict(each.curve.policy(at)), result.toml(each.tube), *figures, run_id
            )
            policies.save(connection, result.selected.records.kind, policies.LAMPS, row)
    tubes = [replace(each, adopted=each.curve.policy(taken[each])) if each in taken else each for each in result.tubes]
    shown = replace(result, tubes=tubes, overall=tubes[0] if len(tubes) == 1 else result.overall)
    return Adoption(shown, run_id, [each.tube for each in taken], [each.tube for each in places if each not in taken])


def mean_tube(tubes: Sequence[Tube]) -> Tube:
    """A tube of the mean size of several, which stands for them in a lighting analysis's charts."""
    lengths = [tube.figures.length_m for tube in tubes if tube.figures.length_m]
    figures = TubeSettings(
        assets=round(fmean(tube.assets for tube in tubes)), length_m=fmean(lengths) if lengths else None
    )
    return replace(tubes[0], place=None, figures=figures)


def size_json(tube: Tube) -> Json:
    """A tube's place, assets and length."""
    return {**tube.place_json(), "assets": tube.assets, "length_m": tube.figures.length_m}


def _model(model: ModelSettings, lamp: LampSettings, library: Library, records: Records) -> NamedModel:
    named = lamp_model(library, records, lamp.as_model() if model == ModelSettings() else model, lamp)
    if (count := len(named.model.grades)) > 2:
        raise InputError(tr("A lamp's model has two grades, and this one has {count}. Choose another.", count=count))
    return named


def _choice(tube: Tube, visit: float, search: Search, adopted: LampPolicy | None = None) -> LampChoice:
    longest = search.longest_interval_months, search.longest_use_months
    curve = lamp_curve(
        tube.model.model, tube.assets, tube.costs.price_of("replacement"), visit, search.exceedance, *longest
    )
    if search.risk_limit is None and search.cost_limit is None:
        return LampChoice(tube, curve, None, False, adopted)
    return LampChoice(tube, curve, *curve.choose(search.risk_limit, search.cost_limit), adopted)
