"""The section that says which tubes and assets are meant."""

from fms_app.services.settings.limits import (
    Name,
)
from fms_app.services.settings.sections.base import Section


class Selection(Section):
    """[selection]: which tubes and assets are meant. None means any; `where` keeps the assets with these attributes."""

    group: Name | None = None
    office: str | None = None
    route: str | None = None
    facility: str | None = None
    direction: str | None = None
    facility_type: str | None = None
    kind: Name = "luminaire"
    where: dict[str, Name] = {}

    @property
    def places(self) -> dict[str, str]:
        """The names given for group, office, route, facility, direction or facility type."""
        return self.model_dump(exclude={"kind", "where"}, exclude_none=True)
