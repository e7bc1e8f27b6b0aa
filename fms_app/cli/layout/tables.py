"""Tables and lists of terms, as lines of text."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from fms_app.cli.layout.lines import columns, wrapped

Pairs = Sequence[tuple[str, str]]
_GAP = "  "
_NARROWEST = 6
_WIDEST_TERM = 26


def table(titles: Sequence[str], rows: Sequence[Sequence[str]], figures: Sequence[bool], width: int) -> list[str]:
    """The heading, a rule, and then each row, which may take several lines.

    Columns of `figures` are set to the right, and only their titles wrap. A table that cannot be made to fit `width`
    runs over it, so that nothing is lost.
    """
    cells = [_widest([row[place] for row in rows]) for place in range(len(titles))]
    sizes = [max(size, _widest([title])) for size, title in zip(cells, titles, strict=True)]
    least = [max(size * figure, _NARROWEST) for size, figure in zip(cells, figures, strict=True)]
    gaps = len(_GAP) * (len(sizes) - 1)
    for _ in range(sum(sizes) + gaps - width):
        if loose := [place for place, size in enumerate(sizes) if size > least[place]]:
            sizes[max(loose, key=sizes.__getitem__)] -= 1
    return [
        _row(titles, sizes, figures),
        "─" * (sum(sizes) + gaps),
        *(_row(row, sizes, figures) for row in rows),
    ]


def pairs(items: Pairs, width: int) -> list[str]:
    """Each label with its text beside it."""
    labels = min(_widest([label for label, _ in items]), width // 2)
    return [_row(item, (labels, width - labels - len(_GAP)), (False, False)) for item in items]


def definitions(lists: Mapping[str, Pairs], width: int) -> list[str]:
    """Indented lists under their headings, with the meanings of all in one column. A long term has its own line."""
    terms = _widest([term for items in lists.values() for term, _ in items if columns(term) <= _WIDEST_TERM])
    sizes, lines = (0, terms, width - terms - 2 * len(_GAP)), []
    for heading, items in lists.items():
        lines += ["", heading]
        for term, meaning in items:
            if apart := columns(term) > terms:
                lines += [_GAP + line for line in wrapped(term, width - len(_GAP))]
            lines.append(_row(("", "" if apart else term, meaning), sizes, (False, False, False)))
    return lines


def _widest(texts: Sequence[str]) -> int:
    return max((columns(line) for text in texts for line in text.split("\n")), default=0)


def _row(cells: Sequence[str], sizes: Sequence[int], right: Sequence[bool]) -> str:
    lines = zip_longest(*map(wrapped, cells, sizes), fillvalue="")
    return "\n".join(_GAP.join(map(_padded, line, sizes, right)).rstrip(" ") for line in lines)


def _padded(text: str, size: int, right: bool) -> str:
    space = " " * (size - columns(text))
    return space + text if right else text + space
