"""A command loads only what it needs. tests/benchmarks has the times."""

import json
import subprocess
import sys

SCRIPT = """
import sys
from fms_app.cli import main, window
window.open_window = lambda *_, **__: None
try:
    main.main()
except SystemExit as stopped:
    assert not stopped.code
print(*sys.modules, file=sys.stderr)
"""
LATER_FEATURES = tuple(
    f"fms_app.cli.{name}" for name in ("demo", "analyses", "deterioration", "policies", "budgets", "admin")
)


def loaded(words, *unwanted):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *words], capture_output=True, encoding="utf-8", check=True)
    assert "fms_app.cli.main" in done.stderr.split()
    return [name for name in done.stderr.split() if name.startswith(unwanted)]


def test_an_overview_loads_no_other_command_and_no_analysis(load):
    load("facility,number,date,grade\nA,1,2020,B\n")
    libraries = ("rich", "alembic", "argon2", "PySide6", "xlsxwriter", "scipy.special", "scipy.linalg")
    ours = (*LATER_FEATURES, "fms_app.cli.inventory.imports", "fms_app.registry", "fms_app.core.hazards.fitting")
    assert loaded(["overview"], *libraries, *ours) == []


def test_the_window_opens_before_any_command_is_loaded():
    assert (
        loaded(
            [],
            *LATER_FEATURES,
            "fms_app.cli.inventory",
            "fms_app.registry",
            "fms_app.services.settings.sections",
            "rich",
        )
        == []
    )


def test_the_list_of_commands_waits_for_no_heavy_library():
    assert loaded(["--help"], "numpy", "PySide6", "sqlalchemy") == []


def run_after(setup):
    script = f"import os, sys\nfrom fms_app.cli import main, commands\n{setup}\nmain.main(['overview', '--json'])"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)


def test_what_a_library_prints_past_python_does_not_spoil_the_json():
    done = run_after("run = commands.run; commands.run = lambda words: os.write(1, b'solver') and run(words)")
    assert json.loads(done.stdout)["assets"] == 0


def test_a_program_with_no_console_runs():
    assert run_after("sys.stdin = sys.stdout = sys.stderr = None").stdout == ""
