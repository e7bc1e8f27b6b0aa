"""One colour for each grade, everywhere. They darken as grades worsen, so they also differ in grey.

Charts are defined in colours for white paper. `on_dark` gives what takes the place of each in the dark theme.
"""

import colorsys
from collections.abc import Callable
from functools import cache

import numpy as np

from fms_app.presentation.content import Dash, Marker

Tint = Callable[[str], str]  # from a colour for white paper to the one that is drawn

WHITE = "#ffffff"
DARK_GROUND = "#191d22"
INK = "#1c2530"
MUTED = "#5b6672"
FAINT = "#b4bcc4"
RULE = "#d5dae0"
ACCENT = "#0b5cad"
SECOND = "#c25400"
BAND = "#d6e6f6"
UNGRADED = WHITE
# The ground and the text for no work, a repair and a replacement. They darken in turn, for a black-and-white printer.
JOBS = (("#ffffff", MUTED), ("#c3d9f0", INK), ("#1d4470", "#ffffff"))

_RAMP = np.array([(0xCF, 0xE6, 0xF5), (0xEB, 0xBE, 0x45), (0xCF, 0x66, 0x1E), (0x66, 0x12, 0x30)])
# The same hues in the same order of lightness, with the worst lifted clear of the dark ground.
_DARK_RAMP = np.array([(0xCF, 0xE6, 0xF5), (0xEB, 0xBE, 0x45), (0xE0, 0x7A, 0x2A), (0xC8, 0x2D, 0x5E)])
_MOST_GRADES = 20  # more than any scale has
# For lines, which differ by marker and dash as well.
LINE_COLOURS = (ACCENT, SECOND, "#00805e", "#8f3f97", INK, "#3f9fd8", "#b08800", MUTED)
MARKERS: tuple[Marker, ...] = ("o", "s", "t1", "d", "t", "p", "star", "h")
DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dash-dot")


def grade_colour(rank: int, grade_count: int) -> str:
    return UNGRADED if rank < 0 else _along(_RAMP, rank / (grade_count - 1))


def grade_line_colour(rank: int, grade_count: int) -> str:
    """The best grade's pale blue would vanish as a line, so it is drawn in a stronger one."""
    return "#4f97c9" if rank == 0 else grade_colour(rank, grade_count)


def on_white(colour: str) -> str:
    return colour


@cache
def on_dark(colour: str) -> str:
    """A grade keeps its colour. Any other keeps its hue, and stands out from the ground as much as it does on white.

    `colour` is #rrggbb, and any opacity after that is kept.
    """
    solid, opacity = colour[:7].lower(), colour[7:]
    if solid in _dark_grades():
        return _dark_grades()[solid] + opacity
    hue, _, saturation = colorsys.rgb_to_hls(*_channels(solid))
    # The eye needs a little more contrast on a dark ground, and less glare.
    wanted, saturation = min(contrast(solid, WHITE) ** 1.15, 13.5), min(saturation, 0.75)
    shades = (_written(255 * np.array(colorsys.hls_to_rgb(hue, step / 100, saturation))) for step in range(101))
    lighter = (each for each in shades if _luminance(each) >= _luminance(DARK_GROUND))
    return next(each for each in lighter if contrast(each, DARK_GROUND) >= wanted) + opacity


def contrast(one: str, other: str) -> float:
    """WCAG's ratio, from 1 for the same lightness to 21 for black and white."""
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


@cache
def _dark_grades() -> dict[str, str]:
    places = {rank / (count - 1) for count in range(2, _MOST_GRADES + 1) for rank in range(count)}
    return {UNGRADED: DARK_GROUND} | {_along(_RAMP, at): _along(_DARK_RAMP, at) for at in sorted(places)}


def _along(ramp: np.ndarray, share: float) -> str:
    return _written(np.array([np.interp(share * (len(ramp) - 1), range(len(ramp)), channel) for channel in ramp.T]))


def _written(channels: np.ndarray) -> str:
    return "#" + "".join(f"{round(each):02x}" for each in channels)


def _channels(colour: str) -> list[float]:
    return [each / 255 for each in bytes.fromhex(colour[1:7])]


def _luminance(colour: str) -> float:
    linear = [each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in _channels(colour)]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
