"""The parts of the bundle's build that need no PyInstaller. The build itself tries out what it makes."""

import os
import sys
from importlib import metadata
from pathlib import Path

import pytest

from resources.bundle import ROOT, BuildError, contents, crates, debian, icu, launcher, libraries, origins, shrinking
from resources.bundle.notices import write_notices
from resources.bundle.trimming import is_shipped

WHEEL = "/venv/site-packages/file"


@pytest.mark.parametrize(
    "target",
    [
        "PySide6/Qt/lib/libQt6PrintSupport.so.6",
        "PySide6/Qt/plugins/platforminputcontexts/libibusplatforminputcontextplugin.so",
        "PySide6/Qt/plugins/printsupport/libcupsprintersupport.so",
        "PySide6/Qt/translations/qtbase_ja.qm",
        r"PySide6\Qt6Widgets.dll",
        r"PySide6\QtSvg.pyd",
        r"PySide6\plugins\platforms\qwindows.dll",
        "pylopdf_fonts_jp/NotoSansJP-Regular.otf",
    ],
)
def test_what_the_window_needs_is_shipped(target):
    assert is_shipped(target, WHEEL)


@pytest.mark.parametrize(
    "target",
    [
        "PySide6/Qt/lib/libQt6VirtualKeyboard.so.6",
        "libQt6WaylandCompositor.so.6",
        r"PySide6\Qt6Charts.dll",
        r"PySide6\plugins\platforminputcontexts\qtvirtualkeyboardplugin.dll",
        r"PySide6\translations\qtbase_de.qm",
        "pylopdf_fonts_jp/NotoSerifJP-Regular.otf",
    ],
)
def test_qts_gpl_modules_and_what_is_unused_are_left_out(target):
    assert not is_shipped(target, WHEEL)


def test_only_the_listed_system_libraries_are_copied_and_no_other_may_be_needed():
    copied = [n for n in ("libxcb-cursor.so.0", "libreadline.so.8", "libstdc++.so.6") if is_shipped(n, f"/usr/lib/{n}")]
    assert copied == ["libxcb-cursor.so.0"]
    headers = "  NEEDED   libxcb-cursor.so.0\n  NEEDED   libreadline.so.8\n  NEEDED   libstdc++.so.6\n  SONAME  libx.so"
    assert libraries.missing(headers, set(copied)) == ["libreadline.so.8"]


def test_the_data_goes_where_the_program_looks_and_the_build_code_does_not():
    placed = {Path(folder, Path(file).name).as_posix() for file, folder in contents.data_files()}
    placed = {name.removeprefix("fms_app/_bundled/") for name in placed}
    assert {"migrations/env.py", "docs/bundle.md", "resources/translations/ja/LC_MESSAGES/fms.mo"} <= placed
    assert {name for name in placed if name.endswith(".py") and not name.startswith("migrations/")} == set()
    others = {path.relative_to(ROOT).as_posix() for path in (ROOT / "resources").rglob("*") if path.is_file()}
    forgotten = {name for name in others - placed if not name.endswith((".py", ".pyc", ".po"))}
    assert all(name.startswith("resources/bundle/") for name in forgotten)


def test_what_is_imported_by_name_is_asked_for_and_test_tools_are_not_needed():
    assert {"fms_app.gui.budgets.simulation", "scipy.special", "scipy.optimize"} <= set(contents.hidden_imports())
    needed = contents.requirements("fms", "postgresql")
    assert {"psycopg-binary", "pydantic-core"} <= needed
    assert not {"pytest", "babel", "pyinstaller"} & needed


def test_a_wheel_gets_its_own_notices_and_the_texts_that_it_lacks(tmp_path):
    shipped = [metadata.distribution("PySide6-Essentials").locate_file("PySide6/__init__.py"), ROOT / "fms_app/api.py"]
    shipped += [metadata.distribution("pylopdf-fonts-jp").locate_file("pylopdf_fonts_jp/NotoSansJP-Regular.otf")]
    write_notices(tmp_path, origins.components([*shipped, Path(os.__file__)]))
    notices = (tmp_path / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    assert all(words in notices for words in ("You may replace", "Source of Qt", "Adobe", "licences/Python"))
    for name, words in [
        ("pyside6-essentials/LGPL-3.txt", "GNU LESSER GENERAL PUBLIC LICENSE"),
        ("pyside6-essentials/GPL-3.txt", "GNU GENERAL PUBLIC LICENSE"),
        ("pylopdf-fonts-jp/LICENSE", "SIL Open Font License"),
    ]:
        assert words in (tmp_path / "licences" / name).read_text(encoding="utf-8")


def test_anything_without_a_notice_stops_the_build(tmp_path, monkeypatch):
    monkeypatch.setattr(debian, "package_of", lambda _: None)
    with pytest.raises(BuildError, match=r"libstranger\.so\.1 would be shipped with no licence notice"):
        origins.components([tmp_path / "libstranger.so.1"])
    with pytest.raises(BuildError, match="No licence notice was found for bare"):
        write_notices(tmp_path, [origins.Component("bare")])
    bill = {"components": [{"name": "strict", "purl": "pkg:cargo/strict", "licenses": [{"expression": "AGPL-3.0"}]}]}
    with pytest.raises(BuildError, match="strict is under AGPL"):
        list(crates.crates(bill, origins.KEPT))


@pytest.mark.parametrize(
    ("offer", "taken"),
    [
        ("Unlicense OR MIT", ["MIT"]),
        ("(MIT OR Apache-2.0) AND Unicode-3.0", ["MIT", "Unicode-3.0"]),
        ("Apache-2.0 WITH LLVM-exception", ["Apache-2.0", "LLVM-exception"]),
        ("MIT AND Unheard-of", []),
    ],
)
def test_a_choice_of_licences_takes_one_whose_text_is_at_hand(offer, taken):
    assert crates.choose(offer, origins.KEPT) == taken


def test_icus_data_keeps_japanese_and_what_has_no_locale():
    kept = ["icu/coll/ja.res", "icu/ibm-943.cnv", "icu/ja_JP.res", "icu/res_index.res", "icu/root.res"]
    assert [name for name in (*kept, "icu/zone/fr_CA.res", "icu/gb18030.cnv") if icu.is_kept(name)] == kept
    header, items = (32).to_bytes(2, sys.byteorder) + bytes(10) + b"CmnD" + bytes(16), dict.fromkeys(kept, b"x" * 16)
    assert icu.unpack(b"before" + icu.pack(header, items)) == (header, items)


def test_only_equal_files_are_linked(tmp_path):
    for name, byte in (("a", b"1"), ("b", b"2"), ("c", b"1")):
        (tmp_path / name).write_bytes(byte * 100_000)
    shrinking.link_duplicates(tmp_path)
    assert (tmp_path / "a").samefile(tmp_path / "c")
    assert (tmp_path / "b").read_bytes() == b"2" * 100_000


def test_the_launcher_gives_other_programs_a_clean_environment(monkeypatch):
    environment = {"LD_LIBRARY_PATH": "/FMS/_internal:/own", "LD_LIBRARY_PATH_ORIG": "/own"}
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", environment)
        patch.setattr(sys, "platform", "linux")
        launcher.prepare()
    assert environment == {"LD_LIBRARY_PATH": "/own"}
