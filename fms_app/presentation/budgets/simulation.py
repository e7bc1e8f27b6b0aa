"""A simulation in words and tables, and its printed pages."""

from collections.abc import Sequence
from dataclasses import replace

from fms_app.core.budgets.outcome import JOBS, Band, Course
from fms_app.core.budgets.simulation import Simulated
from fms_app.core.budgets.starts import Assumed
from fms_app.language import later, listed, tr, trn
from fms_app.presentation import assumptions, wording
from fms_app.presentation.budgets import simulation_charts, spending
from fms_app.presentation.budgets.simulation_charts import budget_name
from fms_app.presentation.content import Block, Column, Document, Facts, Figures, Paragraph, Table
from fms_app.services.budgets.simulation import Simulation
from fms_app.services.wording import STARTS

_ASSUMED = {
    "median_installation": later("No installation date, so given their tube's median: {count:,}."),
    "likeliest_age": later("No installation date in the tube, so given the likeliest age for their grade: {count:,}."),
    "never_inspected": later("Never inspected, so aged from installation by the model: {count:,}."),
    "steady_state": later("Of those, with no date at all, so drawn from the long-run condition: {count:,}."),
}


def headline(result: Simulation, run: Simulated, course: Course) -> str:
    worst, years = wording.grade_names(result.setup.selected.grades)[-1], result.setup.fiscal_years
    peak_year = wording.fiscal_year(years[int(course.left.mean[:, -1].argmax())])
    outcome = trn(
        "Over {n} year, on average {found} are in grade {worst} before each year's work and {left} after it.",
        "Over {n} years, on average {found} are in grade {worst} before each year's work and {left} after it.",
        len(years),
        found=wording.percent(course.worst_found),
        left=wording.percent(course.worst_left),
        worst=worst,
    )
    opening = tr("{text}.", text=budget_name(run.scenario))
    if course is result.runs[0].group:
        outcome = wording.sentences(outcome, spending.yardsticks_text(result))
    if (least := result.least) and run is least.run:
        words = {"worst": worst, "limit": wording.limit_percent(least.limit)}
        if least.budget is not None:
            amount = wording.budget(least.budget)
            opening = tr(
                "The least budget that leaves at most {limit} in grade {worst} every year is {budget} a year.",
                budget=amount,
                **words,
            )
        elif run.plan:
            opening = tr(
                "No budget can keep grade {worst} within {limit} every year. Raise the limit, or change the pins.",
                **words,
            )
        else:
            opening = tr(
                "No budget can keep grade {worst} within {limit} every year: under these policies it reaches {peak} "
                "in {year} even with money to spare. Raise the limit, level by visiting early, or adopt policies that "
                "visit more often.",
                peak=wording.percent(run.group.peak_left),
                year=wording.fiscal_year(years[int(run.group.left.mean[:, -1].argmax())]),
                **words,
            )
    elif course.peak_left and not run.plan:
        outcome = wording.sentences(
            outcome, tr("The most left is {peak}, in {year}.", peak=wording.percent(course.peak_left), year=peak_year)
        )
    risk = wording.percent(course.risk)
    later_years = tr("The years after the first, which a request counts, average {risk} before work.", risk=risk)
    differs = risk != wording.percent(course.worst_found)
    return wording.sentences(opening, outcome, later_years * differs, _periods_sentence(result))


def unmet(result: Simulation) -> str:
    """Says so if no budget holds the limit that was asked for."""
    missed = result.least and result.least.budget is None
    return headline(result, result.runs[0], result.runs[0].group) if missed else ""


def _periods_sentence(result: Simulation) -> str:
    if not result.compares_periods:
        return ""
    if (period := result.longest_holding) is None:
        return tr("Condition holds under none of these allocation periods.")
    if period == max(result.setup.asked.reserve or ()):
        return tr("Condition holds even under the longest of these allocation periods, so try longer ones.")
    return trn(
        "The longest of these allocation periods under which condition holds is {n:g} year.",
        "The longest of these allocation periods under which condition holds is {n:g} years.",
        period,
    )


