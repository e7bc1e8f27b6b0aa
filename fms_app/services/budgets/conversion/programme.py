"""The `optimise conversion` analysis: a start year for every tube, and what that costs and saves."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.budgets.conversion import Appraisal, Candidate, choose
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.conversion import figures
from fms_app.services.budgets.conversion.figures import Entry, kwh
from fms_app.services.budgets.conversion.upkeep import Upkeep, Upkeeps, led_model
from fms_app.services.budgets.setup import check_tubes
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.models.named import NamedModel, model_warnings
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.budgets import ConversionSettings, ConversionTube, SimulationSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import Selected, resolve_tubes, tube_names, tube_records
from fms_app.services.wording import budget, fiscal_year
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class Prospect:
    """One tube that is not yet LED. `start` counts years from the first, and is None if it is kept.

    `old` and `new` are its simulated upkeep, if it is of the inventory.
    """

    entry: Entry
    figures: ConversionTube
    candidate: Candidate
    old: Upkeep | None = None
    new: Upkeep | None = None
    start: int | None = None

    @property
    def kwh_saved(self) -> float:
        """A year, once converted."""
        return self.candidate.kwh - self.candidate.new_kwh if self.figures.new_watts else 0.0

    @property
    def is_priced(self) -> bool:
        """A tube that is to be kept need not be."""
        return self.figures.price is not None and self.figures.new_watts is not None


@dataclass(frozen=True, eq=False)
class ConversionPlan:
    """A programme. `entries` are all the tubes, and `prospects` those that are not LED already.

    `selected` and `model` are None for tubes that the settings describe.
    """

    asked: ConversionSettings
    terms: Appraisal
    entries: list[Entry]
    prospects: list[Prospect]
    meets_deadline: bool
    least_budget: float | None
    simulated_with: SimulationSettings
    selected: Selected | None = None
    model: NamedModel | None = None

    @property
    def fiscal_years(self) -> range:
        """Those that it is valued over."""
        return range(first := self.asked.first_year or 0, first + self.asked.years)

    @property
    def subject(self) -> str:
        """What it is for."""
        return self.selected.name if self.selected else listed([each.name for each in self.entries], 3)

    def fiscal(self, start: int | None) -> int | None:
        """The fiscal year of a start."""
        return None if start is None else self.fiscal_years[0] + start

    def present_value(self, keeping: bool = False) -> float:
        """Of the programme, or of keeping every tube."""
        return sum(self.terms.present_value(each.candidate, None if keeping else each.start) for each in self.prospects)

    def payback(self, each: Prospect) -> float | None:
        """In years: from its start, or for one that is kept, if it began now."""
        return self.terms.payback(each.candidate, each.start or 0) if each.is_priced else None

    def break_even(self, each: Prospect) -> float | None:
        """The price of electricity at which converting it then, or now, costs the same as keeping it."""
        return self.terms.break_even(each.candidate, each.start or 0) if each.is_priced else None

    def worst_share(self, each: Prospect, start: int | None) -> Floats | None:
        """By year, the share of one tube's luminaires found in the worst grade."""
        if not (each.old and each.new):
            return None
        new = self.terms.after(each.candidate, start, each.new.worst)
        return np.where(self.terms.is_led(each.candidate, start), new, each.old.worst)

    @cached_property
    def years(self) -> list[Json]:
        """Each year's payments and savings, the share of tubes that are LED, and any shares in the worst grade."""
        terms, each, none = self.terms, self.prospects, np.zeros(self.asked.years)
        led = [terms.is_led(one.candidate, one.start) for one in each]
        saved = sum((own * one.kwh_saved for one, own in zip(each, led, strict=True)), none)
        columns = {
            "payments": sum((terms.payments(one.candidate, one.start) for one in each), none),
            "savings": sum(
                (terms.running(one.candidate, None) - terms.running(one.candidate, one.start) for one in each), none
            ),
            "kwh_saved": saved,
            "co2_saved": saved * self.asked.co2_per_kwh,
            "share_converted": sum(led, none + len(self.entries) - len(each)) / len(self.entries),
        }
        if self.selected and each:
            now = np.array(
                [
                    np.where(own, one.figures.new_assets or 0, one.figures.assets or 0)
                    for one, own in zip(each, led, strict=True)
                ]
            )
            columns["worst_found"] = np.average([self.worst_share(one, one.start) for one in each], 0, now)
            columns["worst_found_keeping"] = np.average(
                [self.worst_share(one, None) for one in each], 0, [one.figures.assets or 0 for one in each]
            )
        return [
            {"fiscal_year": year, **{key: float(values[at]) for key, values in columns.items()}}
            for at, year in enumerate(self.fiscal_years)
        ]

    @property
    def unmet(self) -> str:
        """Says so if the deadline cannot be met, and what would meet it."""
        if self.meets_deadline:
            return ""
        deadline = fiscal_year(self.asked.deadline or 0)
        if self.least_budget is not None:
            return tr(
                "This budget cannot finish by {year}. That would take {sum} a year. The programme shown is the best "
                "within the budget, with no deadline.",
                year=deadline,
                sum=budget(1000 * math.ceil(self.least_budget / 1000)),
            )
        last = (self.asked.deadline or 0) - self.fiscal_years[0]
        slow = [
            each.entry.name
            for each in self.prospects
            if (start := (each.candidate.starts or (0,))[0]) is not None
            and start + each.candidate.years_of_work - 1 > last
        ]
        return tr(
            "No budget can finish by {year}, because of these tubes' years of work or pinned starts: {tubes}.",
            year=deadline,
            tubes=listed(slow, 3),
        )

    @property
    def warnings(self) -> list[str]:
        """What the reader should know before relying on it."""
        texts, most = [self.unmet] * bool(self.unmet), self.asked.budget
        for each in self.prospects:
            own = each.candidate
            if most and not own.starts and own.price / own.years_of_work > most:
                text = tr(
                    "The contract for {tube} is {sum} a year, which is more than the budget. It would need {years} "
                    "years of work.",
                    tube=each.entry.name,
                    sum=budget(own.price / own.years_of_work),
                    years=math.ceil(own.price / most),
                )
                texts.append(text)
        tubes = [each.entry.tube for each in self.prospects if each.entry.tube]
        first = self.fiscal_years[0]
        if overdue := [tube for tube in tubes if tube.conversion and tube.conversion.end + 1 < first]:
            text = tr(
                "These were to be converted by now, but that is not on record, so they are planned again: {tubes}.",
                tubes=tube_names(overdue, 3),
            )
            texts.append(text)
        if lampless := [tube for tube in tubes if tube.lighting is None]:
            text = tr(
                "The cost of lamps is left out, so converting saves more than is shown, since no lamp policy has been "
                "adopted for {tubes}.",
                tubes=tube_names(lampless, 3),
            )
            texts.append(text)
        return texts + model_warnings([tube.model for tube in tubes])

    def to_json(self) -> Json:
        """What `fms optimise conversion --json` prints."""
        tubes = [
            (each.entry.tube.place_json() if each.entry.tube else {})
            | {
                "name": each.entry.name,
                "start": self.fiscal(each.start),
                "price": each.candidate.price if each.is_priced else None,
                "payback": self.payback(each),
                "kwh_saved": each.kwh_saved,
                "co2_saved": each.kwh_saved * self.asked.co2_per_kwh,
                "present_value": self.terms.present_value(each.candidate, each.start),
                "present_value_keeping": self.terms.present_value(each.candidate, None),
                "break_even": self.break_even(each),
            }
            for each in self.prospects
        ]
        return {
            "present_value": self.present_value(),
            "present_value_keeping": self.present_value(keeping=True),
            "meets_deadline": self.meets_deadline,
            "least_budget": self.least_budget,
            "years": self.years,
            "tubes": tubes,
            "already_led": [each.name for each in self.entries if each.is_led],
            "warnings": self.warnings,
        }

    def record(self) -> RunRecord:
        """What the history keeps, with what was entered for each tube."""
        asked = self.asked.model_copy(update={"tubes": tuple(each.own for each in self.entries), "pins": {}})
        sections: dict[str, Any] = {"conversion": asked}
        records = self.selected and self.selected.records
        if self.selected and records:
            prices = self.selected.prices
            sections |= {
                "selection": records.selection,
                "costs": prices.costs,
                "repairs": prices.repairs,
                "simulation": self.simulated_with,
            }
        fingerprint = records.source.fingerprint if records else ""
        return RunRecord(
            "optimise conversion", self.subject, self.to_json(), sections_toml(None, **sections), fingerprint
        )


