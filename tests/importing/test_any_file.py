"""Whatever a file holds, it gives the right records or our own error."""

from contextlib import suppress
from datetime import date

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from tests.importing.reading import EXPECTED, HEADER, ROWS, records, vocabulary, workbook

reuses_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=120)
names = st.text("青葉岬第一 ,;\"'=<&Aéｱ", min_size=1, max_size=8).map(lambda text: f"高{text}峰")


@reuses_folder
@given(
    st.lists(st.tuples(names, st.dates(date(1990, 1, 1), date(2025, 1, 1)), st.integers(0, 3)), min_size=1, max_size=5),
    st.sampled_from(",\t;|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d 00:00", "%Y%m%d", "%d %b %Y"]),
    st.integers(0, 3),
    st.permutations(range(4)),
)
def test_any_table_is_read_back(write, rows, delimiter, encoding, form, titles, order):
    def line(cells):
        return delimiter.join('"{}"'.format(str(cells[place]).replace('"', '""')) for place in order)

    body = [
        line((name, n, day.strftime(form), ("OK", "B", "A", "AA")[grade])) for n, (name, day, grade) in enumerate(rows)
    ]
    path = write("\r\n".join(["点検表"] * titles + [line(HEADER), *body]), encoding=encoding)
    assert records(path) == sorted(
        (" ".join(name.split()), str(n), str(day), grade) for n, (name, day, grade) in enumerate(rows)
    )


PIECES = [
    *HEADER,
    "2018",
    "OK",
    "○",
    "〃",
    "合計",
    "1",
    "1.5",
    "-",
    "工種",
    "延長",
    "H30.1.1",
    ",",
    ",",
    ",",
    "\n",
    "\n",
    '"',
    ";",
    "\t",
    "",
]


@reuses_folder
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map(
        lambda parts: ("トンネル名,灯具番号," + "".join(parts)).encode()
    )
)
def test_any_bytes_give_rows_or_our_own_error(tmp_path, content):
    (tmp_path / "any.csv").write_bytes(content)
    with suppress(InputError):
        [file] = read_inventory(tmp_path / "any.csv", vocabulary(), Profile())
        accounted = {row.row for row in file.rows} | {each.row for each in file.rejections}
        assert file.fault or accounted == set(file.sheet.rows)


@reuses_folder
@given(st.integers(0, 4000), st.integers(0, 255))
def test_a_damaged_workbook_gives_the_right_records_or_our_own_error(tmp_path, place, byte):
    content = bytearray(workbook(tmp_path / "d.xlsx", {"結果": [HEADER, *ROWS]}).read_bytes())
    content[4 + place] = byte
    (tmp_path / "d.xlsx").write_bytes(content)
    with suppress(InputError):
        assert records(tmp_path / "d.xlsx") == EXPECTED
