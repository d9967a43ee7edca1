"""The top of a table: its notes, its heading and its row of units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from backlit.waveforms.tables.cells import SEPARATORS, cell_at, is_number, split_line, starts_as_number
from backlit.waveforms.tables.headings import is_time_unit, read_unit, split_heading, time_index
from backlit.waveforms.tables.layout import BY_SPACES

_CLOCK = re.compile(r"\d:\d\d")
_ROWS_OF_DATA = 20
"""After so many lines of numbers, no heading is to come."""


@dataclass(frozen=True)
class Heading:
    line: int
    separator: str
    names: list[str]
    time: int
    """The index of the first time column."""
    last_line: int
    units: list[str] = field(default_factory=list)


def separators_in(line: str) -> list[str]:
    return [each for each in SEPARATORS if each in line] or [BY_SPACES, ","]


def find_heading(lines: list[str]) -> Heading | None:
    """The last row above the data that heads a time column. Notes above it may speak of time too."""
    heading: Heading | None = None
    above, numeric = 0, 0
    for number, line in enumerate(lines, 1):
        if not line.strip(SEPARATORS + '" '):
            continue
        if heading:
            cells = split_line(line, heading.separator)
            if starts_as_number(cell_at(cells, heading.time)):
                break
            if heading.last_line == above and not heading.units and _are_units(cells, heading):
                heading, above = replace(heading, units=cells, last_line=number), number
                continue
        if starts_as_number(line.lstrip(SEPARATORS + '" ')) and (numeric := numeric + 1) > _ROWS_OF_DATA:
            break
        if not (heading and line.startswith("#") and not lines[heading.line - 1].startswith("#")):
            heading = next(_as_heading(lines, number, above), heading)
        above = number
    return heading


def _as_heading(lines: list[str], number: int, above: int) -> Iterator[Heading]:
    line = lines[number - 1].removeprefix("#")
    for separator in separators_in(line):
        cells = split_line(line, separator)
        time = time_index(cells)
        # `Time,14:05:31` is a note of when the file was saved.
        if time is None or any(map(_CLOCK.search, cells)):
            continue
        if separator == BY_SPACES and not _heads_spaced_columns(cells, lines[number : number + 5]):
            continue
        names = split_line(lines[above - 1], separator) if above else []
        is_under_names = cell_at(names, 0).casefold() == "source" or all(map(_is_unit, cells))
        if time == 0 and is_time_unit(cells[0]) and is_under_names and len(cells) > 1:
            if len(names) < len(cells):
                names, above = ["", *(f"column {n + 1}" for n in range(1, len(cells)))], number
            yield Heading(above, separator, names, time, number, cells)
        else:
            yield Heading(number, separator, cells, time, number)


def _heads_spaced_columns(cells: list[str], below: list[str]) -> bool:
    """Any title is words between spaces, so only numbers right below make it a heading."""
    rows = (row for line in below if (row := line.split()) and row[0] != "Step" and not _is_unit(row[0]))
    first = next(rows, [])
    return len(first) == len(cells) > 1 and is_number(first[0])


def _is_unit(cell: str) -> bool:
    return read_unit(cell) is not None or not split_heading(cell)[0]


def _are_units(cells: list[str], heading: Heading) -> bool:
    return is_time_unit(cell_at(cells, heading.time)) or all(map(_is_unit, cells))


def first_numbers(lines: list[str]) -> tuple[int, str] | None:
    """The index and the separator of the first line that has only numbers."""
    for index, line in enumerate(lines):
        if starts_as_number(line.lstrip(SEPARATORS + '" ')):
            for separator in [*separators_in(line.strip()), BY_SPACES]:
                if all(is_number(cell) for cell in split_line(line, separator) if cell):
                    return index, separator
    return None


def read_notes(lines: list[str], separator: str) -> dict[str, list[str]]:
    """The `key,value,...` lines of a header block, by their key in lower case."""
    notes: dict[str, list[str]] = {}
    for line in lines:
        if cells := split_line(line, separator):
            # Blocks that stand side by side repeat the key, and Siglent puts `CH1:` before each value.
            values = [cell.rpartition(":")[2] for cell in cells[1:] if cell and cell != cells[0]]
            notes.setdefault(cells[0].rstrip(": ").casefold(), []).extend(values)
    return notes
