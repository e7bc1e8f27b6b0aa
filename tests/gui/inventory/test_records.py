"""The import wizard and the Inventory screen."""

import openpyxl
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from fms_app.gui.admin import history
from fms_app.gui.common import session
from fms_app.gui.inventory.wizard.answers import COLUMNS_TAB, LEDGER_TAB
from fms_app.gui.widgets import dialogs
from fms_app.services.workspace import open_database
from tests.contents import contents
from tests.made_up_files import rounds
from tests.presentation.paper import pages_text
from tests.services.inventory.records import ledger, lines

RAW = "ID,BUILT,SEEN,DECK\n 1MD01,1980,615,8\n 1MD02,1950,1016,5\n 1MD03,1950,1016,N\n 1MD04,1950,116,2\n"


def finish(user, field, text):
    user.type(field, text)
    user.qtbot.keyClick(field, Qt.Key.Key_Return)
    user.wait()


def test_a_raw_file_goes_in_by_answers_alone_and_its_profile_is_offered_again(start, database, write, tmp_path):
    user = start(database)
    wizard = user.window.start_import([write(RAW)])
    user.wait()
    assert "has no column for 'facility'" in wizard.headline.text()

    def control(name):
        return wizard.answers.controls[name]

    for heading, column in (("ID", "Number"), ("BUILT", "Installed"), ("SEEN", "Date"), ("DECK", "Grade")):
        user.choose(control(f"column {heading}"), column)
    finish(user, control("constant facility"), "County")
    kind = wizard.ask_kind()
    kind.name.setText("deck")
    kind.grades.setText("good, fair, poor")
    user.click(kind.ok)
    user.choose(control("date_format"), "MMYY")
    user.click(control("cut"))
    for grade, lowest in (("good", "7"), ("fair", "5"), ("poor", "0")):
        finish(user, control(f"band {grade}"), lowest)
    assert [row[1] for row in wizard.tabs.items[0].rows] == ["new", "new", "bad", "new"]
    user.click(wizard.save_rejected)
    assert "1MD03" in (tmp_path / "saved.csv").read_text(encoding="utf-8")
    user.choose(control("grade N"), "not graded")
    user.click(wizard.keep)
    user.click(wizard.import_button)
    assert (user.window.session.selection.kind, user.go("Condition overview").result.now.counts) == ("deck", [1, 1, 1])

    wizard = user.window.start_import([write(RAW.replace("615,8", "615,6") + "1MD05,1990,617,9\n", "next.csv")])
    user.wait()
    assert "ours fits" in wizard.warnings.text()
    assert [row[1] for row in wizard.tabs.items[0].rows] == [
        "in conflict",
        "unchanged",
        "unchanged",
        "unchanged",
        "new",
    ]
    user.choose(wizard.conflicts, "Take the file")
    user.click(wizard.import_button)
    assert user.go("Condition overview").result.now.counts == [1, 2, 1]

    screen = user.go("Deterioration")
    assert "no preset for deck" in screen.message.text()
    user.type(screen.life.whole, "60")
    user.click(screen.assign)
    assert "length of County is not known" in user.go("Optimisation").message.text()

    screen = user.go("Inventory")
    screen.level.setCurrentRow(8)
    user.wait()
    for _ in range(2):
        screen.tables.table.selectRow(0)
        user.click(screen.delete)
    kept = contents(database)
    assert (kept["assets"], len(kept["tubes"]), len(kept["tube_models"])) == ([], 1, 1)


