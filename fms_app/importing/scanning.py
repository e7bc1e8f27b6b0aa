"""Going down a sheet's rows, and telling its records from its headers, titles, totals and notes."""

import re
from dataclasses import replace
from itertools import islice, pairwise, takewhile

from fms_app.errors import InputError
from fms_app.importing.formats import grid as limits
from fms_app.importing.formats.grid import Grid
from fms_app.importing.formats.header import MOST_HEADER_ROWS, Header, IsKnown, Lexicon, find_header
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary.headings import column_named, could_count_rows
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.progress import Progress

_TOTAL = re.compile(
    r"[【(\[]?((grand|sub)?totals?|sum|[合小総累]?計|総合計|以上|以下余白)[】)\]:]?|.+(?<![設時会統度速量力流])計"
)
_FOOTNOTE = re.compile(
    r"[※#*`](?![0-9]+$)|\(?注|備考|出典|凡例|(notes?|source):|[-=+_─━]{3,}|(page|p\.|ページ)[0-9]|-[0-9]+-$"
    r"|[0-9/]+(ページ|頁)$|[0-9]+/[0-9]+$"
    r"|\(?[0-9,]+(rows?|行|件)(affected|selected|処理されました|が選択されました)?[.。]?\)?$"
)
_SIGNATURE = re.compile(r"(凡例|欠番|(点検|作成|担当|記入|確認|承認)者名?|(作成|印刷|出力)日時?)(:.*)?")
_LABEL = re.compile(r"([^:：]{1,20})[:：]\s*\S")
_CONTINUED = re.compile(r"\s*[(（](つづき|続き|continued|cont\.?)[)）]$")
# Exports put ' before text that Excel would take for a formula; some databases write ="007".
_GUARDED = re.compile(r"'('*[=+\-@].*)|=\"([^\"]*)\"", re.DOTALL)
_DATED = re.compile(r"[^0-9]{0,2}[0-9]{1,4}[-/.年][0-9]{1,2}[-/.月][0-9]")
_NUMBER = re.compile(r"[a-z?#.上下-]{0,8}[0-9][-0-9a-z]*")
_Numbered = tuple[int, list[str]]


def scan(grid: Grid, header: Header, lexicon: Lexicon, progress: Progress) -> list[Sheet]:
    """The tables of a sheet, from its first `header` down. A header that differs from the last begins another."""
    scanner, first = _Scanner(grid, header, lexicon), header.row - 1 + header.height
    records = enumerate(islice(grid.rows(), first, None), start=first + 1)
    while batch := list(islice(records, 5000)):
        progress(min(batch[-1][0] / max(grid.height, 1), 1))
        limits.check_size(grid.file, batch[-1][0], len(scanner.sheet.header))
        scanner.take(batch)
        if scanner.cells.too_long:
            number = next(number for number, record in batch if max(map(len, record), default=0) > limits.LONGEST_CELL)
            raise InputError(
                tr(
                    "{file}, row {row}: a cell has more than {most:,} characters. Shorten it.",
                    file=grid.file,
                    row=number,
                    most=limits.LONGEST_CELL,
                )
            )
    scanner.settle()
    if grid.hidden_unit:
        message = tr(
            "Some cells only show the unit {unit} by their format, which is not read. Put it in the heading.",
            unit=grid.hidden_unit,
        )
        scanner.sheets[0].warnings.append(message)
    return scanner.sheets


