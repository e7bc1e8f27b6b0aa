"""The programme of conversion: 200 described tubes over 20 years."""

from unittest.mock import patch

import numpy as np

from fms_app.core.budgets import conversion
from fms_app.services.budgets.conversion.programme import plan_conversion
from fms_app.services.settings.files import checked
from tests.benchmarks.timing import seconds


def programme(size):
    """The budget pays for a twelfth of the contracts a year."""
    return seconds(plan_conversion, None, _office(size))


def missed_deadline(size):
    """Eight years are too few, so the least budget is found as well."""
    return seconds(plan_conversion, None, _office(size, deadline=2034))


def excess(size):
    """Not seconds: the % by which its present value is above the bound that fractions of contracts would reach."""
    found, milp, bounds = plan_conversion(None, _office(size)), conversion.scipy.optimize.milp, []

    def also_relaxed(values, **terms):
        whole, relaxed = milp(values, **terms), milp(values, **terms | {"integrality": 0})
        bounds.append(whole.fun / relaxed.fun)
        return whole

    with patch("scipy.optimize.milp", also_relaxed):
        assert plan_conversion(None, _office(size)).present_value() == found.present_value()
    return 100 * (bounds[0] - 1)


def _office(size, **more):
    random, tubes = np.random.default_rng(1), []
    for place, assets in enumerate(random.integers(40, 900, round(200 * size)).tolist()):
        price, upkeep, new_upkeep = assets * random.uniform([2e5, 8e3, 2e3], [4e5, 3e4, 4e3])
        tubes.append(
            {"name": f"T{place}", "assets": assets, "price": round(price), "years_of_work": 1 + assets // 350}
            | {"upkeep": round(upkeep), "new_upkeep": round(new_upkeep), "watts": round(random.uniform(120, 280))}
        )
    figures = {"first_year": 2027, "electricity": 27, "hours_lit": 18, "new_watts": 60, "tubes": tubes}
    return checked({"conversion": figures | {"budget": sum(each["price"] for each in tubes) // 12} | more})
