import ast
import io
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest
from sqlalchemy import select, update

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.services import prices
from fms_app.services.admin import accounts, backups
from fms_app.services.admin.history import list_runs
from fms_app.services.budgets import plans as planning
from fms_app.services.budgets.conversion.adoption import adopt_conversion, save_figures
from fms_app.services.budgets.conversion.finishing import record_conversion
from fms_app.services.budgets.five_year import draft_plan, save_plan
from fms_app.services.budgets.network import adopt_network, optimise_network
from fms_app.services.budgets.request.adoption import adopt_request
from fms_app.services.budgets.request.request import make_request
from fms_app.services.demo.job import plan_led
from fms_app.services.deterioration import saved_models
from fms_app.services.deterioration.fitting.keeping import save_keeping
from fms_app.services.inventory import deleting, duplicates, editing, groups, kinds, undo
from fms_app.services.inventory.browsing import Query, browse
from fms_app.services.inventory.imports import profiles
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.policies import adoption, lamps, schedule, schedule_inputs
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.runs import store_run
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.tubes.pins import fix_dates
from fms_app.services.workspace import open_database
from fms_app.store import tables
from fms_app.store.access import Refused, system_user
from fms_app.store.engines.transactions import writing
from resources.translations.update import SOURCE
from tests.contents import contents

PASSWORD = "correct horse"
OFFICES = "office,route,facility,length_m,number,date,grade\nNorth,R1,Kita,500,1,2020,B\nSouth,R2,Minami,700,1,2020,A"


def signed_in(database, role, office=None):
    accounts.add_account(database, "chief", PASSWORD, "administrator")
    accounts.add_account(database, "clerk", PASSWORD, role, office)
    clerk = open_database()
    accounts.sign_in(clerk, "clerk", PASSWORD)
    return clerk


