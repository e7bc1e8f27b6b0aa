"""An optimisation in words and tables, and its printed page. `shown` is the place of the policy in view."""

from collections.abc import Sequence
from dataclasses import replace

from fms_app.core.policies.curve import Outcome
from fms_app.language import in_context, later, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Block, Column, Document, Excerpt, Figures, JobGrid, PageBreak, Paragraph, Table
from fms_app.presentation.policies import confidence as confidence_view
from fms_app.presentation.policies import curve_charts, instructions, policy_columns, savings
from fms_app.presentation.policies.curve_facts import curve_facts
from fms_app.services.models.library import Library
from fms_app.services.policies.adoption import Adoption
from fms_app.services.policies.luminaires import Optimisation
from fms_app.services.settings.sections.policies import Search
from fms_app.services.tubes.selected import tube_names
from fms_app.services.tubes.tube import Tube

_ROWS_ON_FIRST_PAGE, _ROWS_BESIDE_BANDS = 9, 5
_CURVE_BESIDE_GRID = 300  # pixels high, so that the assumptions stay on the first page
_MOST_PREVENTIVE_ROWS = 40  # two ages make hundreds of efficient policies, each much like the next


def headline(result: Optimisation, shown: int | None) -> str:
    overall, kind = result.overall, result.selected.kind
    first = opening(result.search, kind, shown, overall.place, overall.within)
    if shown is None:
        return first
    if result.search.cautious and overall.confidence and shown == overall.place:
        confidence = wording.limit_percent(result.search.confidence)
        first = wording.sentences(tr("Choosing with {confidence} confidence.", confidence=confidence), first)
    policy = instructions.policy_sentence(
        overall.curve.policies[shown], result.methods, result.selected.grades, kind, result.search.repair_clock
    )
    return wording.sentences(first, policy, confidence_view.policy_sentence(result, shown))


def gains(result: Optimisation, shown: int | None) -> str:
    """What the preventive rule saves, or would. The other rules are compared only for the limit's own choice."""
    overall = result.overall
    if not result.search.preventive:
        return savings.saving_text(result.saving)
    if shown is None:
        return ""
    practice = savings.against_practice(overall.curve.outcome(shown), overall.practice)
    return wording.sentences(savings.saving_text(result.saving) * (shown == overall.place), practice)


def job_grid(result: Optimisation, shown: int) -> JobGrid:
    policy = result.overall.curve.policies[shown]
    return instructions.job_grid(policy, result.methods, result.selected.grades, result.search.repair_clock)


def opening(search: Search, kind: str, shown: int | None, best: int | None, within: bool) -> str:
    """Why the policy in view is that one."""
    if shown is None:
        return tr("No limit was given, so no policy is chosen. Give a risk limit or a cost limit.")
    if shown != best:
        return tr("The policy picked on the curve:")
    if search.risk_limit is not None:
        frame = in_context("lamps", "a risk limit of {limit}") if kind == "lamp" else later("a risk limit of {limit}")
        limit = tr(frame, limit=wording.limit_percent(search.risk_limit))
        found = tr("The cheapest policy within {limit}:", limit=limit)
    else:
        limit = tr("{limit} per {asset} a year", limit=wording.yen(search.cost_limit or 0), asset=wording.noun(kind))
        found = tr("The safest policy within {limit}:", limit=limit)
    return found if within else tr("No policy is within {limit}. The nearest:", limit=limit)


def figures(result: Optimisation, shown: int) -> Figures:
    outcome, practice = result.overall.curve.outcome(shown), result.overall.practice
    each = tr("Cost per {asset} a year", asset=wording.noun(result.selected.kind))
    own = []
    if len(result.tubes) > 1 and result.overall.place is not None:
        own = [(tr("Best for each tube"), _budget_and_risk(result.own_best.yearly_budget, result.own_best.risk))]
    return Figures(
        [
            (tr("Risk"), wording.percent(outcome.risk)),
            (tr("Cost each, with social cost") if outcome.social else each, wording.yen(outcome.cost)),
            (tr("Budget a year"), wording.budget(outcome.yearly_budget)),
            *own,
            (tr("Present practice"), _budget_and_risk(practice.yearly_budget, practice.risk)),
        ]
    )