def figures(result: Simulation, course: Course) -> Figures:
    worst = wording.grade_names(result.setup.selected.grades)[-1]
    return Figures(
        [
            (tr("Spent a year"), wording.budget(course.mean_cost)),
            (tr("In {worst} before work", worst=worst), wording.percent(course.worst_found)),
            (tr("Left in {worst} after work", worst=worst), wording.percent(course.worst_left)),
            (tr("Jobs deferred a year"), f"{course.mean_deferred:,.1f}"),
        ]
    )


def year_tables(result: Simulation, course: Course, every_band: bool = False) -> list[Table]:
    """The five outputs, in the order of their charts. Only the worst grade has its band, unless `every_band`."""
    grades, jobs = wording.grade_names(result.setup.selected.grades), list(map(wording.cost_name, JOBS))
    total, costs = tr("Total"), list(map(wording.cost_name, course.cost_names))
    deferred = _year_table(result, tr("Jobs deferred"), course.deferred, [*jobs, total], ",.1f")
    missed = [[*row, visits] for row, visits in zip(deferred.rows, course.visits.mean[:, 1].tolist(), strict=True)]
    return [
        _year_table(result, tr("Grades after work"), course.left, grades, ".1%", every_band=every_band),
        _year_table(result, tr("Grades found"), course.found, grades, ".1%", every_band=every_band),
        _year_table(result, wording.budget_column(tr("Cost")).title, course.cost, [*costs, total], ",.0f", 1000),
        _year_table(result, tr("Jobs needed"), course.needed, [*jobs, total], ",.1f"),
        Table(deferred.title, [*deferred.columns, Column(tr("Visits missed"), ",.1f")], missed),
    ]


def years_table(result: Simulation, course: Course, jobs: bool = True) -> Table:
    """All five outputs on one page, or all but those of `jobs`."""
    worst = wording.grade_names(result.setup.selected.grades)[-1]
    columns = [
        Column(tr("Fiscal year")),
        wording.budget_column(tr("Cost")),
        Column(tr("{name} ({detail})", name=tr("Cost"), detail=tr("5–95%"))),
        Column(tr("In {worst} before work", worst=worst), ".1%"),
        Column(tr("Left in {worst} after work", worst=worst), ".1%"),
        Column(tr("{name} ({detail})", name=tr("After work"), detail=tr("5–95%"))),
        Column(tr("Jobs needed"), ",.0f"),
        Column(tr("Jobs deferred"), ",.0f"),
    ]
    rows = [
        [
            wording.fiscal_year(fiscal),
            float(course.cost.mean[year, -1]) / 1000,
            f"{course.cost.low[year, -1] / 1000:,.0f} – {course.cost.high[year, -1] / 1000:,.0f}",
            float(course.found.mean[year, -1]),
            float(course.left.mean[year, -1]),
            f"{course.left.low[year, -1]:.1%} – {course.left.high[year, -1]:.1%}",
            float(course.needed.mean[year, -1]),
            float(course.deferred.mean[year, -1]),
        ]
        for year, fiscal in enumerate(result.setup.fiscal_years)
    ]
    end, note = None if jobs else -2, tr("The contracts for conversion to LED are not in these costs.")
    return Table(
        tr("Year by year"), columns[:end], [row[:end] for row in rows], note=note * bool(result.setup.converted)
    )


