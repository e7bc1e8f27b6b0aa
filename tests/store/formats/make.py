"""Makes a small, made-up database with a row in every table and a run of every analysis.

Run it once for each new format, and keep the old files.
"""

import gzip
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from fms_app.store.engines.schema import formats
from tests.made_up_files import rounds

# The records change only before the first analysis, so that each run can be repeated with the same result.
COMMANDS = """
user add chief
import inspections.csv --save-profile usual
user add clerk --role editor --office North
inventory add work facility=Fast number=1 date=2020-10-01 work=replacement
forecast --expected-life 20 --save shorter
fit best --covariate lighting --save fitted
fit markov --covariate lighting --by facility --save speeds
fit markov --prior-life 20 --save updated
compare chow markov --facility Slow
compare backtest markov
model assign speeds
outlook --next-visit 2024-10-01
optimise luminaires --risk-limit 0.2 --confidence 0.8 --settings short.toml
optimise network --budget 1200000 --simulate --adopt --settings short.toml
optimise luminaires --risk-limit 0.2 --adopt --settings short.toml
optimise lamps --facility Slow --risk-limit 0.2 --adopt
optimise schedule --facility Slow --adopt --save-inputs --settings short.toml
optimise repairs
prices --save short.toml
group create Both
group dates Both --facility Fast --next-visit 2023
simulate --group Both --first-year 2021 --years 6 --paths 10 --budget 2000000 --level
report --group Both --first-year 2021 --years 3 --paths 10 --budget 900000
plan make --group Both --first-year 2020 --budget 900000
plan pin --facility Slow --visit 2023
plan close 2020
simulate --group Both --first-year 2021 --years 3 --paths 10 --budget 900000 --spending benefit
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
