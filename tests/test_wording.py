"""The Japanese reads as whole sentences in the glossary's terms, and no message for the window shows a raw key."""

import ast
import errno
import re

import pytest

from fms_app import files
from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.language import set_language
from fms_app.presentation.glossary import meaning
from fms_app.presentation.inventory import imports
from fms_app.presentation.wording import without_flags
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.settings.files import checked
from resources.translations.update import FOLDER, calls, read

# What not to write, and what the glossary has in its place.
BANNED = {
    "政策": "管理方針",
    "チューブ": "トンネル",
    "ベイズ更新|更新後（事後）|情報に更新|結果を更新|推定・更新|FMSを更新": "更新 is always replacement",
    "逐次取替|一括取替|ブロック更新": "逐次更新, 一括更新",
    "判定誤差|誤判定": "判定のばらつき",
    "共変量": "説明変数",
    "形状パラメータ": "加速度パラメータ",
    "劣化モデル": "劣化予測モデル",
    "多段階ワイブルモデル": "多段階ワイブル劣化ハザードモデル",
    "(?<!期待)余寿命": "期待余寿命",
    "交通規制費(?!用)": "交通規制費用",
    "最悪の": "最も悪い",
    "不確かさ": "不確実性",
    "乱数の種": "乱数シード",
    "観測量|パーセンタイル|有意|連鎖|無情報|定常状態|リンク|符号|欠測|乗法的|加法的": "plain words",
}
# These only arise from a settings file or an imported table, where the user types the key.
ABOUT_A_FILE = (
    "[search]: no repair_from and replace_from go together.",
    "{file} has works but no date for them.",
    "A tube in a settings file needs",
    "A table has ages, not dates.",
    "Give risk_limit or cost_limit, not both.",
    "repair_from = {first:g} is not below",
    "Give only one of budget, least_budget and reserve.",
    "Give budget or risk_limit, not both.",
)
LEDGER = "トンネル名,灯具番号,日交通量,点検日,判定\n"


@pytest.fixture(scope="module")
def texts():
    """Each English text, in the plural if it has one, with its Japanese."""
    found = read(FOLDER / "ja" / "LC_MESSAGES" / "fms.po")
    return [(each.id[1], each.string[0]) if each.pluralizable else (each.id, each.string) for each in found if each.id]


def has_key(text):
    return bool(re.search("[a-z]_[a-z]", re.sub(r"\{[^}]*\}", "", without_flags(text))))


@pytest.mark.parametrize(("banned", "instead"), BANNED.items(), ids=range(len(BANNED)))
def test_the_catalogue_keeps_to_the_glossary(texts, banned, instead):
    assert [japanese for _, japanese in texts if re.search(banned, japanese)] == [], instead


def test_a_key_is_only_in_a_hint_or_a_message_about_a_file(texts):
    assert [text for english, text in texts if has_key(text) and not english.startswith(ABOUT_A_FILE)] == []


def test_no_grade_is_joined_to_a_word_that_only_suits_letters(texts):
    """健全度AA reads well, but a lamp's grade is 不点."""
    assert [text for _, text in texts if re.search(r"(健全度|判定) ?\{(grade|worst|best|second)\b", text)] == []


def test_nothing_is_joined_to_the_end_of_a_list_that_may_be_cut_short(texts):
    """Such a list ends in ほか37件, which takes neither a counter nor a particle."""

    def is_cut(value):
        name = getattr(getattr(value, "func", None), "id", "")
        return name == "tube_names" or (name == "listed" and len(value.args) + len(value.keywords) > 1)

    japanese = dict(texts)
    frames = [
        (japanese[call.args[name == "trn"].value], keyword.arg)
        for _, name, call in calls()
        if name in ("tr", "trn") and isinstance(call.args[0], ast.Constant)
        for keyword in call.keywords
        if is_cut(keyword.value)
    ]
    assert len(frames) > 20
    assert [text for text, field in frames if not re.search(rf"\{{{field}\}}([。）]|$)", text)] == []


def test_an_imports_cautions_read_as_sentences(load):
    set_language("ja")
    rows = [f"岬,{n},{n},{day}" for n in range(1, 43) for day in ("2015-05-01,A", "2018-05-01,B")]
    _, improved, varying = load(LEDGER + "\n".join(rows)).warnings
    assert "健全度が回復しています（行番号：3、5、7、9、11 ほか37件）。" in improved
    assert "「日交通量」列" in varying


def test_a_lamps_grades_are_named_in_japanese_and_stand_alone(fms, write):
    def japanese(*words):
        done = fms("--language", "ja", *words, "--kind", "lamp")
        return done.out + done.err

    rows = "岬,1,,2020-01-01,点灯\n岬,2,,2020-01-01,不点\n"
    refusal = japanese("import", write(f"{LEDGER}{rows}岬,2,,2020-01-01,点灯\n岬,3,,2020-01-01,Q\n"))
    assert "「点灯」は、" in refusal
    assert "訂正してください：点灯、不点。" in refusal
    japanese("import", write(LEDGER + rows))
    assert "ランプ2台のうち、「不点」は1台（50.0%）です。" in japanese("overview")
    assert "新品から「不点」になるまで" in japanese("forecast")
    japanese("import", write(LEDGER + "汐見,1,,2020-01-01,点灯\n汐見,1,,2021-01-01,点灯\n"))
    assert "「点灯」から悪化した設備が" in japanese("fit", "markov", "--facility", "汐見")


def test_a_value_for_every_row_is_shown_by_its_label(database, write):
    set_language("ja")
    options = ImportOptions([Profile(constants={"length_m": "長い"})])
    result = import_files(database, [write(LEDGER + "岬,1,,2020-01-01,OK\n")], options)
    assert imports.columns_table(result.files[0]).rows[-1] == ["全行に共通の値", "延長"]
    assert imports.rejected_table(result).rows[0][1] == "延長"


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"prior": {"life": 50, "life_range": [15, 40]}}, "Give a range from a shorter to a longer life"),
        ({"simulation": {"budget": [1e6, -1, -2]}}, "Budget: Give 0 or more."),
        ({"simulation": {"reserve": list(range(1, 20))}}, "Give at most 7."),
        ({"repairs": [{"name": "x" * 201, "grade": "B", "restores": "OK", "cost": 1}]}, "Name: Give a name of 1 to"),
    ],
)
def test_a_fault_in_the_windows_fields_names_no_key_and_one_in_a_file_does(typed, message):
    with pytest.raises(InputError) as in_window:
        checked(typed)
    with pytest.raises(InputError) as in_file:
        checked(typed, "office.toml")
    assert str(in_window.value).startswith(message)
    assert "\n" not in str(in_window.value)
    assert str(in_file.value).startswith(f"office.toml: {next(iter(typed))}")


def test_what_a_library_or_the_system_says_is_put_into_japanese():
    set_language("ja")
    with pytest.raises(InputError, match=r"指定してください：'log'、'linear'。$"):
        checked({"fit": {"link": "cubic"}}, keyed=True)
    assert files.reason(OSError(errno.EACCES, "Permission denied")) == "アクセスが拒否されました"


def test_a_term_with_brackets_of_its_own_has_its_meaning():
    set_language("ja")
    assert meaning("トンネル（上下線別）").startswith("上り線、下り線")
