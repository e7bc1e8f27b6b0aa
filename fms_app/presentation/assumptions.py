"""What a cost-risk curve rests on, as it is printed with it."""

from collections.abc import Iterable, Mapping, Sequence

from fms_app.core.policies.policy import RepairMethod
from fms_app.language import listed, tr
from fms_app.presentation import wording
from fms_app.services.costs import PRICED_ITEMS, prices_paid
from fms_app.services.models.named import NamedModel
from fms_app.services.prices import PriceList
from fms_app.services.settings.sections.prices import Repair
from fms_app.services.tubes.tube import Tube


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


def prices_description(
    prices: PriceList, paid: Mapping[str, Iterable[float]], methods: Iterable[RepairMethod | Repair]
) -> str:
    """Every cost item and these methods, with a dagger on each published price. `paid` has those that go by length."""
    texts = {}
    for item in PRICED_ITEMS:
        price = getattr(prices.costs, item.key)
        sums = (
            sorted(paid.get(item.name) or [each for _, each in price] or [0]) if isinstance(price, tuple) else [price]
        )
        texts[item.key] = tr(item.phrase, price=wording.yen_range(sums[0], sums[-1]))
    for repair in methods:
        text = f"{wording.work_name(repair.name)} {wording.yen(repair.cost)}"
        repeats = tr("{price} (up to {limit} times)", price=text, limit=repair.limit)
        texts[f"repairs.{repair.name}"] = text if repair.limit == 1 else repeats
    return wording.prices_sentence(
        [text + "†" * (key in prices.published) for key, text in texts.items()], prices.costs
    )


def tubes_prices(prices: PriceList, tubes: Sequence[Tube], methods: Iterable[RepairMethod] | None = None) -> str:
    """The prices that these tubes pay, for these methods or else for those of their policies."""
    methods = [method for tube in tubes for method in tube.methods] if methods is None else methods
    return prices_description(prices, prices_paid(tube.costs for tube in tubes), methods)
