from datetime import date

import pytest

from fms_app.errors import InputError
from fms_app.services.inventory.browsing import Entry
from fms_app.services.inventory.deleting import delete_entries
from fms_app.services.inventory.editing import add_entry
from fms_app.services.inventory.overview import overview, previous_round
from fms_app.services.inventory.recording import asset_history
from fms_app.services.records import load_records
from fms_app.services.settings.sections.selection import Selection

RECORDS = """route,facility,number,lighting,date,grade,work
R1,Aoba,10,basic,2015-06-01,B,
R1,Aoba,10,basic,2020-06-01,AA,secure-AA
R1,Aoba,2,entrance,2015-06-01,OK,
R1,Aoba,2,entrance,2020-06-02,B,
R1,Aoba,3,entrance,,,
R2,Misaki,1,basic,2020-07-01,AA,
"""


@pytest.fixture
def records(database, load):
    load(RECORDS)
    return lambda **selection: load_records(database, Selection(**selection))


def test_the_grade_is_that_of_the_latest_inspection_or_work(records):
    result = overview(records(), compare_with=date(2015, 6, 1))
    assert (result.now.counts, result.now.ungraded) == ([0, 1, 1, 1], 1)
    assert (result.earlier.counts, result.earlier.ungraded) == ([1, 1, 0, 0], 2)
    assert [(each.tube.facility, each.worst_share, each.earlier_share) for each in result.ranking] == [
        ("Misaki", 1, None),
        ("Aoba", 0, 0),
    ]
    assert previous_round(records()) == date(2015, 6, 1)


def test_the_strip_is_in_number_order(records):
    result = overview(records())
    assert [result.records.assets[place].number for place in result.strip(0)] == ["2", "3", "10"]


def test_selection_by_place_and_by_attribute(records):
    assert len(records(route="ｒ１").assets) == 3
    assert [asset.number for asset in records(where={"照明種類": "基本"}).assets] == ["10", "1"]
    with pytest.raises(InputError, match="Did you mean 'Misaki'"):
        records(facility="Misak")


def test_a_record_can_be_added_and_taken_back_but_not_overwritten(database, records):
    before, whose = records(facility="Misaki"), {"facility": "Misaki", "number": "1"}
    add_entry(database, "work", "luminaire", whose | {"date": "2021-01-05", "work": "replacement"})
    after = records(facility="Misaki")
    assert overview(after).now.counts == [1, 0, 0, 0]
    assert [each.work for each in asset_history(after, after.assets[0])] == [None, "replacement"]
    assert after.source.fingerprint != before.source.fingerprint
    with pytest.raises(InputError, match="already an entry"):
        add_entry(database, "inspection", "luminaire", whose | {"date": "2020-07-01", "grade": "B"})
    with pytest.raises(InputError, match="future"):
        add_entry(database, "inspection", "luminaire", whose | {"date": "2190-07-01", "grade": "B"})
    delete_entries(database, [Entry("work", after.assets[0].id, "2021-01-05", "replacement")])
    assert records(facility="Misaki").source == before.source
