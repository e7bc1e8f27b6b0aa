"""The tubes that a benchmark found to be among the fastest to wear.

See docs/uncertainty.md, "Which tunnels wear fastest?".
"""

from dataclasses import dataclass
from datetime import UTC, date

from fms_app.services.models.groupings import PLACES, place_key
from fms_app.services.records import Records
from fms_app.store import runs
from fms_app.store.database import Database

BENCHMARK = "benchmark"
_MOST_READ = 20


@dataclass(frozen=True)
class Flag:
    """A benchmark's finding that a tube wears fast. `speed` multiplies its deterioration rates, and is 1 on average."""

    speed: float
    found_on: date


def fast_tubes(database: Database, records: Records) -> dict[int, Flag]:
    """The flags of the records' tubes, by tube id.

    Each tube is judged by the newest benchmark of places that included it, among the latest 20 benchmarks.
    """
    with database.read() as connection:
        newest = runs.results(connection, BENCHMARK, _MOST_READ)
    flags, judged = {}, set()
    for time, result in newest:
        if result["kind"] == records.kind.name and result["by"] in PLACES:
            groups = {each["key"]: each for each in result["groups"]}
            for tube in records.tubes:
                if tube.id not in judged and (group := groups.get(place_key(tube, result["by"]))):
                    judged.add(tube.id)
                    if group["verdict"] == "fastest":
                        flags[tube.id] = Flag(group["speed"], time.replace(tzinfo=UTC).astimezone().date())
    return flags