def cautions(result: Optimisation, shown: int | None) -> list[str]:
    texts = list(result.warnings)
    if shown is not None and len(result.tubes) > 1 and result.search.risk_limit is not None:
        limit = result.search.risk_limit
        if over := sum(each.curve.risk[shown] > limit + 1e-11 for each in result.by_tube.values()):
            texts.append(
                tr("The risk is the mean of the tubes; {over} of them would be above the limit.", over=int(over))
            )
    policies = [] if shown is None else [result.overall.curve.policies[shown]]
    return [*texts, *filter(None, [savings.waiting_caveat(policies, result.search.repair_clock)])]


def efficient_table(result: Optimisation, shown: int | None, most: int | None = None) -> Table:
    """With `most`, only that many, around the one shown."""
    curve, numbers = result.overall.curve, range(len(result.overall.curve.frontier))
    note = ""
    if most is not None and len(numbers) > most:
        centre = curve.frontier.index(shown) if shown in curve.frontier else len(numbers)
        first = max(min(centre - most // 2, len(numbers) - most), 0)
        if result.search.preventive:
            note = tr(
                "{shown} of {count} efficient policies; the workbook has them all.", shown=most, count=len(numbers)
            )
        else:
            note = tr("{shown} of {count} efficient policies; the full list follows.", shown=most, count=len(numbers))
        numbers = numbers[first : first + most]
    places = [curve.frontier[number] for number in numbers]
    rows = [
        [f"{'▶ ' * (place == shown)}{number + 1}", *_cells(curve.outcome(place))]
        for number, place in zip(numbers, places, strict=True)
    ]
    marked = frozenset(row for row, place in enumerate(places) if place == shown)
    social = tr("Cost each includes social cost, which the budget does not pay.") * bool(curve.social.any())
    note = wording.sentences(note, social, policy_columns.note([curve.policies[place] for place in places]))
    columns = [Column(tr("No."), "d"), *_columns(result)]
    if (known := result.overall.confidence) and known.chance is not None:
        columns.append(Column(tr("Meets the limit"), ".0%"))
        rows = [[*row, float(known.chance[place])] for row, place in zip(rows, places, strict=True)]
    return Table(tr("Efficient policies"), columns, rows, marked, note, places)


def all_policies_table(result: Optimisation) -> Table:
    curve = result.overall.curve
    outcomes = map(curve.outcome, range(len(curve.policies)))
    rows = [[*_cells(outcome), tr("yes") if outcome.efficient else None] for outcome in outcomes]
    return Table(
        tr("All policies"), [*_columns(result), Column(tr("Efficient"))], rows, note=policy_columns.note(curve.policies)
    )


def costs_table(result: Optimisation, shown: int) -> Table:
    outcome, practice = result.overall.curve.outcome(shown), result.overall.practice
    columns = [
        Column(tr("Item")),
        Column(tr("Jobs a year"), ",.1f"),
        Column(tr("Cost each (yen/year)", asset=wording.noun(result.selected.kind)), ",.0f"),
        wording.budget_column(tr("A year")),
        wording.budget_column(tr("Present practice")),
    ]

    def row(name: str, cost: float, present: float, jobs: float | None = None) -> list[object]:
        scale = outcome.assets
        return [name, jobs and jobs * scale, cost, cost * scale / 1000, present * scale / 1000]

    rows = []
    for (item, events, cost), (_, _, present) in zip(outcome.lines, practice.lines, strict=True):
        name = wording.capitalised(wording.work_name(item.method)) if item.method else wording.cost_name(item.name)
        if item.per in ("visit", "closure"):
            rows.append(row(name, cost, present))
        elif cost or present or events:
            rows.append(row(name, cost, present, events))
    rows.append(row(tr("Budget"), outcome.cost - outcome.social, practice.cost - practice.social))
    totals = {len(rows) - 1}
    if outcome.social or practice.social:
        rows += [row(tr("Social cost"), outcome.social, practice.social), row(tr("Total"), outcome.cost, practice.cost)]
        totals.add(len(rows) - 1)
    note = tr("Under this policy an asset serves {life:,.1f} years on average.", life=outcome.life)
    return Table(tr("Costs itemised"), columns, rows, frozenset(totals), note)


def tubes_table(result: Optimisation) -> Table:
    kind = result.selected.kind
    columns = [
        Column(tr("Tunnel")),
        Column(wording.capitalised(wording.noun(kind, plural=True)), ",d"),
        *_columns(result),
        Column(tr("State")),
    ]
    rows, outcomes = [], []
    for tube, choice in result.by_tube.items():
        if outcome := choice.picked:
            state = adopted_mark(tube, outcome) if choice.within else tr("over the limit")
            rows.append([tube.name, tube.assets, *_cells(outcome), state])
            outcomes.append(outcome)
    marked: frozenset[int] = frozenset()
    if len(outcomes) > 1:
        total = result.own_best
        rows.append([tr("Total"), total.assets, *[None] * 4, total.risk, total.cost, total.yearly_budget / 1000, None])
        marked = frozenset({len(rows) - 1})
    return Table(
        tr("Best for each tube"), columns, rows, marked, policy_columns.note([each.policy for each in outcomes])
    )


def adoption_text(adoption: Adoption[Optimisation] | None) -> str:
    if adoption is None:
        return tr("Every tube has a policy.")
    done = trn("A policy was adopted for {n} tube.", "Policies were adopted for {n} tubes.", len(adoption.adopted))
    unmet = tr("No policy is within the limit for: {tubes}.", tubes=tube_names(adoption.unmet))
    return wording.sentences(done, unmet if adoption.unmet else "", *adoption.result.selected.left_out())


def group_adoption_text(adoption: Adoption[Optimisation] | None) -> str:
    """With what the preventive rule saves, since no curve is shown to say so."""
    if adoption is None:
        return adoption_text(None)
    result = adoption.result
    policies = [each.chosen.policy for each in result.by_tube.values() if each.chosen]
    caveat = savings.waiting_caveat(policies, result.search.repair_clock)
    return wording.sentences(adoption_text(adoption), savings.saving_text(result.saving), caveat)


def point_text(outcome: Outcome) -> str:
    return tr(
        "{policy}. Risk {risk}; {cost}.",
        policy=wording.policy_name(outcome.policy),
        risk=wording.percent(outcome.risk),
        cost=wording.yen(outcome.cost),
    )


def adopted_mark(tube: Tube, outcome: Outcome) -> str | None:
    return tr("adopted") if tube.adopted and tube.adopted.policy == outcome.policy else None


def own_model_name(library: Library, tubes: Sequence[Tube]) -> str:
    names = {library.name_for(tube.id) for tube in tubes}
    if len(names) != 1 or "" in names:
        return tr("Each tube's own")
    return tr("Assigned: {name}", name=wording.model_name(library.find(names.pop())))


def subject(result: Optimisation) -> str:
    if len(result.tubes) == 1:
        return result.selected.name
    return tr("{name}: one policy for {count} tubes", name=result.selected.name, count=len(result.tubes))


def document(result: Optimisation, shown: int | None) -> Document:
    """The first page stands alone."""
    efficient = efficient_table(result, shown, _MOST_PREVENTIVE_ROWS if result.search.preventive else None)
    most = _ROWS_BESIDE_BANDS if result.drawn else _ROWS_ON_FIRST_PAGE
    plot = curve_charts.curve_plot(result, shown)
    first: Block = Excerpt(efficient_table(result, shown, most)) if len(efficient.rows) > most else efficient
    if shown is not None and result.overall.curve.policies[shown].rule == "preventive":
        first, plot = job_grid(result, shown), replace(plot, height=_CURVE_BESIDE_GRID)
    blocks: list[Block] = [
        Paragraph(headline(result, shown), "lead"),
        *map(Paragraph, filter(None, [gains(result, shown)])),
        *([] if shown is None else [figures(result, shown)]),
        *(Paragraph(text, "warning") for text in cautions(result, shown)),
        plot,
        first,
        curve_facts(result),
        PageBreak(),
        *([] if shown is None else [costs_table(result, shown)]),
        *([tubes_table(result)] if len(result.tubes) > 1 and result.overall.place is not None else []),
        *([] if first is efficient else [efficient]),
        curve_charts.interval_plots(result)[0],
    ]
    return Document(tr("Cost–risk curve"), subject(result), blocks, lambda: [all_policies_table(result)])


def _budget_and_risk(budget: float, risk: float) -> str:
    return tr("{name} ({detail})", name=wording.budget(budget), detail=wording.percent(risk))


def _columns(result: Optimisation) -> list[Column]:
    return [
        *policy_columns.columns(result.search.preventive),
        Column(tr("Risk"), ".2%"),
        Column(tr("Cost each (yen/year)", asset=wording.noun(result.selected.kind)), ",.0f"),
        wording.budget_column(tr("Budget a year")),
    ]


def _cells(outcome: Outcome) -> list[object]:
    return [*policy_columns.cells(outcome.policy), outcome.risk, outcome.cost, outcome.yearly_budget / 1000]