def budgets_table(result: Simulation, names: Sequence[str] | None = None) -> Table:
    """With `names`, each row is named and its mean budget has a column."""
    if names is None and result.runs[0].scenario.reserve:
        names = [
            trn("Over {n:g} year", "Over {n:g} years", run.scenario.reserve)
            if run.scenario.reserve
            else budget_name(run.scenario)
            for run in result.runs
        ]
    columns = [
        Column(tr("Budget")),
        *([wording.budget_column(tr("A year"))] if names else []),
        *_summary_columns(result),
    ]
    rows = []
    for place, run in enumerate(result.runs):
        named = (
            [names[place], run.scenario.budget and run.scenario.mean_budget / 1000]
            if names
            else [budget_name(run.scenario)]
        )
        rows.append([*named, *_summary(run.group)])
    note = trn(
        "Means over {years} and {n:,} sample path.",
        "Means over {years} and {n:,} sample paths.",
        result.runs[0].scenario.paths,
        years=wording.duration(len(result.setup.fiscal_years), form="d"),
    )
    return Table(tr("Budgets side by side"), columns, rows, frozenset({0} if names else ()), note)


def tubes_table(result: Simulation, run: Simulated) -> Table:
    assets = Column(wording.capitalised(wording.noun(result.setup.selected.kind, plural=True)), ",d")
    rows = [
        [tube.name, course.assets, *_summary(course)]
        for tube, course in zip(result.setup.tubes, run.tubes, strict=True)
    ]
    rows.append([tr("Total"), run.group.assets, *_summary(run.group)])
    return Table(
        tr("By tunnel"), [Column(tr("Tunnel")), assets, *_summary_columns(result)], rows, frozenset({len(rows) - 1})
    )


def workbook_tables(result: Simulation) -> list[Table]:
    """The five outputs of the main run, for the group and then for each tube."""
    run = result.runs[0]
    by_tube = [year_tables(result, course, True) for course in run.tubes] if len(run.tubes) > 1 else []
    joined = [
        Table(
            tr("{title} by tunnel", title=same[0].title),
            [Column(tr("Tunnel")), *same[0].columns],
            [[tube.name, *row] for tube, table in zip(result.setup.tubes, same, strict=True) for row in table.rows],
        )
        for same in zip(*by_tube, strict=True)
    ]
    return [*year_tables(result, run.group, True), *joined]


def facts(result: Simulation) -> Facts:
    setup, scenario = result.setup, result.runs[0].scenario
    selected, years = setup.selected, setup.fiscal_years
    by_policy = scenario.spending == "policy"
    policies = list(dict.fromkeys(start.policy for start in setup.starts))
    assumed = [tr(_ASSUMED[key], count=count) for key, count in vars(sum(setup.assumed, Assumed())).items() if count]
    if setup.asked.start == "current":
        waiting = tr("Jobs already found wait in the first year."), tr("Jobs already found wait for the next visit.")
        assumed.insert(0, waiting[not setup.asked.found_jobs])
    levelling = [tr("early visits")] * scenario.early_visits + [tr("early replacement")] * scenario.early_replacement
    period = trn(
        "{first} to {last}; {n:,} sample path; seed {seed}.",
        "{first} to {last}; {n:,} sample paths; seed {seed}.",
        scenario.paths,
        first=wording.fiscal_year(years[0]),
        last=wording.fiscal_year(years[-1]),
        seed=scenario.seed,
    )
    prices = assumptions.tubes_prices(
        selected.prices, setup.tubes, (m for start in setup.starts for m in start.space.methods)
    )
    rise = tr("They rise by {rate} a year after the first.", rate=wording.limit_percent(scenario.inflation))
    drawn = tr(
        "Each path draws its own model, so they show uncertainty in the model as well as chance among the assets."
    )
    reserve = tr(
        "A reserve gets the cost of one life of every asset, divided by the allocation period, each year. It starts "
        "empty, and unspent money carries over. Condition holds if it is within a point of what unlimited money gives."
    )
    items = (
        [(tr("Records"), wording.source_description(selected.records.source, selected.kind))]
        if selected.records.assets
        else []
    )
    led = tr(
        "Tubes that get new luminaires and lose their lamps as adopted: {count:,}. Their contracts have a budget of "
        "their own, and are not in the yearly costs.",
        count=len(setup.converted),
    )
    items += [(tr("Conversion to LED"), led)] * bool(setup.converted)
    items += [
        (tr("Period"), period),
        (
            tr("Start"),
            wording.sentences(tr("{text}.", text=tr(STARTS[setup.asked.start or "current"])), *assumed),
        ),
        (tr("Model"), assumptions.models_description([tube.model for tube in setup.tubes])),
        (
            tr("Policy") if by_policy else tr("Policy compared"),
            tr("{text}.", text=wording.policy_name(policies[0]))
            if len(policies) == 1
            else tr("Each tube's own; {count} different ones.", count=len(policies)),
        ),
        (
            tr("Repair clock"),
            wording.sentences(
                *(
                    tr("{text}.", text=tr(wording.CLOCKS[clock]))
                    for clock in sorted({t.repair_clock for t in setup.tubes})
                )
            ),
        ),
        (tr("Prices"), wording.sentences(prices, rise if scenario.inflation else tr("No inflation."))),
        (
            tr("Spending"),
            wording.sentences(
                spending.order_text(scenario.spending), reserve if scenario.reserve else tr("Unspent money lapses.")
            ),
        ),
        *[(tr("Levelling"), wording.capitalised(listed(levelling) or tr("none")))] * (by_policy or bool(levelling)),
        (
            tr("Bands"),
            drawn
            if setup.draws_models
            else tr("They show chance among the assets only, and take the model and prices to be right."),
        ),
    ]
    return Facts(tr("Assumptions"), items)