def load_entries(database: Database, given: Settings, as_saved: bool = True) -> tuple[list[Entry], Selected, Settings]:
    """The selected tubes' entries, and the settings in force. Unless `as_saved`, [conversion] is taken as it is."""
    if given.selection.kind != "luminaire":
        raise InputError(tr("Conversion to LED is for luminaires. Choose that kind (--kind)."))
    with database.read() as connection:
        selected, settings = resolve_tubes(connection, tube_records(connection, given), given)
        if as_saved:
            settings = settings.over(
                Settings(conversion=figures.saved_terms(connection, [tube.id for tube in selected.tubes]))
            )
        if any(tube.place is None for tube in selected.tubes):
            raise InputError(tr("Describe tubes under [[conversion.tubes]], not under [tube]."))
        return figures.from_inventory(connection, selected.tubes, settings.conversion, as_saved), selected, settings


def plan_conversion(
    database: Database,
    given: Settings,
    progress: Progress = unwatched,
    upkeeps: Upkeeps | None = None,
    as_saved: bool = True,
) -> ConversionPlan:
    """Choose each tube's start, or none, for the least present value. `upkeeps` makes the next plan quicker."""
    selected, model, settings = None, None, given
    if figures.is_described(given.conversion):
        entries = figures.described(given.conversion)
    else:
        entries, selected, settings = load_entries(database, given, as_saved)
        if not entries:
            raise InputError(tr("The selection has no assets. Import an inspection file first."))
    asked = settings.conversion.model_copy(update={"first_year": settings.conversion.first_year or next_fiscal_year()})
    figures.check_complete(entries, asked)
    first, open_ = asked.first_year or 0, [each for each in entries if not each.is_led]
    _check_years(asked, open_)
    own = settings.simulation
    simulated = SimulationSettings(years=asked.years, first_year=first, lamps=True, paths=own.paths, seed=own.seed)
    before = after = list[Upkeep | None]([None] * len(open_))
    if selected and open_:
        upkeeps, model = upkeeps or Upkeeps(), led_model(selected.library, asked)
        selected = replace(selected, tubes=[each.tube for each in open_ if each.tube])
        check_tubes(replace(selected, tubes=selected.unmeasured), first)
        old = upkeeps.with_policies(selected, settings)
        new = [tube.as_led(each.figures(asked).new_assets or 0, model) for tube, each in zip(old, open_, strict=True)]
        before = [*upkeeps.of(selected, old, simulated, part(progress, 0, 0.6))]
        after = [*upkeeps.of(selected, new, simulated.model_copy(update={"start": "new"}), part(progress, 0.6, 0.9))]
    prospects = [_prospect(asked, *each) for each in zip(open_, before, after, strict=True)]
    terms = Appraisal(asked.years, asked.discount_rate, asked.life, asked.electricity or 0)
    found = choose(
        [each.candidate for each in prospects], terms, asked.budget, asked.deadline and asked.deadline - first
    )
    if found is None:
        message = tr(
            "The pinned years and the work under way cost more than the budget in some year: {tubes}. "
            "Move a pin, or raise the budget.",
            tubes=listed([each.entry.name for each in prospects if set(each.candidate.starts) - {None}], 5),
        )
        raise InputError(message)
    prospects = [replace(each, start=start) for each, start in zip(prospects, found.starts, strict=True)]
    return ConversionPlan(
        asked, terms, entries, prospects, found.meets_deadline, found.least_budget, simulated, selected, model
    )


