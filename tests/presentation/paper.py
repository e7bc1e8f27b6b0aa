"""Reading a PDF back."""

from contextlib import closing

import numpy as np
import pypdfium2


def pages_text(path):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return [" ".join(page.get_textpage().get_text_bounded().split()) for page in pdf]


def page_pixels(path, page=0):
    """[y, x, red green blue] at 96 dpi."""
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return np.array(pdf[page].render(scale=96 / 72, rev_byteorder=True).to_numpy()[:, :, :3], dtype=int)


def count_near(pixels, colour):
    wanted = [int(colour[at : at + 2], 16) for at in (1, 3, 5)]
    return int((np.abs(pixels - wanted).max(axis=2) < 30).sum())
