"""`fms fit poisson`, on made-up tables and inventories whose counts can be checked by hand."""

import pytest
from python_calamine import CalamineWorkbook

from tests.presentation.paper import pages_text

TABLE = "tunnel,events,exposure,next_exposure\nAoba,30,100,\nAoba,34,100,100\nMisaki,4,200,50\nNew,0,0,80\n"
HEADER = "facility,kind,number,installed,date,grade,work\n"
LOG = "facility,kind,number,installed,failed,replaced\n"


def lamps(*rows):
    return HEADER + "\n".join(f"Aoba,lamp,{row}" for row in rows)


def counted(fms, *options, kind="lamp"):
    found = fms("fit", "poisson", "--kind", kind, "--json", *options).json
    return found["events"], round(found["exposure"], 1), [each["code"] for each in found["cautions"]]


@pytest.mark.parametrize("heading", ["Next Exposure", "next-exposure", "NextExposure (lamp-years)"])
def test_the_next_exposure_is_read_however_its_words_are_joined(fms, write, heading):
    found = fms("fit", "poisson", "--table", write(TABLE.replace("next_exposure", heading)), "--json").json
    assert found["next"]["exposure"] == 230


def test_a_table_is_fitted_printed_and_repeated(fms, write, database):
    words = ("--table", write(TABLE), "--by", "tunnel", "--json", "--pdf", "c.pdf", "--xlsx", "c.xlsx")
    found = fms("fit", "poisson", *words).json
    groups = {each["name"]: each for each in found["groups"]}
    assert (found["events"], found["exposure"], found["cautions"]) == (68, 400, [])
    assert groups["Aoba"]["next"]["expected"] == pytest.approx(100 * found["rate"] * groups["Aoba"]["speed"])
    assert groups["New"]["speed"] == 1
    assert groups["New"]["next"]["high"] > 2 * groups["New"]["next"]["expected"]
    assert f"Spares to hold {found['next']['high']}" in fms("history", 1, "--show").out.replace("           ", " ")
    assert "Misaki" in pages_text("c.pdf")[0]
    book = CalamineWorkbook.from_path("c.xlsx")
    assert any("Misaki" in row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python())
    assert fms("history", 1, "--again", "--json").json == found


def test_rows_that_differ_are_cautioned_and_a_filter_narrows_them(fms, write, database):
    words = ("fit", "poisson", "--table", write(TABLE), "--json")
    assert [each["code"] for each in fms(*words).json["cautions"]] == ["overdispersed"]
    found = fms(*words, "--where", "tunnel=Aoba", "--by", "tunnel").json
    assert (found["rate"], found["speed_variance"], len(found["groups"])) == (pytest.approx(0.32), 0, 1)


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        ("events,exposure\n0,100\n0,200", [], "below 0.01 "),
        ("events,exposure\n0,0", [], "No row has any exposure"),
        ("events,exposure\n1,5\n2,0", [], "Events need some exposure"),
        ("events,exposure\n0.5,5", [], "whole number"),
        ("lower,upper\n1,2", [], "needs the columns events and exposure"),
        (TABLE, ["--bayes", "--select"], "no use for --select, --bayes"),
        (TABLE, ["--prior-life", "9"], "no use for --prior"),
        (TABLE, ["--watched-from", "2020-01-01"], "gives its own exposure"),
        (TABLE, ["--save", "ours"], "cannot be saved"),
    ],
)
def test_bad_input_is_explained(fms, write, database, table, options, said):
    done = fms("fit", "poisson", "--table", write(table), *options)
    assert (done.code, said in " ".join(done.err.split())) == (2, True), done.err


def test_another_fit_points_to_this_one(fms, write, database):
    assert "fms fit poisson" in fms("fit", "--table", write(TABLE)).err


def test_rounds_count_each_failure_once_and_only_the_years_that_were_watched(fms, load):
    load(
        lamps(
            *("1,,2020-04-01,lit,", "1,,2021-04-01,dark,replacement", "1,,2022-04-01,dark,replacement"),
            *("2,,2020-04-01,lit,", "2,,2021-04-01,dark,", "2,,2022-04-01,dark,", "2,,2023-04-01,lit,"),
            *("3,2000-04-01,2020-04-01,dark,replacement", "3,2000-04-01,2021-04-01,lit,"),
            "4,2019-04-01,2020-04-01,lit,",
        )
    )
    assert counted(fms) == (3, 5, [])
    assert counted(fms, "--replaced-when-found") == (3, 6, [])
    assert counted(fms, "--no-installation") == (3, 4, [])
    assert counted(fms, "--watched-from", "2021-04-01") == (1, 1, [])
    assert fms("fit", "poisson", "--kind", "lamp", "--json").json["next"]["expected"] == pytest.approx(4 * 0.6, 1e-2)


def test_a_log_exposes_every_place_until_it_ends(fms, load):
    rows = ["1,2020-01-01,2021-01-01,", "1,2020-01-01,2022-01-01,", "2,2020-01-01,,", "3,,2023-01-01,", "4,,,"]
    load(LOG + "\n".join(f"Aoba,ballast,{row}" for row in rows))
    assert counted(fms, kind="ballast") == (3, 3 + 3 + 2 + 2, [])
    assert counted(fms, "--watched-until", "2024-01-01", kind="ballast") == (3, 14, [])
    dates = ("--watched-from", "2020-07-01", "--watched-until", "2022-07-01")
    assert counted(fms, *dates, kind="ballast") == (2, 8, [])


def test_a_log_that_began_late_is_cautioned_until_its_start_is_given(fms, load):
    load(LOG + "\n".join(f"Aoba,ballast,{n},2000-01-01,{2020 + n % 4}-{1 + n % 12}-15," for n in range(40)))
    assert counted(fms, kind="ballast")[2] == ["trend"]
    assert counted(fms, "--watched-from", "2020-01-01", kind="ballast")[::2] == (40, [])


def test_rounds_that_list_only_dark_lamps_are_cautioned_until_they_are_taken_as_a_log(fms, load):
    load(lamps("1,2020-04-01,2021-04-01,dark,replacement", "2,2020-04-01,,,", "3,2020-04-01,,,"))
    assert counted(fms) == (1, 1, ["defects-only"])
    assert counted(fms, "--watched-until", "2022-04-01") == (1, 6, [])