class _Scanner:
    """A row with an ordinary number is a record. The rows between two such are judged together."""

    def __init__(self, grid: Grid, header: Header, lexicon: Lexicon) -> None:
        self._grid, self._lexicon, self.cells = grid, lexicon, _Cells(lexicon.is_heading)
        top = [[self.cells[cell] for cell in row] for row in grid.top[: header.row - 1 + header.height]]
        self.sheets: list[Sheet] = []
        self._titles = dict(enumerate(top[: header.row - 1], start=1))
        self._pages, self._last_record = dict.fromkeys(self._titles, 0), 0
        # A printed ledger repeats its titles and header on every page.
        self._first_titles = set(map(_trimmed, self._titles.values()))
        self._title_openings = {next(filter(None, row), "") for row in self._first_titles} - {""}
        self._between: list[_Numbered] = []
        self._begin(header, top[header.row - 1 :], grid.file)

    def take(self, batch: list[_Numbered]) -> None:
        if not self._between and (columns := self._plain_columns([record for _, record in batch])):
            self.sheet.rows.extend(number for number, _ in batch)
            self._last_record = batch[-1][0]
            for column, plain in zip(self.sheet.columns, columns, strict=True):
                column.extend(plain)
            return
        for number, record in batch:
            row = list(map(self.cells.__getitem__, record))
            if self._is_record(row):
                if self._between:
                    self.settle()
                self._add(number, row)
            else:
                self._between.append((number, row))

    def settle(self) -> None:
        """Judge the rows since the last that was surely a record."""
        rows, self._between, start, at = self._between, [], 0, 0
        while at < len(rows):
            if (header := self._header_at(rows, at, start)) is None:
                at += 1
                continue
            top = header.row - 1
            self._judge(rows[start:top], above_header=True)
            start = at = max(top + header.height, at + 1)
            lines = [row for _, row in rows[top:at]]
            if header.headings != self._headings and not set(map(_trimmed, lines)) <= set(self._header_rows):
                name = f"{self._grid.file} [{tr('row {numbers}', numbers=rows[top][0])}]"
                self._begin(replace(header, row=rows[top][0]), lines, name)
        self._judge(rows[start:], above_header=False)

    def _begin(self, header: Header, lines: list[list[str]], name: str) -> None:
        grid, self._headings = self._grid, [self.cells[heading] for heading in header.headings]
        width = len(self._headings)
        limits.check_size(grid.file, 1, width)
        if len(self.sheets) >= limits.MOST_TABLES:
            message = tr("{file} has more than {most:,} tables. Split it.", file=grid.file, most=limits.MOST_TABLES)
            raise InputError(message)
        about = name, grid.sheet, grid.encoding, grid.delimiter, self._titles, header.row
        columns: list[list[str]] = [[] for _ in range(width)]
        self.sheet = Sheet(
            *about, [*self._headings], [*range(width)], [], columns, from_1904=grid.from_1904, pages=self._pages
        )
        self.sheet.merged.extend(grid.merged)
        self.sheets.append(self.sheet)
        self._header_rows = list(map(_trimmed, lines))
        self._openings = self._title_openings | {next(filter(None, row), "") for row in lines}
        numbers = [place for place, heading in enumerate(self._headings) if self._lexicon.is_number(heading)]
        self._numbers = [place for place in numbers if not could_count_rows(self._headings[place])] or numbers
        # Without numbers, it is blanks that set a title apart.
        self._telling = self._numbers or list(range(min(width, 2)))

    def _tells(self, cell: str) -> bool:
        return bool(cell and (cell.isdecimal() or not self._numbers or _is_number(cell)))

    def _opens_title(self, cell: str) -> bool:
        return cell in self._openings or cell in self.cells.headings

    def _plain_columns(self, records: list[list[str]]) -> list[list[str]]:
        """A batch's columns, if every row of it is surely a record. That is far quicker than judging each row."""
        if not self._headings or set(map(len, records)) != {len(self._headings)}:
            return []
        columns = [list(map(self.cells.__getitem__, values)) for values in zip(*records, strict=True)]
        plain = (
            not any(not cell or self._opens_title(cell) for cell in set(columns[0]))
            and all(all(map(self._tells, set(columns[place]))) for place in self._telling)
            and (not self.cells.asides or all(map(self.cells.asides.isdisjoint, columns)))
        )
        return columns if plain else []

    def _is_record(self, row: list[str]) -> bool:
        cells = [row[place] if place < len(row) else "" for place in self._telling]
        return (
            any(cells)
            and all(self._tells(cell) or (self._numbers and not cell) for cell in cells)
            and self.cells.asides.isdisjoint(row)
            and not self._opens_title(next(filter(None, row)))
        )

    def _header_at(self, rows: list[_Numbered], at: int, start: int) -> Header | None:
        """The header that has the row `at`, with its own row counted in `rows`."""
        row, height = rows[at][1], len(self._header_rows)
        if any(row) and [_trimmed(each) for _, each in rows[at : at + height]] == self._header_rows:
            return Header(at + 1, height, self._headings, 0)
        headings = [cell for cell in row if cell in self.cells.headings]
        numbers = set(filter(self._lexicon.is_number, headings))
        if not (numbers and (len(headings) > 1 or numbers & set(self._headings))) or self._lexicon.is_labelled(row):
            return Header(at + 1, 1, self._headings, 0) if any(row) and _trimmed(row) in self._header_rows else None
        first = max(at - MOST_HEADER_ROWS + 1, start)
        found = find_header([each for _, each in rows[first : at + MOST_HEADER_ROWS]], self._lexicon)
        if not found.row <= at - first + 1 < found.row + found.height:
            return Header(at + 1, 1, row, len(headings))
        return replace(found, row=first + found.row)

    def _judge(self, rows: list[_Numbered], above_header: bool) -> None:
        lone = len(list(takewhile(lambda each: _is_lone(each[1]), reversed(rows)))) * above_header
        for at, (number, row) in enumerate(rows):
            if not any(row):
                continue
            self._pages[number] = self._last_record
            if len(self._numbers) > 1 and any(row[place:] and _is_number(row[place]) for place in self._numbers):
                if any(rest := self._without_asides(number, row)):
                    self._add(number, rest)
            elif self._is_title(number, row, above_header):
                self._titles[number] = row
            elif self._is_aside(row):
                self.sheet.asides[number] = row
            elif (at >= len(rows) - lone and self._titles) or self._is_words_for_a_number(row):
                self._titles[number] = row
                message = tr(
                    "Row {row} was passed over as a title: {text}. If it names the tunnel or direction of the rows "
                    "below, put a label such as Tunnel: before it.",
                    row=number,
                    text=next(filter(None, row))[:60],
                )
                self.sheet.warnings.append(message)
            else:
                self._add(number, row)

    def _is_words_for_a_number(self, row: list[str]) -> bool:
        """Whether a row of an inspection's table has only words, where its number should be."""
        text = "".join(row[place] for place in self._numbers[:1] if place < len(row))
        is_graded = "grade" in map(column_named, self._headings)
        return is_graded and len(text) > 1 and _is_lone(row) and not any(map(str.isdigit, text))

    def _is_title(self, number: int, row: list[str], above_header: bool) -> bool:
        opening, labels = next(filter(None, row)), list(filter(None, self._titles.get(number - 1, ())))
        return (
            opening in self.cells.labels
            or _trimmed(row) in self._first_titles
            or (opening in self._title_openings and (above_header or opening in self.cells.headings))
            or (above_header and bool(labels) and self.cells.headings.issuperset(labels))  # values under their labels
            or self._lexicon.is_subtitle(row, self._headings)
        )

    def _is_aside(self, row: list[str]) -> bool:
        """Whether a row is a total, a ruled line, or a footnote with nothing beside it."""
        filled, asides = list(filter(None, row)), self.cells.asides
        if asides.isdisjoint(filled):
            return False
        if all(cell in asides for cell in filled) or _SIGNATURE.fullmatch(name_key(filled[0])):
            return True
        # A total's label comes before any number, and a date would make the row a record.
        labels = takewhile(lambda cell: not cell[0].isdecimal(), filled[:4])
        dated = any(_DATED.match(name_key(cell)) for cell in filled)
        return not dated and any(cell in asides and _TOTAL.fullmatch(name_key(cell)) for cell in labels)

    def _without_asides(self, number: int, row: list[str]) -> list[str]:
        """One block may have reached its total or a subtitle while the one beside it goes on."""
        for left, right in pairwise([0, *self._numbers[1:], len(row)]):
            part = [cell if left <= place < right else "" for place, cell in enumerate(row)]
            is_title = any(part) and self._lexicon.is_subtitle(part, self._headings)
            if is_title or self._is_aside(part):
                (self._titles if is_title else self.sheet.asides)[number] = part
                row = ["" if taken else cell for cell, taken in zip(row, part, strict=True)]
        return row

    def _add(self, number: int, row: list[str]) -> None:
        width = len(self._headings)
        if any(row[width:]):
            self.sheet.overlong[number] = row
        self.sheet.rows.append(number)
        self._last_record = number
        for column, cell in zip(self.sheet.columns, row + [""] * (width - len(row)), strict=False):
            column.append(cell)


