"""Every text that a user can read has its Japanese. The window's own check is in gui/test_languages.py."""

import ast
import re
from string import Formatter

from fms_app.language import catalogue, tr
from tests.messages import calls, marked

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


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_marked_text_is_translated_and_none_is_left_over():
    assert {text for _, text, _ in marked()} == set(catalogue("ja"))


def test_translations_use_the_same_fields():
    for file, text, call in marked():
        japanese, given = fields(catalogue("ja")[text]), {keyword.arg for keyword in call.keywords}
        assert japanese == fields(text) or (japanese and japanese <= given), (file, text)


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


def test_english_counts_one_thing_in_the_singular_and_leaves_names_alone():
    text = "{name}: {years:g} years, {paths:,} sample paths, {life:.1f} years"
    assert tr(text, name="1 years", years=1.0, paths=1, life=1) == "1 years: 1 year, 1 sample path, 1.0 years"
    assert tr(text, name="Aoba", years=21, paths=1001, life=2) == "Aoba: 21 years, 1,001 sample paths, 2.0 years"
