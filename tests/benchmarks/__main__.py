"""Measure everything on made-up data: python -m tests.benchmarks [NAME...]

Each figure has a process of its own, so that its peak memory is its own. A peer that is not installed is left out:
R's msm is run by Rscript, and lifelines by the Python that PEER_PYTHON names, or this one.
"""

import gc
import os
import subprocess
import sys
from importlib import import_module

# By name: the function, its baseline if it has one, and the sizes as multiples of the usual.
CASES = {
    "markov": ("fits.markov", "fits.msm", (0.1, 1, 10)),
    "weibull": ("fits.weibull", "fits.lifelines", (1, 10)),
    "multistage-1": ("fits.one_inspection", None, (1, 10)),
    "multistage-3": ("fits.three_inspections", None, (1, 10)),
    "misgraded-markov": ("fits.misgraded_markov", "fits.hidden_msm", (1, 10)),
    "misgraded-multistage": ("fits.misgraded_multistage", None, (1, 10)),
    "curve": ("policies.curve", None, (1, 10)),
    "curve-new-price": ("policies.new_price", None, (1, 10)),
    "curve-preventive": ("policies.preventive", None, (1, 10)),
    "curve-preventive-excess": ("policies.preventive_excess", None, (1,)),
    "schedule": ("policies.schedule", None, (1, 10)),
    "network": ("policies.network", None, (1, 10)),
    "simulation": ("policies.simulation", "policies.plain_loop", (1, 10)),
    "simulation-50": ("policies.fifty_tubes", None, (1, 10)),
    "benefit": ("policies.by_benefit", "policies.whole_programme", (1,)),
    "benefit-large": ("policies.by_benefit", None, (10,)),
    "benefit-excess": ("policies.benefit_excess", None, (1,)),
    "benefit-50": ("policies.benefit_tubes", None, (1, 10)),
    "request-demo": ("requests.demo_office", None, (1,)),
    "request-50": ("requests.tubes", None, (0.1, 1)),
    "conversion": ("conversion.programme", None, (1,)),
    "conversion-deadline": ("conversion.missed_deadline", None, (1,)),
    "conversion-excess": ("conversion.excess", None, (1,)),
    "import": ("records.importing", "records.bare_inserts", (0.1, 1, 10)),
    "overview-start": ("commands.overview", "commands.libraries", (1,)),
    "window-usable": ("window.usable", None, (1, 10)),
    "window-frozen": ("window.frozen", None, (1, 10)),
    "window-printing": ("window.printing", None, (1,)),
}
# Baselines that are stopped after so many seconds. This one has taken from 90 seconds to over 15 minutes.
_STOPPED_AFTER = {"policies.whole_programme": 120}


def measured(function, size):
    command = [sys.executable, "-m", "tests.benchmarks", "--one", function, str(size)]
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1", "QT_QPA_PLATFORM": "offscreen"}  # as `fms` sets the first
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is not compiled at each start
    try:
        limit = _STOPPED_AFTER.get(function)
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, env=variables, timeout=limit)
    except subprocess.TimeoutExpired:
        return [limit, 0]
    return [float(each) for each in done.stdout.split()[-2:]]


def measure_here(function, size):
    import resource

    gc.set_threshold(300_000)  # as `fms` does
    module, name = function.split(".")
    took = getattr(import_module(f"tests.benchmarks.{module}"), name)(float(size))
    print(took or 0, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def main(names):
    print("| Work | Size | Seconds | Peak MB | Baseline's seconds | Baseline ÷ ours |\n|---|---|---|---|---|---|")
    for name in names or CASES:
        function, baseline, sizes = CASES[name]
        for size in sizes:
            (took, megabytes), other = measured(function, size), baseline and measured(baseline, size)[0]
            over = "over " if other == _STOPPED_AFTER.get(baseline) else ""
            beside = f"{over}{other:.3g} | {over}{other / took:,.2f}" if other else "|"
            print(f"| {name} | × {size} | {took:.3g} | {megabytes:,.0f} | {beside} |", flush=True)


if sys.argv[1:2] == ["--one"]:
    measure_here(*sys.argv[2:])
else:
    main(sys.argv[1:])
