"""Every text that a user can read has its Japanese. The window's own check is in gui/test_languages.py."""

import ast
import gettext
import io
import re

import pytest
from babel.messages.mofile import write_mo

from fms_app.language import in_context, set_language, tr, trn
from resources.translations.update import FOLDER, calls, fields, read, template

PO = FOLDER / "ja" / "LC_MESSAGES" / "fms.po"
MO = PO.with_suffix(".mo")
# Calls whose text a user would read.
SHOWING = {
    *(
        "InputError",
        "Paragraph",
        "Column",
        "Table",
        "Facts",
        "Axis",
        "Series",
        "Plot",
        "Document",
        "Limit",
    ),
    *("label", "button", "tooltip", "NumberField", "QCheckBox", "QLabel", "QPushButton", "say", "warn", "complain"),
    *(
        "setText",
        "setToolTip",
        "setWindowTitle",
        "setPlaceholderText",
        "addRow",
        "addMenu",
        "addAction",
        "show_message",
    ),
}


@pytest.fixture(scope="module")
def japanese():
    return read(PO)


def test_every_marked_text_is_translated_with_its_own_fields_and_none_is_left_over(japanese):
    marked = {(each.context, each.id): each for each in template() if each.id}
    assert marked.keys() == {(each.context, each.id) for each in japanese if each.id}
    for (context, key), source in marked.items():
        found = japanese.get(key, context)
        english, text = (key[1], found.string[0]) if source.pluralizable else (key, found.string)
        spare = {name for comment in source.auto_comments for name in comment.split()[2:]}
        assert text and not found.fuzzy, key
        assert fields(text) == fields(english) or (spare and fields(text) <= fields(english) | spare), key


def test_the_compiled_catalogue_is_that_of_the_po_file(japanese):
    write_mo(compiled := io.BytesIO(), japanese)
    ours, shipped = (gettext.GNUTranslations(io.BytesIO(each)) for each in (compiled.getvalue(), MO.read_bytes()))
    assert ours._catalog | {"": ""} == shipped._catalog | {"": ""}


def test_no_english_is_shown_without_being_marked():
    def literal(node):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        return "".join(part.value for part in parts if isinstance(part, ast.Constant) and isinstance(part.value, str))

    # The store's Table and Column are those of SQL.
    shown = [
        (file, literal(call.args[0]))
        for file, name, call in calls()
        if name in SHOWING and call.args and not file.startswith("store/")
    ]
    assert [(file, text) for file, text in shown if re.search("[A-Za-z][a-z]{2}", text)] == []


def test_plurals_follow_the_language_and_contexts_tell_words_apart():
    def years(n):
        return trn("{n} year", "{n} years", n)

    assert [years(n) for n in (0, 1, 2, "1", "1.0", 1.5)] == [
        *("0 years", "1 year", "2 years", "1 year", "1.0 years", "1.5 years")
    ]
    assert tr(in_context("lighting circuit", "day")) == "day"
    set_language("ja")
    assert (years(1), years(2)) == ("1年", "2年")
    assert (tr(in_context("lighting circuit", "day")), tr("day"), tr("")) == ("昼間", "day", "")
