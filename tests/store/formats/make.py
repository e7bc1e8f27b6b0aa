"""Makes a small, made-up database with a row in every table. Run it once for each new format; keep the old files."""

import gzip
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from fms_app.store.schema import formats
from tests.made_up_files import rounds

COMMANDS = """
user add chief
import inspections.csv --save-profile usual
user add clerk --role editor --office North
fit markov --covariate lighting --by facility --save speeds
model assign speeds
optimise luminaires --risk-limit 0.2 --adopt --settings short.toml
optimise lamps --facility Slow --risk-limit 0.2 --adopt
optimise schedule --facility Slow --adopt --save-inputs --settings short.toml
group create Both
simulate --group Both --years 2 --paths 10
plan make --group Both --first-year 2020 --budget 900000
plan pin --facility Slow --visit 2023
inventory add work facility=Fast number=1 date=2020-10-01 work=replacement
plan close 2020
--user nobody overview
"""

with TemporaryDirectory() as folder:
    header, *rows = rounds([2012, 2020], {"Slow": 0.7, "Fast": 2}, 40).splitlines()
    lines = [
        f"office,kind,{header}",
        *(f"North,luminaire,{row}" for row in rows),
        "North,lamp,Slow,900,1,,2019,2020,lit",
    ]
    Path(folder, "inspections.csv").write_text("\n".join(lines), encoding="utf-8")
    Path(folder, "short.toml").write_text("[search]\nintervals = [1, 3]\ncycles = [12]", encoding="utf-8")
    secrets = dict.fromkeys(("FMS_PASSWORD", "FMS_NEW_PASSWORD"), "made-up password")
    variables = (
        os.environ | secrets | {"FMS_DB": "office.db", "FMS_USER": "chief", "FMS_LANGUAGE": "en", "LOGNAME": "chief"}
    )
    for line in COMMANDS.strip().splitlines():
        subprocess.run(
            [sys.executable, "-m", "fms_app", *line.split()], cwd=folder, env=variables, check="nobody" not in line
        )
    content = gzip.compress(Path(folder, "office.db").read_bytes(), mtime=0)
    Path(__file__).with_name(f"{formats()[-1]}.db.gz").write_bytes(content)
