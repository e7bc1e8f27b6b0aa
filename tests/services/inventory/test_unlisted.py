import pytest

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.services.inventory.undo import undo_change
from tests.services.inventory.test_imports import rows

LEDGER = "facility,length_m,number,installed\n" + "".join(f"Aoba,900,{n},2005\n" for n in (1, 2, 3, 4))
LEDGER += "Aoba,900,5,2022\nMisaki,400,1,2005"
HEAD = "facility,number,date,grade\n"
DEFECTS = HEAD + "Aoba,2,2020-11-06,B\n"
SOUND = [Profile(unlisted="ok")]


def found(database):
    return sorted(rows(database, "inspections", "date", "number", "grade"))


def test_the_rest_of_the_tube_is_graded_once_and_undone_with_the_import(database, load):
    load(LEDGER)
    assert load(DEFECTS, profiles=SOUND, dry_run=True).changes.inspections == 4
    assert found(database) == []
    load(DEFECTS, profiles=SOUND)
    assert found(database) == [
        ("2020-11-06", n, grade) for n, grade in zip("1234", ("OK", "B", "OK", "OK"), strict=True)
    ]
    for again in (load(DEFECTS, profiles=SOUND), load(DEFECTS)):
        assert (bool(again.changes), again.warnings) == (False, [])
    undo_change(database)
    assert found(database) == []


def test_a_round_may_take_days_and_files_and_what_it_could_not_inspect_stays_ungraded(database, load):
    second = HEAD + "Aoba,1,2020-11-09,A\nAoba,3,2020-11-09,-\nAoba,1,2023-11-01,AA\n"
    result = load(DEFECTS, second, LEDGER, profiles=SOUND)
    first = [("2020-11-06", "2", "B"), ("2020-11-06", "4", "OK"), ("2020-11-09", "1", "A")]
    assert found(database) == [*first, ("2023-11-01", "1", "AA"), *(("2023-11-01", n, "OK") for n in "2345")]
    assert result.warnings[1] == "Unlisted assets that were worse the time before, with no recorded work since: 1."


def test_a_skipped_row_is_never_taken_for_a_sound_asset(database, load):
    result = load(LEDGER, DEFECTS + "Aoba,3,2020-11-06,XQ\n", profiles=SOUND, skip_bad_rows=True)
    assert found(database) == [("2020-11-06", "2", "B")]
    assert "while there are bad rows" in result.warnings[0]


def test_a_list_of_defects_is_noticed_and_an_unknown_grade_refused(load):
    load(LEDGER)
    [warning] = load(DEFECTS, dry_run=True).warnings
    assert "--unlisted" in warning
    assert "Aoba 2020-11-06" in warning
    assert [each.code for each in load(DEFECTS + "Aoba,1,2020-11-06,OK\n", dry_run=True).checks] == ["left-out"]
    with pytest.raises(InputError, match="'fine' is not one of OK, B, A, AA"):
        load(DEFECTS, profiles=[Profile(unlisted="fine")])
