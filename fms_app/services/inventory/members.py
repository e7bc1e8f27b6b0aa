"""The list of a group's tubes, each with its model, adopted policy and next dates."""

from typing import NamedTuple

from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json
from fms_app.services.selection import place_json
from fms_app.services.tubes.practice import policy_json
from fms_app.services.tubes.selected import Selected
from fms_app.services.tubes.tube import Adopted
from fms_app.store.records.inventory import TubeRow


class MemberRow(NamedTuple):
    """One line of that list. `visit` and `renewal` are fiscal years; a tube with no assets has only its place."""

    place: TubeRow
    assets: int = 0
    model: NamedModel | None = None
    adopted: Adopted | None = None
    visit: int | None = None
    renewal: int | None = None

    def to_json(self) -> Json:
        """As `fms group show` prints it."""
        adopted = self.adopted
        return {
            **place_json(self.place),
            "assets": self.assets,
            "model": self.model and self.model.name,
            "policy": adopted and policy_json(adopted.policy) | {"cost": adopted.cost, "risk": adopted.risk},
            "next_visit": self.visit,
            "next_renewal": self.renewal,
        }


def members(selected: Selected) -> list[MemberRow]:
    """A line for each selected place, with the dates that a simulation from next fiscal year would use."""
    tubes, rows = {tube.id: tube for tube in selected.tubes}, []
    for place in selected.places:
        row = (
            MemberRow(place, tube.assets, tube.model, tube.adopted)
            if (tube := tubes.get(place.id))
            else MemberRow(place)
        )
        dates = tube.dates(next_fiscal_year()) if tube and tube.adopted else None
        rows.append(row._replace(visit=dates.visit, renewal=dates.renewal) if dates else row)
    return rows
