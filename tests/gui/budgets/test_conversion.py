from fms_app.services.fiscal import next_fiscal_year
from tests.made_up_files import rounds

FIGURES = {"electricity": "27", "watts": "180", "hours_lit": "18", "new_watts": "60"}


def test_prices_are_asked_for_and_a_programme_is_adopted_and_recorded(start, database, load):
    load(rounds([2020, 2025], {"A": 1, "B": 2}, 30))
    user, year = start(database), next_fiscal_year()
    screen = user.go("Plans", 2)
    for key, text in FIGURES.items():
        user.type(screen.options.fields[f"conversion.{key}"], text)
    assert "The price of conversion is missing for A, B" in screen.message.text()

    dialog = screen.start_editing()
    assert dialog.fields[0]["watts"].placeholderText() == "180"
    dialog.fields[0]["price"].setText("9000")
    dialog.fields[0]["start"].setText(str(year + 2))
    dialog.fields[1]["price_each"].setText("200000")
    dialog.accept()
    user.wait()
    assert [(each.start, each.candidate.price) for each in screen.result.prospects] == [(2, 9e6), (0, 6e6)]
    assert screen.has_unsaved()
    user.click(screen.adopt)
    assert "Tubes with a year for conversion: 2" in user.said
    assert not screen.has_unsaved()
    assert user.go("Budget request").result.estimate.conversion == 6e6

    user.select(*next(path for path in user.window.tree.items if "B" in path))
    dialog = user.go("Plans", 2).start_recording()
    assert (dialog.assets.value(), dialog.watts.value()) == (30, 60)
    dialog.accept()
    user.wait()
    assert "New luminaires: 30" in user.said
    assert screen.headline.text() == "Already LED, and left alone: B."

    history = user.go("History")
    user.click(history.undo)
    assert user.said == "The conversion of B is no longer on record."
    assert [each.start for each in user.go("Plans", 2).result.prospects] == [0]
