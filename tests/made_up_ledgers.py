"""Made-up ledgers of one office, kept in each of the ways that mislead a fit."""

import numpy as np

from fms_app.core.hazards.model import DeteriorationModel

GRADES = ("OK", "B", "A", "AA")
TRUTHS = {
    "markov": DeteriorationModel(GRADES, (1.0, 1.0, 1.0), (1 / 4, 1 / 5, 1 / 6)),
    "steel": DeteriorationModel(GRADES, (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011)),
}
ROUNDS = (2016, 2018, 2020, 2022, 2024)
# What makes each kind. Before the first round on file, only the `earlier` rounds were made, and they found just AA.
KINDS = {
    "complete": {},
    "survivors": {"earlier": "lost"},
    "survivors-one-round": {"earlier": "lost", "rounds": ROUNDS[:1]},
    "unrecorded-work": {"earlier": "unrecorded", "work_recorded": False},
    "grading-error": {"misgraded": 0.1},
    "defects-only": {"lists_sound": False},
    "no-events": {"stainless": 0.25},
    "one-round": {"earlier": "unrecorded", "rounds": ROUNDS[:1]},
}


def ledger(
    model,
    seed=0,
    assets=1200,
    opened=(1998, 2002, 2006, 2010, 2013, 2015),
    rounds=ROUNDS,
    earlier=None,
    work_recorded=True,
    misgraded=0.0,
    lists_sound=True,
    stainless=0.0,
):
    """Two files: the ledger, and the inspections and work. An asset recorded in AA is replaced on the next day.

    With `earlier`, those in AA were replaced yearly before the first round too. Their records were "lost", and the
    ledger shows the successor; or the work went "unrecorded". A share of `stainless` ones never wears.
    """
    random, listed, lines = np.random.default_rng(seed), [], []

    def entries(year):
        return year + np.cumsum(random.weibull(model.shapes) * np.array(model.scales))

    for asset in range(assets):
        tube, number = asset % len(opened), asset // len(opened) + 1
        name, installed, wears = f"Tunnel {tube + 1},{number}", opened[tube], random.random() >= stainless
        entered = entries(installed) if wears else np.full(len(model.rates), np.inf)
        for year in range(installed + 1, rounds[0]) if earlier else ():
            if entered[-1] <= year:
                entered, installed = entries(year), year if earlier == "lost" else installed
        listed.append(f"{name},{installed}-10-02,{'steel' if wears else 'stainless'},900")
        for year in rounds:
            grade, slip = int((entered <= year).sum()), random.random()
            grade = min(max(grade + (slip < misgraded / 2) - (slip > 1 - misgraded / 2), 0), len(model.rates))
            lines += [f"{name},{year}-10-01,{model.grades[grade]},"] * bool(grade or lists_sound)
            if grade == len(model.rates):
                entered = entries(year)
                lines += [f"{name},{year}-10-02,,replacement"] * work_recorded
    return (
        "\n".join(["facility,number,installed,material,length_m", *listed]),
        "\n".join(["facility,number,date,grade,work", *lines]),
    )
