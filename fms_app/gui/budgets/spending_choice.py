"""The choice of how a budget is spent."""

from fms_app.gui.widgets.fields import Choice
from fms_app.language import tr


def spending_choice() -> Choice:
    """It starts at spending by benefit."""
    tip = tr("By benefit, the money goes to the visits and jobs that gain most safety per yen.")
    return Choice([(tr("By benefit"), "benefit"), (tr("By the adopted policy"), "policy")], tip)
