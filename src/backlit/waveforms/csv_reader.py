"""Reads a waveform file as a stimulus. A plain CSV keeps the exact decimals that were written."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError, located
from backlit.files import LARGEST_FILE
from backlit.simulation.drives import Drive
from backlit.simulation.stimulus import Scenario, read_level, read_time
from backlit.waveforms.pin_columns import FORCED_SUFFIX, match_pins
from backlit.waveforms.reading import file_format, read_capture
from backlit.waveforms.tables.cells import cell_at, exact_value
from backlit.waveforms.tables.layout import PLAIN, Column, Layout
from backlit.waveforms.tables.recognition import find_layout
from backlit.waveforms.tables.rows import block_rows, blocks

__all__ = ["FORCED_SUFFIX", "read_waveform"]

_CellReader = Callable[[str], dict[str, Drive]]
"""Gives what a cell does to its pin."""


def read_waveform(path: Path, sheet: Datasheet) -> Scenario:
    layout = find_layout(path) if file_format(path) == "table" else None
    if layout and layout.name == PLAIN and len(layout.axes) == 1 and not _is_triggered(path, layout):
        return _read_plain(path, layout, sheet)
    # This loads NumPy, which costs more than reading a small file does.
    from backlit.waveforms.replay import as_stimulus

    return as_stimulus(read_capture(path), sheet)


def _is_triggered(path: Path, layout: Layout) -> bool:
    """Whether it is a scope's samples under a plain heading, starting before the trigger."""
    first = next(filter(None, layout.first_rows), [])
    is_negative = cell_at(first, layout.columns[0].index).startswith(("-", "−"))
    return (
        is_negative and bool(layout.axes[0].channels) and read_capture(path).channels[0].timing == "sampled"
    )


def _read_plain(path: Path, layout: Layout, sheet: Datasheet) -> Scenario:
    clock, *columns = layout.columns
    with located(f"{path}:{layout.heading_line}"):
        found = match_pins(sheet, [(column.name, column.unit) for column in columns])
    readers: list[tuple[int, _CellReader]] = [
        (columns[index].index, lru_cache(4096)(partial(_level, sheet, layout, columns[index], pin)))
        for index, pin in found.pins.items()
    ]
    # These come last, as a released pin overrides the voltage that its own column shows.
    readers += [(columns[index].index, partial(_switch, sheet, pin)) for index, pin in found.switches.items()]
    steps: list[tuple[Fraction, dict[str, Drive]]] = []
    for block in blocks(path, layout, LARGEST_FILE):
        for line, cells in block_rows(path, layout, block):
            with located(f"{path}:{line}"):
                if not (stated := cell_at(cells, clock.index)):
                    raise BacklitError("the row has no time; fill in its time column")
                time = exact_value(stated, clock, "s", layout.has_decimal_commas)
                steps.append((read_time(time, steps[-1][0] if steps else None), {}))
                for index, read in readers:
                    if cell := cell_at(cells, index):
                        steps[-1][1].update(read(cell))
    if not steps:
        raise BacklitError(f"{path} has a header but no rows; add one for time 0")
    return Scenario(path.stem, steps, steps[-1][0], warnings=found.warnings(path))


def _level(sheet: Datasheet, layout: Layout, column: Column, pin: str, cell: str) -> dict[str, Drive]:
    with located(pin):
        if cell in ("z", "Z"):
            return {pin: read_level(sheet, pin, cell)}
        return {pin: exact_value(cell, column, sheet.pins[pin].unit, layout.has_decimal_commas)}


def _switch(sheet: Datasheet, pin: str, cell: str) -> dict[str, Drive]:
    if cell == "1":
        return {}
    with located(pin + FORCED_SUFFIX):
        if cell != "0":
            raise BacklitError(f"{cell!r} must be 1 (driven) or 0 (left to the chip)")
        return {pin: read_level(sheet, pin, "z")}