def document(result: Simulation, run: int = 0, tube: int | None = None) -> Document:
    shown = result.runs[run]
    course = shown.group if tube is None else shown.tubes[tube]
    compared: list[Block] = [simulation_charts.budgets_plot(result), budgets_table(result)]
    blocks: list[Block] = [
        Paragraph(headline(result, shown, course), "lead"),
        figures(result, course),
        *(Paragraph(text, "warning") for text in result.warnings),
        *(compared if result.compares else []),
        *(block for view in spending.views(result) for block in view if course is result.runs[0].group),
        *simulation_charts.plots(result, course, shown.scenario if tube is None else None),
        *simulation_charts.reserve_plots(result),
        years_table(result, course),
        *([tubes_table(result, shown)] if len(shown.tubes) > 1 else []),
        facts(result),
    ]
    subject = result.setup.selected.name if tube is None else result.setup.tubes[tube].name
    return Document(tr("Budget simulation"), subject, blocks, lambda: workbook_tables(replace(result, runs=[shown])))


def _year_table(
    result: Simulation,
    title: str,
    band: Band,
    names: Sequence[str],
    form: str,
    per: float = 1,
    every_band: bool = False,
) -> Table:
    """Means of every item, with the band of the last, or of each."""
    columns, values = [Column(tr("Fiscal year"))], []
    for item, name in enumerate(names):
        columns.append(Column(name, form))
        values.append(band.mean[:, item] / per)
        if every_band or item == len(names) - 1:
            columns += [Column(f"{name} (5%)", form), Column(f"{name} (95%)", form)]
            values += [band.low[:, item] / per, band.high[:, item] / per]
    years = map(wording.fiscal_year, result.setup.fiscal_years)
    return Table(title, columns, list(zip(years, *(each.tolist() for each in values), strict=True)))


def _summary_columns(result: Simulation) -> list[Column]:
    worst = wording.grade_names(result.setup.selected.grades)[-1]
    return [
        wording.budget_column(tr("Spent a year")),
        Column(tr("{worst} (before work)", worst=worst), ".1%"),
        Column(tr("{worst} (after work)", worst=worst), ".1%"),
        Column(tr("{worst} left (last year)", worst=worst), ".1%"),
        Column(tr("Deferred (jobs a year)"), ",.1f"),
    ]


def _summary(course: Course) -> list[float]:
    return [
        course.mean_cost / 1000,
        course.worst_found,
        course.worst_left,
        float(course.left.mean[-1, -1]),
        course.mean_deferred,
    ]