class _Cells(dict[str, str]):
    """Trims each different cell once, and lets equal cells share their memory."""

    def __init__(self, is_heading: IsKnown) -> None:
        self._is_heading = is_heading
        self.headings: set[str] = set()
        self.labels: set[str] = set()  # such as トンネル名：青葉
        self.asides: set[str] = set()
        self.too_long = False

    def __missing__(self, raw: str) -> str:
        self.too_long |= len(raw) > limits.LONGEST_CELL
        text = raw.replace("\r\n", "\n").replace("\0", "").strip().strip("\ufeff\u200b").strip()
        text = _CONTINUED.sub("", text) if text.endswith((")", "）")) else text
        if guarded := _GUARDED.fullmatch(text):
            text = guarded[1] or guarded[2]
        if text and not text.isdecimal():
            key = name_key(text) if len(text) < 200 else ""
            if _TOTAL.fullmatch(key) or _FOOTNOTE.match(key) or _SIGNATURE.fullmatch(key):
                self.asides.add(text)
            if (label := _LABEL.match(text)) and self._is_heading(label[1]):
                self.labels.add(text)
                self.asides.add(text)
            elif len(text) < 30 and not key[-1:].isdecimal() and self._is_heading(text):
                self.headings.add(text)
        self[raw] = text
        return text


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(key := name_key(cell))) and not _DATED.match(key)


def _is_lone(row: list[str]) -> bool:
    return sum(map(bool, row)) < 2 and not "".join(row).isdecimal()


def _trimmed(row: list[str]) -> tuple[str, ...]:
    return tuple(row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)])
