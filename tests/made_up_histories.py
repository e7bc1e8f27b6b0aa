"""Made-up histories of an office that replaces what it finds in the worst grade."""

import numpy as np

from fms_app.core.hazards.histories import Event, Histories


def histories(model, seed=0, assets=1500, rounds=(12, 15, 18, 21, 24, 27), misgraded=0.0, cleared=0, repairs=False):
    """Assets of one tube that opened at time 0. Until `cleared` it also had a round every three years.

    `misgraded` is the share of grades that are a step off. What was replaced until `cleared` has left no record. With
    `repairs`, half of those found one grade above the worst are restored to the second grade.
    """
    random, worst, events = np.random.default_rng(seed), len(model.rates), []

    def stays():
        return random.weibull(model.shapes) * np.array(model.scales)

    for asset in range(assets):
        own, entered = [(0, Event.INSTALLATION, 0)], np.cumsum(stays())
        for time in (*range(3, min(cleared + 1, rounds[0]), 3), *rounds):
            grade, slip = int((entered <= time).sum()), random.random()
            grade = min(max(grade + (slip < misgraded / 2) - (slip > 1 - misgraded / 2), 0), worst)
            own += [(time, Event.INSPECTION, grade)] * (time in rounds)
            if grade == worst:
                entered = time + np.cumsum(stays())
                own = [(time, Event.INSTALLATION, 0)] if time <= cleared else [*own, (time, Event.REPLACEMENT, 0)]
            elif repairs and grade == worst - 1 and random.random() < 0.5:
                entered = time + np.cumsum([0, *stays()[1:]])
                own.append((time, Event.REPAIR, 1))
        events += [(asset, *each) for each in own]
    asset, time, event, grade = map(np.array, zip(*events, strict=True))
    return Histories.of(asset, time.astype(float), event, grade)
