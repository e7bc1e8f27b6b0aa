"""Working out a workbook's formulas afresh, as a spreadsheet program would."""

import math
import re

FUNCTIONS = {"SUM": sum, "ROUND": lambda value, _: math.floor(value + 0.5), "IF": lambda test, a, b: a if test else b}
CELLS = re.compile(r"(?:'([^']+)'!)?([A-Z]+\d+)(?::([A-Z]+\d+))?")


def value_of(sheet, place):
    """The number in a cell of an openpyxl sheet. Text counts as nothing."""

    def known(match):
        source = sheet.parent[match[1]] if match[1] else sheet
        if match[3]:
            return repr([value_of(source, cell.coordinate) for row in source[match[2] : match[3]] for cell in row])
        return repr(value_of(source, match[2]))

    cell = sheet[place]
    if cell.data_type != "f":
        return cell.value if cell.data_type == "n" and cell.value else 0
    return eval(CELLS.sub(known, cell.value[1:]).replace("=", "=="), dict(FUNCTIONS))
