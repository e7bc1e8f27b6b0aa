"""The names and sentences that every screen and page shares."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fms_app.core.policies.policy import Policy
from fms_app.language import later, listed, tr, trn
from fms_app.language import sentences as sentences
from fms_app.names import grade_name, retired_kind
from fms_app.names import value_name as value_name
from fms_app.presentation.content import Column
from fms_app.services.costs import LAMPS, PRICED_ITEMS
from fms_app.services.records import Source
from fms_app.services.settings.sections.prices import Costs
from fms_app.services.wording import COLUMN_NAMES as COLUMN_NAMES
from fms_app.services.wording import FAMILIES as FAMILIES
from fms_app.services.wording import KINDS
from fms_app.services.wording import budget as budget
from fms_app.services.wording import column_name as column_name
from fms_app.services.wording import duration as duration
from fms_app.services.wording import family_name as family_name
from fms_app.services.wording import fiscal_year as fiscal_year
from fms_app.services.wording import limit_percent as limit_percent
from fms_app.services.wording import noun as noun
from fms_app.services.wording import percent as percent
from fms_app.services.wording import short_fiscal_year as short_fiscal_year

if TYPE_CHECKING:  # it brings in the fitting, which most pages do without
    from fms_app.services.models.named import NamedModel

_FLAG_HINT = re.compile(r" ?[(（]--[^)）]*[)）]")
_WORKS = {
    "derust-B": later("derusting (B)"),
    "derust-A": later("derusting (A)"),
    "secure-AA": later("securing (AA)"),
    "replacement": later("replacement"),
    "installation": later("installation"),
    "failure": later("failure"),
}
_PRESETS = {
    "steel-luminaire": later("Steel luminaire"),
    "steel-luminaire-basic": later("Steel luminaire, basic lighting"),
    "steel-luminaire-entrance": later("Steel luminaire, entrance lighting"),
    "sodium-lamp-tohoku": later("Sodium lamp, Tohoku"),
    "lamp-west-japan": later("Lamp, West Japan"),
    "ballast": later("Ballast"),
    "luminaire-body": later("Luminaire body"),
    "bridge-deck-new-york": later("Bridge deck, New York"),
}
CLOCKS = {
    "age": later("A repair improves the grade; the age runs on"),
    "restart": later("A repair restarts the ageing from the restored grade"),
}
RULES = {"sequential": later("Sequential"), "block": later("Block"), "preventive": later("Preventive")}


def _translated(name: str, known: dict[str, str]) -> str:
    """The product's own names are translated. A user's are not."""
    return tr(known[name]) if name in known else name


def work_name(name: str) -> str:
    return _translated(name, _WORKS)


def work_named(text: str) -> str:
    """The opposite of `work_name`."""
    return next((name for name in _WORKS if work_name(name) == text), text)


def grade_names(grades: Sequence[str]) -> list[str]:
    return list(map(grade_name, grades))


def attribute_name(name: str, value: str | None = None) -> str:
    return column_name(name) if value is None else f"{column_name(name)} = {value_name(value)}"


def term_name(term: str) -> str:
    name, equals, level = term.partition("=")
    return attribute_name(name, level if equals else None)


def case_name(values: Mapping[str, float | str]) -> str:
    return listed([attribute_name(name, v if isinstance(v, str) else f"{v:,.10g}") for name, v in values.items()])


def observations(count: float, noun: str) -> str:
    """Such as "120 lifetimes". `noun` is pairs, lifetimes or histories."""
    return {
        "pairs": trn("{n:,} pair of observations", "{n:,} pairs of observations", round(count)),
        "lifetimes": trn("{n:,} lifetime", "{n:,} lifetimes", round(count)),
        "histories": trn("{n:,} history", "{n:,} histories", round(count)),
    }[noun]


def kind_name(kind: str) -> str:
    if former := next((each for each in KINDS if retired_kind(each) == kind), None):
        return tr("{name} ({detail})", name=kind_name(former), detail=tr("retired"))
    return capitalised(noun(kind, plural=True)) if kind in KINDS else kind


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, kind: str) -> str:
    return tr("{count:,} {assets}", count=count, assets=noun(kind, plural=count != 1))


def model_name(named: "NamedModel") -> str:
    if named.origin == "preset" or named.label in _PRESETS:
        return tr("{name} (preset)", name=_translated(named.name or named.label, _PRESETS))
    if named.name or named.label:
        return named.name or named.label
    if named.case:
        return tr("One case")
    if named.origin == "corrected":
        return tr("Corrected by expected life")
    return tr("Fitted to the records") if named.origin == "fitted" else tr("Given in the settings")


def listed_model_name(named: "NamedModel") -> str:
    return tr("{name} ({detail})", name=named.name, detail=tr("stale")) if named.stale else model_name(named)


def model_description(named: "NamedModel") -> str:
    model = named.model
    text = tr(
        "{name}: {family}, expected life {life:,.1f} years.",
        name=tr("{name} ({detail})", name=model_name(named), detail=case_name(named.case))
        if named.case
        else model_name(named),
        family=family_name(model.family),
        life=model.expected_life,
    )
    if named.origin == "fitted":
        count, subject = (
            observations(named.fit_details["observations"], named.fit_details.get("noun", "pairs")),
            named.fit_details["subject"],
        )
        if named.fit_details.get("updated"):
            return sentences(
                text, tr("A prior updated with {observations} ({subject}).", observations=count, subject=subject)
            )
        own = tr("It uses the benchmark's speeds.") if named.speeds and named.own_rates else ""
        return sentences(text, tr("Fitted to {observations} ({subject}).", observations=count, subject=subject), own)
    return text


def source_description(source: Source, kind: str) -> str:
    assets = trn("{assets} in {n} tube", "{assets} in {n:,} tubes", source.tubes, assets=counted(source.assets, kind))
    if not source.inspections:
        return tr("{assets}; no inspections.", assets=assets)
    return tr(
        "{assets}; inspections: {inspections:,} ({dates}); works: {works:,}. Fingerprint {fingerprint}.",
        assets=assets,
        inspections=source.inspections,
        dates=source.last
        if source.first == source.last
        else tr("{first} to {last}", first=source.first, last=source.last),
        works=source.works,
        fingerprint=source.fingerprint[:8],
    )


def prices_sentence(prices: list[str], costs: Costs) -> str:
    """A price that ends in a dagger is a published one. `costs` gives the overheads and tax, if there are any."""
    note = tr("† Still the published default, not the office's own price.") * any(each.endswith("†") for each in prices)
    added = tr(
        "Every cost adds to these overheads of {overheads}, and then tax of {tax}.",
        overheads=limit_percent(costs.overheads),
        tax=limit_percent(costs.tax),
    )
    return sentences(tr("{text}.", text=capitalised(listed(prices))), note, added * (costs.markup > 1))


def yen(amount: float) -> str:
    return tr("{amount:,.0f} yen", amount=amount)


def yen_range(low: float, high: float) -> str:
    return yen(high) if low == high else tr("{first} to {last}", first=f"{low:,.0f}", last=yen(high))


def cost_name(name: str) -> str:
    """The title of a cost item, of the lamps, or of all the repairs together."""
    if name == LAMPS:
        return kind_name("lamp")
    return next((tr(item.title) for item in PRICED_ITEMS if item.name == name), tr("Repairs"))


def budget_column(title: str) -> Column:
    """Its values must be in thousands."""
    return Column(tr("{title} (1,000\u00a0yen)", title=title), ",.0f")


def repairs_name(repairs: Sequence[str]) -> str:
    names = [work_name(name) for name in repairs]
    if tuple(repairs[:2]) == ("derust-B", "derust-A"):
        names[:2] = [tr("derusting (B, A)")]
    return listed(names) or tr("no repairs")


def every(interval: int) -> str:
    return trn("every year", "every {n} years", interval)


def policy_name(policy: Policy) -> str:
    rule = listed(_timing(policy)) or tr("sequential")
    return tr(
        "Inspect {every}; {rule}; {repairs}",
        every=every(policy.interval),
        rule=rule,
        repairs=repairs_name(policy.repairs),
    )


def short_policy_name(policy: Policy) -> str:
    """For a table. The sequential rule goes unsaid."""
    return capitalised(listed([every(policy.interval), *_timing(policy), repairs_name(policy.repairs)]))


def _timing(policy: Policy) -> list[str]:
    """What sets a policy apart from the sequential rule."""
    texts = [tr("block renewal {every}", every=every(policy.cycle))] if policy.cycle else []
    if policy.repair_from:
        texts.append(tr("repair from age {age}", age=policy.repair_from))
    if policy.replace_from is not None:
        texts.append(tr("replace early from age {age}", age=policy.replace_from))
    return texts


def without_flags(message: str) -> str:
    """A message less its hints for the command line, which mean nothing in the window or on paper."""
    return _FLAG_HINT.sub("", message)


def ranges(numbers: Sequence[int]) -> str:
    """Such as 1-5, 10."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
