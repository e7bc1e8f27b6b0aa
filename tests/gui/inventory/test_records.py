"""The import wizard and the Inventory screen."""

from PySide6.QtCore import Qt

from fms_app.gui.screens import SCREENS
from fms_app.gui.widgets import dialogs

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
    assert (user.window.session.selection.kind, user.go(1).result.now.counts) == ("deck", [1, 1, 1])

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
    assert user.go(1).result.now.counts == [1, 2, 1]

    screen = user.go(2)
    assert "no preset for deck" in screen.message.text()
    user.type(screen.life.whole, "60")
    user.click(screen.assign)
    assert "length of County is not known" in user.go(3).message.text()

    screen = user.go(7)
    screen.level.setCurrentRow(8)
    user.wait()
    for _ in range(2):
        screen.tables.table.selectRow(0)
        user.click(screen.delete)
    assert user.window.session.selection.kind == "luminaire"
    assert "Start by importing" in user.go(1).message.text()


def test_an_inventory_is_built_searched_edited_and_deleted_by_hand(start, database, monkeypatch):
    user, questions = start(database), []
    monkeypatch.setattr(dialogs, "confirm", lambda parent, question: questions.append(question) or True)
    screen = user.go(list(SCREENS).index("Inventory") + 1)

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
    assert user.go(1).result.now.counts == [0, 0, 0, 1]

    user.go(7)
    screen.search.clear()
    show(2)
    screen.tables.table.selectRow(0)
    user.click(screen.delete)
    assert questions[-1].startswith("This deletes 1 tunnel, 1 tube, 600 assets, 1 inspection.")
    assert (user.window.session.selection.places, screen.page.total) == ({}, 0)
