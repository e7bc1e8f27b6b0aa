"""Commands on the five-year plan and the year's work."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.settings import typed

if TYPE_CHECKING:
    from fms_app.services.budgets.plans import Plan, Terms
    from fms_app.services.budgets.versions import Version

commands = typer.Typer()
app = typer.Typer(help="Make a five-year plan, list the year's work, and close the year.", no_args_is_help=True)
commands.add_typer(app, name="plan")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show it without saving a version.")]


def _plan(context: typer.Context) -> "Plan":
    from fms_app.services.budgets.plans import load_plan

    return load_plan(opt.database(context), opt.selection(context))


def _deliver(context: typer.Context, version: "Version", saved: bool = True, departures: Sequence[str] = ()) -> None:
    from fms_app.presentation.budgets.five_year import document

    output.deliver(
        context, lambda: version.model_dump(mode="json", exclude={"grounds"}), document(version, saved, departures)
    )


def _revise(context: typer.Context, plan: "Plan", terms: "Terms", dry_run: bool) -> None:
    from fms_app.services.budgets.five_year import draft_plan, save_plan

    with output.progress_bar(tr("Planning")) as progress:
        draft = draft_plan(plan, terms, progress)
    _deliver(context, draft.version if dry_run else save_plan(opt.database(context), draft), not dry_run)


@app.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def make(
    context: typer.Context,
    budget: Annotated[
        str | None, typer.Option(help="Yen a year; otherwise as before, or unlimited.", metavar="YEN")
    ] = None,
    budget_by_year: Annotated[str | None, typer.Option(help="A sum for each year.", metavar="YEN/YEN/...")] = None,
    unlimited: Annotated[bool, typer.Option("--unlimited", help="Plan with no limit on the budget.")] = False,
    first_year: Annotated[
        int | None, typer.Option(help="The first fiscal year; otherwise as before, or the present one.", metavar="YEAR")
    ] = None,
    spending: Annotated[
        str | None,
        typer.Option(
            help="Spend by the adopted policies, or by each job's benefit per yen; otherwise as before, or by policy.",
            metavar="policy|benefit",
        ),
    ] = None,
    inflation: Annotated[
        str | None, typer.Option(help="The yearly rise in prices; otherwise as before, or 0.", metavar="RATE")
    ] = None,
    lamps: Annotated[
        bool | None,
        typer.Option(
            "--lamps/--no-lamps", help="Whether the budget also pays for the lamps; otherwise as before, or not."
        ),
    ] = None,
    dry_run: DryRun = False,
) -> None:
    """Make a plan from today's records, or a new version of one."""
    from fms_app.importing.vocabulary.values import parse_amounts

    sums = parse_amounts(budget_by_year) if budget_by_year else typed.amount(budget)
    given = {"budget": sums, "first_year": first_year, "spending": spending, "inflation": typed.share(inflation)}
    given["lamps"] = lamps
    asked, plan = opt.settings(context, simulation=given).simulation, _plan(context)
    changed = asked.model_dump(
        include={"first_year", "spending", "inflation", "lamps"}, exclude_unset=True, exclude_none=True
    )
    terms = replace(plan.terms, **changed)
    _revise(context, plan, replace(terms, budget=None if unlimited else asked.yearly_sums or terms.budget), dry_run)


@app.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def pin(
    context: typer.Context,
    visit: Annotated[
        list[int] | None, typer.Option(help="A fiscal year of the next visits. Repeatable.", metavar="YEAR")
    ] = None,
    renewal: Annotated[
        int | None, typer.Option(help="The fiscal year of the next block renewal.", metavar="YEAR")
    ] = None,
    dry_run: DryRun = False,
) -> None:
    """Fix the selected tubes' next visits or block renewal. With neither, unpin them."""
    plan = _plan(context)
    terms = replace(plan.terms, first_year=plan.latest.first_year)  # which refuses a selection with no plan
    _revise(context, plan, plan.pinning(terms, plan.asked_about, visit or [], renewal), dry_run)


@app.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def job(
    context: typer.Context,
    number: Annotated[
        str,
        typer.Argument(help="The asset's number in the selected tube, with its lane first if two share the number."),
    ],
    force: Annotated[str | None, typer.Option(help="Do this work on it first.", metavar="WORK")] = None,
    forbid: Annotated[bool, typer.Option("--forbid", help="Do no work on it this year.")] = False,
    dry_run: DryRun = False,
) -> None:
    """Force or forbid one job, and show the work list with what that costs. With neither, unpin it."""
    from fms_app.presentation.budgets.work_list import document
    from fms_app.services.budgets.five_year import save_plan
    from fms_app.services.budgets.pinned_jobs import JobOrder, draft_job

    if force and forbid:
        raise InputError(tr("Give --force or --forbid, not both."))
    plan = _plan(context)
    with output.progress_bar(tr("Planning")) as progress:
        draft, works = draft_job(plan, plan.asked_about, JobOrder(number, force, bool(force or forbid)), progress)
    if not dry_run:
        save_plan(opt.database(context), draft)
    output.deliver(context, works.to_json, document(works))


