from hypothesis import given
from hypothesis import strategies as st

from fms_app.cli.layout.lines import columns, wrapped
from fms_app.cli.layout.tables import table


@given(st.text("ab-. 　灯具ランプｱ、。（）é\n"), st.integers(2, 30))
def test_lines_fit_and_lose_nothing_but_spaces(text, width):
    lines = wrapped(text, width)
    assert max(map(columns, lines)) <= width
    assert "".join(lines).replace(" ", "") == text.replace(" ", "").replace("\n", "")


def test_japanese_breaks_anywhere_but_inside_a_word_or_beside_its_punctuation():
    assert wrapped("点検する。補修（更新）とランプ", 8) == ["点検す", "る。補修", "（更新）", "とランプ"]
    assert wrapped("既定のトンネルは --risk-limit で", 12) == ["既定の", "トンネルは", "--risk-limit", "で"]


def test_a_narrow_table_wraps_its_names_and_titles_but_never_its_figures():
    titles, rows = ["Tunnel", "Cost a year"], [["青葉第二トンネル", "1,200,000"], ["Misaki", "900"]]
    assert table(titles, rows, [False, True], 80) == [
        "Tunnel            Cost a year",
        "─" * 29,
        "青葉第二トンネル    1,200,000",
        "Misaki                    900",
    ]
    assert table(titles, rows, [False, True], 19)[2] == "青葉第二  1,200,000\nトンネル"
    assert "1,200,000" in table(titles, rows, [False, True], 5)[2]
