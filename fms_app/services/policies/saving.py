"""What the preventive rule saves: one question, answered with that rule and with the thesis's two alone."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

from fms_app.core.policies.curve import Total
from fms_app.errors import InputError
from fms_app.services.runs import Json
from fms_app.services.settings.sections.policies import Search

_NOTICEABLE = 1e-3  # a smaller share of cost or risk is not worth a crew's learning another rule


@dataclass(frozen=True)
class Answer:
    """The long-run figures of the policies that a limit picks. They are the nearest to it if not `within`."""

    total: Total
    within: bool


@dataclass(frozen=True)
class Saving:
    """The best answer of all three rules, beside that of the sequential and block rules.

    Both are the cheapest within `risk_limit`, or where that is None, the safest for the same money. `searched` says
    whether the user's own search had the preventive rule. Where `cash_only`, social cost played no part in the choice.
    """

    preventive: Answer
    thesis: Answer
    risk_limit: float | None
    searched: bool
    cash_only: bool = False

    @classmethod
    def of(
        cls,
        search: Search,
        own: Answer,
        answer: Callable[[Search], Answer],
        risk_limit: float | None,
        cash_only: bool = False,
    ) -> "Saving | None":
        """Set `own`, the answer of `search`, beside that of the same search with the preventive rule switched.

        None if that search cannot be made, as when it is too large: nobody asked for it, so it must not stop the work.
        """
        try:
            other = answer(search.model_copy(update={"preventive": not search.preventive}))
        except InputError:
            return None
        preventive, thesis = (own, other) if search.preventive else (other, own)
        return cls(preventive, thesis, risk_limit, search.preventive, cash_only)

    @property
    def yen(self) -> float:
        """Yen saved a year on all the assets, in the cost by which the policies were chosen."""
        return self._yearly(self.thesis) - self._yearly(self.preventive)

    @property
    def share(self) -> float:
        """The saving as a share of what the thesis's rules cost."""
        return self.yen / (self._yearly(self.thesis) or 1)

    @property
    def pays(self) -> bool:
        """Whether the preventive rule meets a limit that the others cannot, or does noticeably better by it."""
        if self.preventive.within != self.thesis.within:
            return self.preventive.within
        if (self.risk_limit is not None) == self.preventive.within:
            return self.share > _NOTICEABLE
        return self.preventive.total.risk < self.thesis.total.risk * (1 - _NOTICEABLE)

    def to_json(self) -> Json:
        """Both answers, and the difference between them."""
        answers = {"preventive": self.preventive, "sequential_or_block": self.thesis}
        return {"risk_limit": self.risk_limit, "pays": self.pays, "yen": self.yen, "share": self.share} | {
            name: asdict(each.total) | {"within": each.within} for name, each in answers.items()
        }

    def _yearly(self, answer: Answer) -> float:
        return answer.total.yearly_budget if self.cash_only else answer.total.cost * answer.total.assets