def test_the_wizard_asks_about_what_differs_from_the_ledger(start, database, load, write, monkeypatch):
    load(ledger("上り", "下り", count=3))
    user, questions = start(database), []
    monkeypatch.setattr(dialogs, "confirm", lambda parent, question: questions.append(question))
    text = "あおばトンネル 2023/11/6\n上り,,,,下り,\n灯具番号,外観,判定,,灯具番号,外観,判定\n1-2,△,○,,3,△,×\n3,○,○,,,\n"
    wizard = user.window.start_import([write(text)])
    user.wait()
    for sign, grade in (("○", "OK"), ("×", "AA")):
        user.choose(wizard.answers.controls[f"grade {sign}"], grade)
    user.click(wizard.import_button)
    assert "no such tunnels, so they are new: あおばトンネル" in questions.pop()
    assert (lines(database), wizard.answers.currentIndex()) == ([], LEDGER_TAB)
    user.choose(wizard.answers.controls["tunnel あおばトンネル"], "青葉トンネル")
    assert [each.code for each in wizard.found.checks] == ["left-out"]
    user.choose(wizard.answers.controls["unlisted"], "OK")
    user.click(wizard.import_button)
    assert (questions, lines(database, columns=("grade",))) == ([], ["AA", *["OK"] * 5])


def test_the_wizard_chooses_between_two_columns_of_one_heading_and_takes_a_cross_as_a_mark(start, database, write):
    user = start(database)
    wizard = user.window.start_import([write("トンネル名,灯具番号,点検日,点検日,OK,AA\n甲,1,2018/1/1,2023/11/6,,×\n")])
    user.wait()
    assert wizard.answers.currentIndex() == COLUMNS_TAB
    user.choose(wizard.answers.controls["column 点検日 [C]"], "Left out")
    user.choose(wizard.answers.controls["grade ×"], "Marks the grade")
    user.click(wizard.import_button)
    assert lines(database) == ["甲 1 2023-11-06 AA"]


def test_a_failing_daily_backup_stays_in_view_until_it_works(start, database, load, write):
    load(ledger())
    database.backend.backups.write_text("in the way")
    load(ledger("下り"))
    user = start(open_database())
    assert "daily backup could not be written" in user.window.notice.text()
    database.backend.backups.unlink()
    wizard = user.window.start_import([write(ledger(tunnel="若葉"))])
    user.wait()
    user.click(wizard.import_button)
    assert user.window.notice.isHidden()


def test_the_wizard_does_not_save_its_bad_rows_over_the_file(start, database, write, monkeypatch):
    user, said, file = start(database), [], write("facility,number,date,grade\nA,1,2020,B\nA,2,2020,XQ\n", "saved.csv")
    monkeypatch.setattr(session, "complain", lambda parent, message: said.append(message))
    wizard = user.window.start_import([file])
    user.wait()
    user.click(wizard.save_rejected)
    assert ("read as an input" in said[0], "A,1" in file.read_text()) == (True, True)


def test_two_tunnels_are_merged_and_parted_again(start, database, load):
    load(ledger(count=2), "トンネル名,灯具番号,点検日,判定\nあおば,2,2023/11/6,B\n")
    user = start(database)
    screen = user.go("Inventory")
    screen.level.setCurrentRow(2)
    user.wait()
    assert not screen.merge.isEnabled()
    screen.tables.table.selectAll()
    dialog = screen.start_merging()
    user.choose(dialog.kept, "青葉トンネル")
    assert "あおば is merged into 青葉トンネル, which gains: 1 inspection" in dialog.effect.text()
    user.click(dialog.ok)
    assert lines(database) == ["青葉トンネル up 2 2023-11-06 B"]
    screen.level.setCurrentRow(9)
    user.wait()
    screen.tables.table.selectRow(0)
    user.click(screen.delete)
    assert lines(database) == ["あおば 2 2023-11-06 B"]