@app.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def show(
    context: typer.Context,
    version: Annotated[int | None, typer.Option(help="Show this earlier version.", metavar="NUMBER")] = None,
) -> None:
    """Show a plan as it was saved."""
    plan = _plan(context)
    shown = plan.latest if version is None else plan.version(version)
    _deliver(context, shown, departures=plan.departures if shown is plan.latest else ())


@app.command("list")
def list_(context: typer.Context, kind: opt.Kind = None, as_json: opt.Json = False) -> None:
    """List the plans, each with its latest version."""
    from fms_app.presentation.budgets.five_year import versions_table
    from fms_app.services.budgets.plans import list_plans

    found = list_plans(opt.database(context), opt.selection(context).kind)
    if as_json:
        output.print_json(
            {"plans": [{"name": v.name, "versions": v.number, "first_year": v.first_year} for v in found]}
        )
    else:
        output.print_table(versions_table(found))


@app.command()
@opt.also(opt.PLACE)
def work(
    context: typer.Context,
    sheet: Annotated[
        Path | None, typer.Option(help="Write the crew's sheet, which `fms import` reads back.", metavar="FILE")
    ] = None,
    deferred: Annotated[bool, typer.Option("--deferred", help="Put the deferred jobs on the sheet too.")] = False,
    settings_file: opt.SettingsFile = None,
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    as_json: opt.Json = False,
) -> None:
    """List the year's jobs, and show plan against actual."""
    from fms_app.presentation.budgets.work_list import crew_sheet, document
    from fms_app.presentation.spreadsheets import save_tables
    from fms_app.services.budgets.work_list import work_list

    works = work_list(_plan(context))
    if sheet:
        output.warn(tr("Wrote {file}.", file=save_tables([crew_sheet(works, deferred)], sheet)[0]))
    output.deliver(context, works.to_json, document(works))


@app.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def close(
    context: typer.Context,
    year: Annotated[int, typer.Argument(help="The fiscal year, which must be the plan's first.")],
    dry_run: DryRun = False,
) -> None:
    """Close the year: keep its account, carry unfinished jobs forward, and revise the plan."""
    from fms_app.presentation.budgets.work_list import closing_text
    from fms_app.services.budgets.closing import draft_closing
    from fms_app.services.budgets.five_year import save_plan
    from fms_app.services.budgets.work_list import work_list

    works = work_list(_plan(context))
    if year != works.year:
        raise InputError(tr("The plan's open year is {year}. Only that can be closed.", year=works.year))
    with output.progress_bar(tr("Planning")) as progress:
        draft = draft_closing(works, progress)
    if not dry_run:
        save_plan(opt.database(context), draft)
        output.warn(closing_text(works.account))
    _deliver(context, draft.version, not dry_run)


@app.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def reopen(context: typer.Context, dry_run: DryRun = False) -> None:
    """Open again the year that was last closed, with the budget and pins that it had."""
    from fms_app.presentation.budgets.work_list import reopening_text
    from fms_app.services.budgets.closing import draft_reopening
    from fms_app.services.budgets.five_year import save_plan

    with output.progress_bar(tr("Planning")) as progress:
        draft = draft_reopening(_plan(context), progress)
    if not dry_run:
        output.warn(reopening_text(save_plan(opt.database(context), draft)))
    _deliver(context, draft.version, not dry_run)


@app.command()
@opt.also(opt.TUBES)
def converted(
    context: typer.Context,
    day: Annotated[str, typer.Argument(help="The day on which the work ended.", metavar="DATE")],
    assets: Annotated[
        int | None, typer.Option(help="The number of new luminaires; otherwise as planned.", min=1)
    ] = None,
    watts: Annotated[float | None, typer.Option(help="The wattage of each; otherwise as planned.", metavar="W")] = None,
    as_json: opt.Json = False,
) -> None:
    """Record that one tube has been converted to LED: its old assets retire, and new ones begin."""
    from fms_app.presentation.budgets.conversion import recorded_text
    from fms_app.services.budgets.conversion.finishing import record_conversion

    when = typed.day(day, "DATE")
    assert when
    name, retired, begun = record_conversion(opt.database(context), opt.selection(context), when, assets, watts)
    output.conclude(as_json, {"name": name, "retired": retired, "assets": begun}, recorded_text(name, retired, begun))


@app.command()
def delete(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="As `fms plan list` shows it.")],
    kind: opt.Kind = None,
    as_json: opt.Json = False,
) -> None:
    """Delete a plan. Its versions stay in the history."""
    from fms_app.services.budgets.plans import delete_plan

    delete_plan(opt.database(context), opt.selection(context).kind, name)
    output.conclude(as_json, {"deleted": name}, tr("Deleted the plan {name!r}.", name=name))
