"""Made-up inspection files that several tests share."""

import numpy as np

SPEEDS = {"Slow": 0.5, "Usual": 1, "Plain": 1, "Mild": 0.8, "Brisk": 1.3, "Fast": 2.5}


def rounds(years, speeds=SPEEDS, count=150):
    """The same luminaires every time, seen in these years."""
    random, lines = np.random.default_rng(1), ["facility,length_m,number,lighting,installed,date,grade"]
    for name, speed in speeds.items():
        for number in range(count):
            entered = np.cumsum(random.exponential([8, 10, 9]) / speed / (1 + 0.5 * (number % 2)))
            grades = [("OK", "B", "A", "AA")[(entered < year - 2005).sum()] for year in years]
            lighting = ("basic", "entrance")[number % 2]
            lines += [f"{name},900,{number},{lighting},2005,{y},{g}" for y, g in zip(years, grades, strict=True)]
    return "\n".join(lines)
