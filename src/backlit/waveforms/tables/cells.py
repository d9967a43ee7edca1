"""One line as cells, and one cell as a number."""

import csv
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from backlit.errors import BacklitError
from backlit.units import parse_quantity, parse_value
from backlit.waveforms.tables.layout import BY_SPACES, Column

SEPARATORS = "\t;,|"

# No reading is infinite, so the infinities are free to mark these two until the channel is made.
EMPTY = -math.inf
RELEASED = math.inf

_LONGEST_VALUE = 100
_NUMBER = re.compile(r"[+-]?(?:\d{1,40}(?:\.\d{0,60})?|\.\d{1,60})(?:[eE][+-]?\d{1,3})?", re.ASCII)
_BARE = re.compile(r"[+\-−]?[\d.,]+(?:[eE][+-]?\d+)?")
_HEX = re.compile(r"0x[0-9a-f]{1,13}", re.IGNORECASE)
_UNKNOWN = re.compile(r"[xu]|[+\-−]?(?:nan|inf|infinity|∞|1\.#(?:inf|ind|qnan)\S*)|#?n/a", re.IGNORECASE)
_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}(?![\deE])")
_STARTS_AS_NUMBER = re.compile(r"[+\-−]?[.,]?\d")
_WORD_WITH_UNIT = re.compile(r"\S+(?:\s+[(\[][^\s()\[\]]*[)\]])?")


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line, without their padding or the empty ones at the end."""
    if separator == BY_SPACES:
        cells = line.split() if line.lstrip()[:1] in "([" else _WORD_WITH_UNIT.findall(line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def cell_at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def starts_as_number(cell: str) -> bool:
    return bool(_STARTS_AS_NUMBER.match(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace(",", ".")))


def is_hex(cell: str) -> bool:
    return bool(_HEX.fullmatch(cell))


def shows_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether some comma can only be a decimal mark, while no point is surely one."""
    telling = "".join(cell for cell in cells if is_number(cell) and not _GROUPED.match(cell))
    return "," in telling and "." not in telling


def exact_value(cell: str, column: Column, unit: str | None, has_decimal_commas: bool) -> Fraction:
    """The decimal that was written, in SI units. `unit` is the one it must have, if any is known."""
    text = _with_point(cell, has_decimal_commas)
    if _NUMBER.fullmatch(text):
        return parse_value(Decimal(text), "") * column.scale
    if "\n" in text or len(text) > _LONGEST_VALUE or ("," in text and not starts_as_number(text)):
        raise BacklitError(f"{cell[:40]!r} is not a value; write a number, or leave the cell empty")
    value = parse_quantity(text)[0] if unit is None else parse_value(text, unit)
    return value * column.scale if _BARE.fullmatch(text) else value


def float_value(cell: str, column: Column, has_decimal_commas: bool) -> float:
    """The cell in the column's own unit, still to be scaled; or NaN, `EMPTY` or `RELEASED`."""
    if not cell:
        return EMPTY
    if _NUMBER.fullmatch(text := _with_point(cell, has_decimal_commas)):
        return value if math.isfinite(value := float(text)) else math.nan
    if cell in ("z", "Z"):
        return RELEASED
    if _UNKNOWN.fullmatch(text):
        return math.nan
    if is_hex(cell):
        return float(int(cell, 16))
    return float(exact_value(cell, column, column.unit or None, has_decimal_commas) / column.scale)


def _with_point(cell: str, has_decimal_commas: bool) -> str:
    if not has_decimal_commas or not starts_as_number(cell):
        return cell
    if "." in cell and ("," in cell or _GROUPED.match(cell)):
        raise BacklitError(
            f"{cell!r} is ambiguous: this file has decimal commas, so the point may mark thousands; "
            "write the number with one decimal comma and no point"
        )
    return cell.replace(",", ".")