def _check_years(asked: ConversionSettings, entries: list[Entry]) -> None:
    first = asked.first_year or 0
    years = {tr("Deadline"): asked.deadline} | {
        each.name: each.own.start for each in entries if _under_way(each, first) is None
    }
    for name, year in years.items():
        if year is not None and not first <= year < first + asked.years:
            text = tr("Give fiscal years from {first} to {last}.", first=first, last=first + asked.years - 1)
            raise InputError(tr("{name}: {text}", name=name, text=text))


def _under_way(entry: Entry, first: int) -> int | None:
    """The fiscal year in which its adopted work began, if that goes on in the year before the first.

    That is the year in which a request is made. The office can say otherwise, by a later pin or by keeping the tube.
    """
    adopted = entry.tube and entry.tube.conversion
    if not adopted or entry.own.keep or (entry.own.start or 0) >= first:
        return None
    return adopted.start if adopted.start < first <= adopted.end + 1 else None


def _prospect(asked: ConversionSettings, entry: Entry, old: Upkeep | None, new: Upkeep | None) -> Prospect:
    own, first = entry.figures(asked), asked.first_year or 0
    fixed = _under_way(entry, first) or own.start
    candidate = Candidate(
        (own.price or 0) * (entry.tube.costs.markup if entry.tube else 1),
        own.years_of_work or 1,
        old.cost if old else np.full(asked.years, own.upkeep, dtype=float),
        new.cost if new else np.full(asked.years, own.new_upkeep, dtype=float),
        kwh(own.assets, own.watts, own.hours_lit),
        kwh(own.new_assets, own.new_watts, own.new_hours_lit),
        (fixed - first,) if fixed else (None,) if own.keep else (),
    )
    return Prospect(entry, own, candidate, old, new)
