"""One colour for each grade, everywhere. They darken as grades worsen, so they also differ in grey."""

import numpy as np

from fms_app.presentation.content import Dash, Marker

INK = "#1c2530"
MUTED = "#5b6672"
FAINT = "#b4bcc4"
RULE = "#d5dae0"
ACCENT = "#0b5cad"
SECOND = "#c25400"
BAND = "#d6e6f6"
UNGRADED = "#ffffff"
# The ground and the text for no work, a repair and a replacement. They darken in turn, for a black-and-white printer.
JOBS = (("#ffffff", MUTED), ("#c3d9f0", INK), ("#1d4470", "#ffffff"))

_RAMP = np.array([(0xCF, 0xE6, 0xF5), (0xEB, 0xBE, 0x45), (0xCF, 0x66, 0x1E), (0x66, 0x12, 0x30)])
# For lines, which differ by marker and dash as well.
LINE_COLOURS = (ACCENT, SECOND, "#00805e", "#8f3f97", INK, "#3f9fd8", "#b08800", MUTED)
MARKERS: tuple[Marker, ...] = ("o", "s", "t1", "d", "t", "p", "star", "h")
DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dash-dot")


def grade_colour(rank: int, grade_count: int) -> str:
    if rank < 0:
        return UNGRADED
    at = rank / (grade_count - 1) * (len(_RAMP) - 1)
    return "#" + "".join(f"{round(np.interp(at, range(len(_RAMP)), channel)):02x}" for channel in _RAMP.T)


def grade_line_colour(rank: int, grade_count: int) -> str:
    """The best grade's pale blue would vanish as a line, so it is drawn in a stronger one."""
    return "#4f97c9" if rank == 0 else grade_colour(rank, grade_count)
