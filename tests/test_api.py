import pytest

from fms_app import api
from fms_app.services.admin.accounts import add_account


def test_a_script_gets_what_json_would_print(database, write, capsys):
    add_account(database, "chief", "correct horse", "administrator")
    chief = {"db": database.path, "user": "chief", "password": "correct horse"}
    assert api.run("import", write("facility,number,date,grade\nA,1,2020,B"), **chief)["inspections"] == 1
    assert api.run("forecast", "--expected-life", 20, **chief)["life"] == pytest.approx(20)
    for words in (
        ["overview", "--facility", "B"],
        ["overveiw"],
        ["import", write("facility,number,date,grade\nA,2,2020,Z")],
    ):
        with pytest.raises(api.InputError, match=r"\w"):
            api.run(*words, **chief)
    assert (capsys.readouterr().out, api.__all__) == ("", ["InputError", "run"])
