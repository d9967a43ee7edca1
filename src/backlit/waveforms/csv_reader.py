"""Reads a waveform CSV as a stimulus."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError, located
from backlit.files import read_text
from backlit.simulation.drives import Drive
from backlit.simulation.stimulus import Scenario, input_name, read_level, read_time
from backlit.units import parse_unit

FORCED_SUFFIX = "_FORCED"

_TIME_HEADING = re.compile(r"(?:time|t)\s*(?:[(\[].*[)\]])?", re.IGNORECASE)
_SEPARATORS = "\t;,"
_MOST_TITLE_LINES = 100
_HEADING = re.compile(r"(?P<name>.*?)\s*(?:[(\[](?P<unit>[^()\[\]]*)[)\]])?", re.DOTALL)
_PLAIN_NUMBER = re.compile(r"[+\-−]?[\d.,]+(?:[eE][+-]?\d+)?")


@dataclass(frozen=True)
class _Column:
    name: str
    unit: str = ""
    """From the heading; it applies to cells that have none of their own."""

    def typed(self, cell: str) -> str:
        return f"{cell} {self.unit}" if self.unit and _PLAIN_NUMBER.fullmatch(cell) else cell


def read_waveform(path: Path, sheet: Datasheet) -> Scenario:
    rows = _rows(path)
    line, headings = next(rows, (1, []))
    with located(f"{path}:{line}"):
        columns, ignored = _columns(headings, sheet)
    steps: list[tuple[Fraction, dict[str, Drive]]] = []
    for line, cells in rows:
        with located(f"{path}:{line}"):
            if any(
                cell and index not in columns and index not in ignored for index, cell in enumerate(cells)
            ):
                raise BacklitError("a value has no heading; if commas are decimals, separate with semicolons")
            filled = {c.name: c.typed(cells[i]) for i, c in columns.items() if i < len(cells) and cells[i]}
            steps.append(_step(filled, sheet, steps[-1][0] if steps else None))
    if not steps:
        raise BacklitError(f"{path} has a header but no rows; add one for time 0")
    warnings = (
        [f"{path}: the output columns {', '.join(ignored.values())} are not applied"] if ignored else []
    )
    return Scenario(path.stem, steps, steps[-1][0], warnings=warnings)


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The header and the rows under it, with their line numbers. Titles, comments and blanks are skipped."""
    lines = read_text(path).split("\n")
    start, separator = _find_header(path, lines)
    reader = csv.reader(io.StringIO("\n".join(lines[start:])), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            # The space tells a comment from a spreadsheet's #DIV/0!.
            if any(cells) and not cells[0].startswith("# "):
                yield start + reader.line_num, cells
    except csv.Error as error:
        raise BacklitError(f"{path}:{start + reader.line_num}: not valid CSV: {error}") from None


def _find_header(path: Path, lines: list[str]) -> tuple[int, str]:
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        separator = next((each for each in _SEPARATORS if each in line), ",")
        if any(_TIME_HEADING.fullmatch(cell.strip().strip('"')) for cell in line.split(separator)):
            return index, separator
    raise BacklitError(f"{path} has no header row with a time column; add one such as time,VCC")


def _columns(headings: list[str], sheet: Datasheet) -> tuple[dict[int, _Column], dict[int, str]]:
    columns: dict[int, _Column] = {}
    ignored = {}
    outputs = [name for name in sheet.signals if name not in sheet.inputs]
    for index, heading in enumerate(headings):
        parts = _HEADING.fullmatch(heading)
        if not heading or not parts:
            continue
        name, unit = parts["name"], parts["unit"] or ""
        if _TIME_HEADING.fullmatch(heading):
            name, wanted = "time", "s"
        elif name.upper() in outputs:
            ignored[index] = name.upper()
            continue
        elif name.upper().endswith(FORCED_SUFFIX):
            name, wanted = input_name(sheet, name[: -len(FORCED_SUFFIX)]) + FORCED_SUFFIX, ""
        else:
            name = input_name(sheet, name)
            wanted = sheet.pins[name].unit
        if parse_unit(unit, wanted)[1] not in ("", wanted):
            raise BacklitError(f"the column {heading!r} must be in {wanted}")
        if any(column.name == name for column in columns.values()):
            raise BacklitError(f"there are two columns for {name}; keep one")
        columns[index] = _Column(name, unit)
    return columns, ignored


def _step(
    cells: dict[str, str], sheet: Datasheet, previous: Fraction | None
) -> tuple[Fraction, dict[str, Drive]]:
    if "time" not in cells:
        raise BacklitError("the row has no time; fill in its time column")
    time = read_time(cells.pop("time"), previous)
    drives: dict[str, Drive] = {}
    for name, cell in sorted(cells.items(), key=lambda item: item[0].endswith(FORCED_SUFFIX)):
        with located(name):
            if not name.endswith(FORCED_SUFFIX):
                drives[name] = read_level(sheet, name, cell)
            elif cell not in ("0", "1"):
                raise BacklitError(f"{cell!r} must be 1 (driven) or 0 (left to the chip)")
            elif cell == "0":
                pin = name.removesuffix(FORCED_SUFFIX)
                drives[pin] = read_level(sheet, pin, "z")
    return time, drives