@pytest.fixture
def fms_as(fms, monkeypatch):
    def fms_as(name, *words, typed=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\n"))
        return fms("--user", name, *words)

    return fms_as


def changing_services():
    """Every function that opens a transaction needing more than a viewer's rights."""
    for path in (SOURCE / "services").rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            text = ast.unparse(node) if isinstance(node, ast.FunctionDef) else ""
            if "database.write(" in text.replace("database.write('viewer')", "") and not node.name.startswith("_"):
                yield node.name


def test_a_viewer_is_refused_every_change_through_every_service(demo, write, tmp_path):
    copy = backups.back_up(demo, tmp_path / "copy.db").location
    kinds.add_kind(demo, "fan", ["good", "bad"])
    profiles.save_profile(demo, "mine", Profile(), file := write(OFFICES))
    viewer, place = signed_in(demo, "viewer"), {"facility": "Hinode Tunnel"}
    asked = checked({"selection": place, "search": {"risk_limit": 0.3, "cycles": [10]}})
    lit = checked({"selection": place | {"kind": "lamp"}, "search": {"risk_limit": 0.3}})
    curves, plan = optimise_luminaires(viewer, asked), planning.load_plan(viewer, Selection())
    [entry, other, *_], group = browse(viewer, "tube", Selection(), Query()).entries, groups.list_groups(viewer)[0].name
    led = plan_led(viewer, saving=False)
    changes = {
        adopt_conversion: (led,),
        save_figures: (led.subject, led.entries, led.asked),
        record_conversion: (asked.selection, date.today(), 10, 50),
        import_files: ([file], ImportOptions()),
        undo.undo_change: (),
        adopt_request: (make_request(viewer, checked({"request": {"budget": 2e6}}).over(asked)),),
        profiles.save_profile: ("another", Profile(), file),
        profiles.delete_profile: ("mine",),
        editing.add_entry: ("office", "luminaire", {"office": "New"}),
        editing.edit_entry: (entry, "luminaire", {"length_m": "9"}),
        editing.set_figures: ({},),
        deleting.delete_entries: ([entry],),
        duplicates.merge_entries: (entry, other),
        kinds.add_kind: ("pump", ["good", "bad"]),
        kinds.rename_kind: ("fan", "blower"),
        deleting.delete_kind: ("fan",),
        groups.create_group: ("New", [entry.id]),
        groups.divide: ("length", Selection()),
        groups.rename_group: (group, "New"),
        groups.delete_group: (group,),
        groups.move_group: (group, 2),
        groups.add_tubes: (group, [entry.id]),
        groups.remove_tubes: (group, [entry.id]),
        groups.move_tubes: (group, [entry.id], 2),
        fix_dates: ("luminaire", [entry.id], 2030, None),
        prices.save_prices: (checked({"costs": {"replacement": 1}}),),
        save_keeping: ("luminaire", checked({"fit": {"installation": False}})),
        saved_models.save_model: ("New", curves.tubes[0].model),
        saved_models.assign_model: ("Demo fit", Selection()),
        saved_models.delete_model: ("Demo fit",),
        adoption.adopt_luminaires: (curves,),
        adoption.adopt_outcomes: (curves, [curves.overall.chosen], curves.record()),
        adopt_network: (optimise_network(viewer, asked),),
        lamps.adopt_lamps: (lamps.optimise_lamps(viewer, lit),),
        schedule.adopt_schedule: (schedule.optimise_schedule(viewer, asked),),
        schedule_inputs.save_schedule_inputs: (schedule_inputs.ScheduleInputs.of(asked),),
        save_plan: (draft_plan(plan, plan.terms),),
        planning.delete_plan: ("luminaire", plan.name),
        backups.back_up: (),
        backups.restore: (tmp_path / copy,),
        backups.copy_database: (str(tmp_path / "other.db"),),
        accounts.add_account: ("friend", PASSWORD, "viewer"),
        accounts.change_account: ("clerk", "administrator", None),
        accounts.set_password: ("chief", PASSWORD),
        accounts.remove_account: ("chief",),
    }
    assert set(changing_services()) <= {service.__name__ for service in changes}
    before = contents(demo)
    for service, arguments in changes.items():
        with pytest.raises(Refused, match=r"is a viewer|Only an administrator"):
            service(viewer, *arguments)
    assert contents(demo) == before
    store_run(viewer, curves.record())
    assert list_runs(viewer)[0].user_name == "clerk"


def test_the_first_administrator_closes_the_door(database, fms, fms_as, monkeypatch):
    monkeypatch.setenv("FMS_NEW_PASSWORD", "short")
    assert "8 to 256" in fms("user", "add", "chief").err
    monkeypatch.setenv("FMS_NEW_PASSWORD", PASSWORD)
    assert "must always be an administrator" in fms("user", "add", "chief", "--role", "editor").err
    assert fms("user", "add", "chief", "--json").json["users"] == [
        {"name": "chief", "role": "administrator", "office": None}
    ]
    assert (
        fms("overview").code,
        fms_as("Chief", "overview").code,
        fms_as("chief", "overview", typed="wrong").code,
    ) == (2, 0, 2)
    for words in (("remove", "chief"), ("edit", "chief", "--role", "editor")):
        assert "must always be an administrator" in fms_as("chief", "user", *words).err
    stored = repr(contents(database))
    assert "$argon2id$" in stored
    assert PASSWORD not in stored


@pytest.mark.parametrize("name", ["chief", "nobody"])
def test_repeated_failures_slow_down_whether_or_not_the_id_exists(database, name):
    accounts.add_account(database, "chief", PASSWORD, "administrator")

    def attempt(password, seconds_later=0):
        with writing(database.backend, "") as connection:
            for last in connection.execute(select(tables.failed_sign_ins.c.time)).scalars().all():
                connection.execute(update(tables.failed_sign_ins).values(time=last - timedelta(seconds=seconds_later)))
        with pytest.raises(Refused) as refused:
            accounts.sign_in(open_database(), name, password)
        return str(refused.value)

    assert {attempt("wrong") for _ in range(3)} == {"The user ID or password is wrong."}
    assert "Too many" in attempt(PASSWORD)
    assert "wrong" in attempt("wrong", 6)
    assert "Too many" in attempt(PASSWORD, 6)  # the wait has doubled


def test_a_new_role_or_password_holds_at_once(database):
    clerk = signed_in(database, "editor")
    kinds.add_kind(clerk, "fan", ["good", "bad"])
    accounts.change_account(database, "clerk", "viewer", None)
    with pytest.raises(Refused, match="is a viewer"):
        deleting.delete_kind(clerk, "fan")
    accounts.set_password(clerk, "clerk", "another password")
    assert not accounts.needs_sign_in(clerk)
    accounts.set_password(database, "clerk", PASSWORD)
    assert accounts.needs_sign_in(clerk)


def test_an_account_for_one_office_sees_and_changes_only_that(database, load, fms_as, write):
    load(OFFICES)
    [_, south] = browse(database, "tube", Selection(), Query()).entries
    groups.create_group(database, "Both", groups.tubes_in(database, Selection()))
    clerk = signed_in(database, "administrator", "North")
    assert [each["facility"] for each in fms_as("clerk", "export", "ledger", "--json").json["rows"]] == ["Kita"]
    assert fms_as("clerk", "inventory", "list", "inspection", "--json").json["total"] == 1
    assert (groups.list_groups(clerk), list_runs(clerk), [a.name for a in accounts.list_accounts(clerk)]) == (
        [],
        [],
        ["clerk"],
    )

    before, asked = contents(database), checked({"search": {"risk_limit": 0.5}})
    for change in (
        lambda: import_files(clerk, [write("office,facility,number\nSouth,Minami,2")], ImportOptions()),
        lambda: deleting.delete_entries(clerk, [south]),
        lambda: editing.edit_entry(
            clerk, browse(clerk, "route", Selection(), Query()).entries[0], "luminaire", {"office": "South"}
        ),
        lambda: editing.add_entry(clerk, "facility", "luminaire", {"office": "South", "facility": "X"}),
        lambda: undo.undo_change(clerk, 1),
        lambda: groups.create_group(clerk, "Both", []),
        lambda: prices.save_prices(clerk, checked({"costs": {"replacement": 1}})),
        lambda: adoption.adopt_luminaires(clerk, optimise_luminaires(database, asked)),
        lambda: backups.back_up(clerk),
        lambda: accounts.change_account(clerk, "clerk", None, ""),
        lambda: accounts.set_password(clerk, "chief", PASSWORD),
    ):
        with pytest.raises(InputError):
            change()
    assert contents(database) == before

    file = write("facility,number\nShin,1")
    assert [import_files(clerk, [file], ImportOptions()).changes.assets for _ in range(2)] == [1, 0]
    assert browse(database, "tube", Selection(facility="Shin"), Query()).rows[0]["office"] == "North"
    deleting.delete_entries(database, browse(database, "office", Selection(), Query("North")).entries)
    assert browse(clerk, "tube", Selection(), Query()).total == 0


@pytest.mark.file_only
def test_the_manuals_way_back_from_a_lost_password(database, load, fms):
    load(OFFICES)
    accounts.add_account(database, "chief", PASSWORD, "administrator")
    with closing(sqlite3.connect(database.path)) as connection:
        connection.executescript("DELETE FROM users")
    assert fms("overview", "--json").json["assets"] == 2


def test_an_administrators_lost_password_is_reset_without_signing_in_and_recorded(database, fms, fms_as, monkeypatch):
    signed_in(database, "editor")
    monkeypatch.setenv("FMS_NEW_PASSWORD", "another horse")
    assert "chief" in fms("user", "recover", "clerk").err
    assert fms("user", "recover", "chief").code == 0
    assert fms_as("chief", "history").code == 2
    newest = fms_as("chief", "history", "--json", typed="another horse").json["runs"][0]
    assert (newest["action"], newest["subject"], newest["user"]) == ("recover password", "chief", system_user())
    assert fms_as("clerk", "history").code == 0
