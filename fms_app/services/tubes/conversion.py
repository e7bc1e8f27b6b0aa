"""A tube's adopted conversion to LED (docs/conversion.md, "Adopting")."""

from dataclasses import dataclass

from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json
from fms_app.store.database import Connection
from fms_app.store.decisions import policies
from fms_app.store.records.inventory import Kind


@dataclass(frozen=True)
class Conversion:
    """Work that begins in the fiscal year `start`, for `price` yen before overheads and tax.

    It leaves `new_assets` luminaires of `new_watts` each, which wear by the model with this `definition`.
    """

    start: int
    years_of_work: int
    price: float
    new_assets: int
    new_watts: float
    model_name: str
    definition: Json

    @property
    def end(self) -> int:
        """The last fiscal year of the work, and of the old luminaires."""
        return self.start + self.years_of_work - 1

    @property
    def model(self) -> NamedModel:
        """That of the new luminaires."""
        return NamedModel.saved(self.model_name, "corrected", self.definition, {})

    def payment(self, year: int) -> float:
        """Yen in a fiscal year, before overheads and tax."""
        return self.price / self.years_of_work * (self.start <= year <= self.end)


def read_conversions(connection: Connection, kind: Kind) -> dict[int, Conversion]:
    """By tube."""
    return {row.tube_id: Conversion(**row.policy) for row in policies.load(connection, kind, policies.CONVERSION)}
