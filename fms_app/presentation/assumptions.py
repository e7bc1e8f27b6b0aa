"""What a cost-risk curve rests on, as it is printed with it."""

from collections.abc import Iterable, Sequence

from fms_app.core.policies.policy import RepairMethod
from fms_app.language import listed, tr
from fms_app.presentation import wording
from fms_app.services.models.named import NamedModel
from fms_app.services.prices import still_published
from fms_app.services.settings.sections import Repair
from fms_app.services.settings.whole import Settings


def models_description(models: Sequence[NamedModel]) -> str:
    if len({named.model for named in models}) == 1:
        return wording.model_description(models[0])
    lives = [named.model.expected_life for named in models]
    return tr(
        "{names}. Expected life {low:,.1f} to {high:,.1f} years, by tube.",
        names=listed(list(dict.fromkeys(map(wording.model_name, models))), most=5),
        low=min(lives),
        high=max(lives),
    )


def prices_description(settings: Settings, controls: Iterable[float], methods: Sequence[RepairMethod | Repair]) -> str:
    published = still_published(settings)
    controls = sorted(set(controls))
    control = wording.yen(controls[-1])
    if len(controls) > 1:
        control = tr("{first} to {last}", first=f"{controls[0]:,.0f}", last=control)
    prices = {
        "replacement": tr("replacement {price}", price=wording.yen(settings.costs.replacement)),
        "inspection_per_km": tr("inspection {price} a km", price=wording.yen(settings.costs.inspection_per_km)),
        "traffic_control": tr("traffic control {price} a visit", price=control),
    }
    for repair in methods:
        price = f"{wording.work_name(repair.name)} {wording.yen(repair.cost)}"
        repeats = tr("{price} (up to {limit} times)", price=price, limit=repair.limit)
        prices[f"repairs.{repair.name}"] = price if repair.limit == 1 else repeats
    return wording.prices_sentence([price + "†" * (key in published) for key, price in prices.items()])


def ranges(numbers: Sequence[int]) -> str:
    """Such as 1-5, 10."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
