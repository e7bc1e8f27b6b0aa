"""A day of random imports, edits, adoptions, plans, undos, backups and restores. Nothing may go unannounced."""

import random
from contextlib import suppress
from pathlib import Path

import pytest
from sqlalchemy import select

from fms_app.errors import InputError
from fms_app.services.admin import backups
from fms_app.services.budgets.five_year import draft_plan, save_plan
from fms_app.services.budgets.plans import Terms, load_plan
from fms_app.services.deterioration.saved_models import assign_model
from fms_app.services.inventory import deleting, duplicates, editing, groups
from fms_app.services.inventory.browsing import Query, browse
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.inventory.undo import standing_changes, undo_change
from fms_app.services.policies.adoption import adopt_luminaires
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database
from fms_app.store import tables as t

TUNNELS = "Aoba", "Misaki", "Shiomi"
# For each thing that a user can lose, its key among the counts that they are told, and what identifies it.
KEPT = {
    "tubes": (t.tubes, ()),
    "assets": (t.assets, ("number",)),
    "inspections": (t.inspections, ("number", "date")),
    "policies": (t.adopted_policies, ("analysis",)),
    "model_assignments": (t.tube_models, ()),
    "group_places": (t.group_members, ("group_id",)),
    "plan_places": (t.plan_tubes, ("plan_id",)),
}


def holdings(database):
    """By names, since an entry that comes back may have another id."""
    found = {}
    with database.read() as connection:
        for key, (table, names) in KEPT.items():
            joined = t.facilities.join(t.tubes)
            joined = joined.join(t.assets) if table is t.inspections else joined
            joined = joined if table is t.tubes else joined.join(table)
            columns = [(table if name in table.c else t.assets).c[name] for name in names]
            found[key] = set(map(tuple, connection.execute(select(t.facilities.c.name, *columns).select_from(joined))))
    return found


class Day:
    """Each step returns how many of each thing the user was told would go."""

    def __init__(self, database, seed):
        self.database, self.draw, self.added, self.backups = database, random.Random(seed), {}, []

    def pick(self, level, count=1):
        entries = browse(self.database, level, Selection(), Query()).entries
        if len(entries) < count:
            raise InputError("nothing to pick")
        return self.draw.sample(entries, count)

    def do_import(self):
        year, tunnels = self.draw.choice([2015, 2020, 2025]), self.draw.sample(TUNNELS, self.draw.randint(1, 2))
        rows = (f"{name},500,{n},{year},B\n" for name in tunnels for n in range(1, self.draw.randint(2, 5)))
        (file := Path("round.csv")).write_text("facility,length_m,number,date,grade\n" + "".join(rows))
        import_files(self.database, [file], ImportOptions(conflicts=self.draw.choice(["keep", "replace"])))
        return {}

    def do_edit(self):
        level, typed = self.draw.choice(
            [("asset", {"maker": "Acme"}), ("tube", {"daily_traffic": "900"}), ("inspection", {"grade": "A"})]
        )
        editing.edit_entry(self.database, *self.pick(level), "luminaire", typed)
        return {}

    def do_adopt(self):
        asked = {"selection": {"facility": self.draw.choice(TUNNELS)}, "search": {"risk_limit": 0.5, "cycles": [10]}}
        adopt_luminaires(self.database, optimise_luminaires(self.database, checked(asked)))
        return {}

    def do_assign(self):
        assign_model(self.database, "steel-luminaire-basic", Selection(facility=self.draw.choice(TUNNELS)))
        return {}

    def do_group(self):
        groups.create_group(self.database, f"G{self.draw.random()}", [self.pick("tube")[0].id])
        return {}

    def do_plan(self):
        plan = load_plan(self.database, Selection(facility=self.draw.choice(TUNNELS)))
        save_plan(self.database, draft_plan(plan, Terms(2027, (1e6,), {}, paths=5)))
        return {}

    def do_delete(self):
        return deleting.delete_entries(
            self.database, self.pick(self.draw.choice(["facility", "asset", "inspection"]))
        ).counts

    def do_merge(self):
        return duplicates.merge_entries(self.database, *self.pick("facility", 2), "keep").gone.counts

    def do_undo(self):
        standing = [*standing_changes(self.database, True), *standing_changes(self.database, False)]
        run, told = self.draw.choice(standing) if standing else (None, {})
        undo_change(self.database, run and run.id)
        return told if run.action == "import" else told.get("gains", {})

    def do_back_up(self):
        self.backups.append(
            (Path(backups.back_up(self.database, Path(f"{len(self.backups)}.db")).location), holdings(self.database))
        )
        return {}

    def do_restore(self):
        if not self.backups:
            return {}
        before, (file, saved) = holdings(self.database), self.draw.choice(self.backups)
        kept = backups.restore(self.database, file).kept
        assert (holdings(self.database), holdings(open_database(kept))) == (saved, before)
        return {key: len(each) for key, each in before.items()}


@pytest.mark.parametrize("seed", range(6))
def test_nothing_goes_that_the_user_was_not_told_of(database, seed):
    day, done = Day(database, seed), []
    steps = [name for name in vars(Day) if name.startswith("do_")] + ["do_import", "do_undo", "do_adopt"] * 2
    for step in ["do_import", *day.draw.choices(steps, k=50)]:
        before, told = holdings(database), None
        with suppress(InputError):
            told = getattr(day, step)()
            done.append(step)
        after = holdings(database)
        assert told is not None or after == before, (done, step)
        assert {
            key: before[key] - after[key] for key in KEPT if len(before[key] - after[key]) > (told or {}).get(key, 0)
        } == {}, done
    assert len(set(done)) > 6
