"""What the command says about itself, in both languages."""

import re

import pytest

from fms_app import api
from fms_app.cli.commands import every_command
from fms_app.cli.layout.lines import columns
from fms_app.cli.usage import parameters
from fms_app.registry import ANALYSES

COMMANDS = {each.command_path: each for each in every_command()}
JAPANESE = "[ぁ-んァ-ヶ一-龠]"
# Besides flags, choices and the names of commands, the Latin words that belong in Japanese help.
NAMES = {"FMS", "FMS_DB", "FMS_USER", "FMS_LANGUAGE", "ID", "URL", "LED", "CO", "kg", "kWh", "PostgreSQL", "Excel"}
FORMATS = {"CSV", "TSV", "TOML", "JSON", "PDF", "csv", "xlsx", "pdf", "png", "svg", "cp"}
EXAMPLES = {"luminaire", "lamp", "facility", "tube", "lighting", "basic", "number", "faster", "slower"}


@pytest.fixture(autouse=True)
def terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def latin(text):
    return set(re.findall("[A-Za-z][A-Za-z_]+", re.sub("--[a-z0-9-]+", "", text)))


@pytest.mark.parametrize("path", COMMANDS)
def test_every_page_is_whole_fits_the_terminal_and_leaves_no_english_in_japanese(fms, path):
    context = COMMANDS[path]
    english, japanese = (fms("--language", each, *path.split()[1:], "--help") for each in ("en", "ja"))
    for page in (english, japanese):
        assert (page.code, page.err) == (0, "")
        assert max(map(columns, page.out.splitlines())) < 80
        assert not re.search("(?m)^ *[、。）」ー]|[（「]$", page.out)
    typed = latin(" ".join(COMMANDS))
    assert re.search(JAPANESE, parameters.translated(context.command.help))
    for each in context.command.get_params(context):
        assert re.search(JAPANESE, parameters.translated(each.help)), each.name
        assert parameters.translated(each.help).replace(" ", "") in re.sub(r"\s", "", japanese.out)
        typed |= latin(" ".join([*parameters.choices(each), *re.findall("[a-z]+", each.metavar or "")]))
    assert latin(japanese.out) - typed - NAMES - FORMATS - EXAMPLES == set()


def test_the_main_job_leads_and_every_analysis_has_a_command(fms):
    assert re.findall("(?m)^  ([a-z]+)  ", fms("--help").out)[:5] == ["demo", "import", "overview", "request", "plan"]
    assert {f"fms {name}" for name in (*ANALYSES, "group adopt")} <= COMMANDS.keys()


@pytest.mark.parametrize(
    ("words", "variable", "system", "start"),
    [
        ("--help", "", "ja_JP.UTF-8", "使い方"),
        ("--help", "en", "ja_JP.UTF-8", "Usage"),
        ("plan make --help", "ja", "C", "使い方"),
        ("--language en --help", "ja", "C", "Usage"),
        ("--language=ja --help", "en", "C", "使い方"),
        ("--help --language ja", "en", "C", "使い方"),
    ],
)
def test_the_language_is_the_flags_or_the_variables_or_the_systems(fms, monkeypatch, words, variable, system, start):
    monkeypatch.setenv("FMS_LANGUAGE", variable)
    monkeypatch.setenv("LC_ALL", system)
    assert fms(*words.split()).out.startswith(start)


@pytest.mark.parametrize(
    ("words", "english", "japanese"),
    [
        ("overveiw", "Did you mean overview?", "overveiw というコマンドはありません。"),
        ("plan mak", "Did you mean make?", "mak というコマンドはありません。"),
        ("--verison", "Did you mean --version?", "--verison というオプションはありません。"),
        ("overview -x", "No such option: -x.", "-x というオプションはありません。"),
        ("overview --db a.db", "--db goes before the command", "コマンドの前"),
        ("import", "FILE is missing.", "「ファイル」の指定がありません。"),
        ("export", "Give one of: ledger, inspections", "ledger、inspections"),
        ("kind add fan", "--grades is missing.", "「--grades」の指定がありません。"),
        ("overview --as-of", "--as-of needs a value", "--as-of の後ろに値を"),
        ("overview --json=1", "--json takes no value.", "--json に値は指定できません。"),
        ("overview soon", "does not take these words: soon", "余分な引数があります：soon"),
        ("plan --", "Name a command.", "コマンドを指定してください。"),
        ("simulate --years many", "--years cannot be used. Give a whole number.", "整数を指定してください。"),
        ("group divide length --bound 0", "Give a number. Give 1 or more.", "「--bound」の値が正しくありません。"),
        ("fit --link cubic", "Give one of: log, linear.", "log、linear"),
        ("plan", "Commands:", "コマンド："),
    ],
)
def test_a_line_that_cannot_be_read_exits_2_in_the_users_language(fms, words, english, japanese):
    for language, start, said in (("en", "Usage: fms", english), ("ja", "使い方：fms", japanese)):
        done = fms("--language", language, *words.split())
        assert (done.code, done.out) == (2, "")
        assert done.err.startswith(start)
        assert said in done.err


def test_a_bad_language_names_the_variable_that_may_hold_it(fms, monkeypatch):
    monkeypatch.setenv("FMS_LANGUAGE", "fr")
    assert "--language (FMS_LANGUAGE) cannot be used. Give one of: en, ja." in fms("overview").err


def test_a_script_gets_the_message_alone():
    with pytest.raises(api.InputError, match=r"^--bogus というオプションはありません。"):
        api.run("overview", "--bogus", language="ja")
