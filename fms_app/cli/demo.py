"""The demo, which ends in the window."""

import os
from pathlib import Path
from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.cli.window import has_display, open_window, why_no_window
from fms_app.language import current_language, tr

commands = typer.Typer()


@commands.command()
def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Option("--output", help="Where to put its files.", metavar="FOLDER")] = Path(
        "fms-demo"
    ),
    no_window: Annotated[bool, typer.Option("--no-window", help="Do not open the window afterwards.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Run the whole job on a made-up office, in a database of its own."""
    from fms_app.presentation.budgets import conversion
    from fms_app.presentation.budgets.request.document import document
    from fms_app.presentation.deterioration import fits
    from fms_app.presentation.policies import luminaires as optimisation
    from fms_app.presentation.qt.application import application
    from fms_app.presentation.qt.printing import save_pdf
    from fms_app.presentation.workbook import save_workbook
    from fms_app.services.budgets.request.report import report_of
    from fms_app.services.demo.job import run_demo

    reason = why_no_window()
    # With Qt told to draw offscreen, nobody could close the window.
    windowed = not (no_window or as_json or reason or os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal"))
    result = run_demo(folder)
    best = result.optimisation
    pdf = folder / f"cost-risk-curve-{current_language()}.pdf"
    application(with_display=windowed)
    save_pdf(optimisation.document(best, best.overall.place), pdf)
    save_pdf(conversion.document(result.conversion), led_pdf := folder / f"led-conversion-{current_language()}.pdf")
    meeting, report_pdf = document(result.request), folder / f"report-{current_language()}.pdf"
    save_pdf(meeting, report_pdf)
    save_workbook(meeting, report_pdf.with_suffix(".xlsx"))
    if as_json:
        files = {
            "database": result.database.backend.location,
            "pdf": str(report_pdf.absolute()),
            "curve": str(pdf.absolute()),
        }
        chosen = best.to_json()["chosen"]
        budgets = {"report": report_of(result.request).to_json(), "request": result.request.to_json()}
        output.print_json(files | {"overview": result.overview.to_json(), "chosen": chosen} | budgets)
        return
    for text in (best.selected.name, fits.headline(result.fit), optimisation.headline(best, best.overall.place), ""):
        output.say(text)
    output.print_document(meeting, "first page")
    output.say("\n" + tr("Wrote {file}.", file=pdf))
    output.say(tr("Wrote {file}.", file=led_pdf))
    output.say(tr("Wrote {file} and its workbook.", file=report_pdf))
    if windowed:
        open_window(result.database.backend.location, language_given=True)
    else:
        if reason and has_display():
            output.warn(reason)
        output.say(tr("To open it in the window: fms --db {file}", file=folder / result.database.backend.name))
