"""A budget shared among tubes, with its course from today's condition."""

from dataclasses import replace

from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.budgets import simulation, simulation_charts
from fms_app.presentation.content import Document, Paragraph
from fms_app.presentation.policies import network
from fms_app.services.budgets.network import SharedBudget
from fms_app.services.budgets.simulation import MARGIN


def document(result: SharedBudget) -> Document:
    pages = network.document(result.network)
    if (course := result.simulation) is None:
        return pages
    run, (*blocks, facts) = course.runs[0], pages.blocks
    if run.group.worst_found > result.network.total.risk + MARGIN:
        text = tr(
            "That is a long-run mean. From today's condition, with that sum each year and no carrying over, the "
            "risk averages {found}.",
            found=wording.percent(run.group.worst_found),
        )
        blocks.insert(2, Paragraph(text, "warning"))
    blocks += [
        Paragraph(simulation.headline(course, run, run.group)),
        replace(simulation_charts.budgets_plot(course, after_work=False), title=tr("From today's condition")),
        simulation_charts.plots(course, run.group, run.scenario)[2],
        simulation.budgets_table(course),
    ]
    return replace(pages, blocks=[*blocks, facts])