def test_an_inventory_is_built_searched_edited_and_deleted_by_hand(start, database, monkeypatch):
    user, questions = start(database), []
    monkeypatch.setattr(dialogs, "confirm", lambda parent, question: questions.append(question) or True)
    screen = user.go("Inventory")

    def show(level):
        screen.level.setCurrentRow(level)
        user.wait()

    def fill(form, **values):
        for name, text in values.items():
            (form.fields[name].setText if hasattr(form.fields[name], "setText") else form.fields[name].setCurrentText)(
                text
            )
        user.click(form.ok)
        return form

    show(2)
    fill(screen.start_adding(), facility="A<B", route="R1", direction="up", length_m="900")
    user.select("", "R1", "A<B")
    show(4)
    form = fill(screen.start_adding(), number="1~600", installed="soon")
    assert "installed: 'soon'" in form.problem.text()
    fill(form, installed="2002")
    assert screen.headline.text() == "Rows 1 to 500 of 600."
    user.click(screen.forward)
    assert screen.page.rows[0]["number"] == "501"
    user.type(screen.search, "599")
    screen.tables.table.selectRow(0)
    form = screen.start_editing()
    form.attributes.setPlainText("maker = Acme")
    fill(form, kp="12k345")
    assert screen.tables.table.table.rows == [["A<B", "up", "599", 12.345, "2002-07-01", "Acme"]]
    show(5)
    fill(screen.start_adding(), number="599", date="2020-01-01", grade="AA")
    assert user.go("Condition overview").result.now.counts == [0, 0, 0, 1]

    user.go("Inventory")
    screen.search.clear()
    show(2)
    screen.tables.table.selectRow(0)
    user.click(screen.delete)
    assert questions[-1].startswith("This deletes 1 tunnel: A<B. It also deletes 1 tube, 600 luminaires, 1 inspection.")
    assert (user.window.session.selection.places, screen.page.total) == ({}, 0)


def test_the_wizard_names_the_tubes_that_have_no_length(start, database, write):
    user = start(database)
    wizard = user.window.start_import([write("facility,length_m,number\nAoba,900,1\nMisaki,,1\n")])
    user.wait()
    assert wizard.warnings.text().endswith(
        "known for Misaki. Give it in the file's Length column, or enter it afterwards in the inventory."
    )
    wizard.reject()


def test_a_deletion_is_undone_from_the_inventory_and_from_the_history(start, database, load):
    load(rounds([2020], {"Aoba": 1, "Misaki": 1}, 3))
    user = start(database)
    screen = user.go("Inventory")

    def delete_first(level):
        screen.level.setCurrentRow(level)
        user.wait()
        screen.tables.table.selectRow(0)
        user.click(screen.delete)

    delete_first(2)
    delete_first(2)
    delete_first(9)
    assert user.said == "The deletion of Misaki was undone."
    assert [row[-2:] for row in screen.tables.table.table.rows] == [
        ["Aoba", "1 tunnel, 1 tube, 3 assets, 3 inspections"]
    ]
    past = user.go("History")
    assert not past.undo.isEnabled()
    past.runs.selectRow(2)
    user.wait()
    user.click(past.undo)
    assert sum(user.go("Condition overview").result.now.counts) == 6


def test_saving_and_copying_give_every_matching_row_and_paper_says_that_it_does_not(start, database, load, tmp_path):
    load(rounds([2020], {"Aoba": 1, "Misaki": 1}, 620))
    user = start(database)
    screen = user.go("Inventory")
    user.type(screen.search, "Aoba")
    user.click(screen.forward)
    table = screen.tables.table
    for save in (user.window.menus.paper[3].trigger, screen.tables.save_button.click):
        save()
        user.wait()
        assert openpyxl.load_workbook(tmp_path / "saved.xlsx")["Assets"].max_row == 621
        (tmp_path / "saved.xlsx").unlink()
    table.selectAll()
    for copy in (screen.tables.copy_button.click, lambda: table.copy(whole=False)):
        QGuiApplication.clipboard().clear()
        copy()
        user.wait()
        assert len(QGuiApplication.clipboard().text().splitlines()) == 621
    user.window.menus.paper[2].trigger()
    assert "Rows 501 to 620 of 620. Only these are printed." in pages_text(tmp_path / "saved.pdf")[0]


def test_a_history_that_is_cut_short_says_so_and_is_copied_whole(start, database, load, monkeypatch):
    monkeypatch.setattr(history, "_MOST_LISTED", 2)
    for name in "ABC":
        load(rounds([2020], {name: 1}, 1))
    user = start(database)
    screen = user.go("History")
    assert (len(screen.runs.table.rows), screen.hint.text()[:17]) == (2, "Only the newest 2")
    screen.runs.copy(whole=False)
    user.wait()
    assert len(QGuiApplication.clipboard().text().splitlines()) == 4
