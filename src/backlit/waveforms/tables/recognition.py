"""Tells the layout of a table from the top of its file."""

import re
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path

from backlit.errors import BacklitError, located
from backlit.files import text_blocks
from backlit.waveforms.capture import LARGEST_CAPTURE, check_extent
from backlit.waveforms.tables import untimed
from backlit.waveforms.tables.cells import cell_at, shows_decimal_commas, split_line
from backlit.waveforms.tables.headings import (
    SAMPLE_NUMBERS,
    channel_column,
    is_another_time,
    is_spice_trace,
    is_time_unit,
    time_column,
    with_unit,
)
from backlit.waveforms.tables.layout import PLAIN, Axis, Layout
from backlit.waveforms.tables.rows import is_aside
from backlit.waveforms.tables.top import Heading, find_heading, read_notes, separators_in

SALEAE = "Saleae digital CSV"

_MOST_LINES_ABOVE = 20_000
_FIRST_ROWS = 200
_STEP_LINE = re.compile(r"\s*Step Information:", re.IGNORECASE)
_DIGITAL_NAME = re.compile(r"(?:D|DIO ?)\d+", re.IGNORECASE)
_MARGIN = 3
"""The columns that notes take when they stand beside the data."""


def find_layout(path: Path) -> Layout:
    with closing(text_blocks(path, LARGEST_CAPTURE)) as blocks:
        lines = next(blocks, "").split("\n", _MOST_LINES_ABOVE)[:_MOST_LINES_ABOVE]
    layout = (
        untimed.sigrok(path, lines)
        or _beside_notes(path, lines)
        or untimed.rigol(path, lines)
        or _under_heading(path, lines)
        or untimed.without_heading(path, lines)
    )
    check_extent(path, sum(len(axis.channels) for axis in layout.axes))
    rows = (line for line in lines[layout.lines_above :] if line.strip() and not is_aside(line, layout))
    layout.first_rows = [split_line(line, layout.separator) for line in islice(rows, _FIRST_ROWS)]
    read = {column.index for column in layout.columns}
    cells = (cell for row in layout.first_rows for index, cell in enumerate(row) if index in read)
    layout.has_decimal_commas = shows_decimal_commas(cell for cell in cells if "," in cell or "." in cell)
    if _is_saleae(layout, lines):
        layout.name, layout.axes = SALEAE, _marked_logic(layout.axes, re.compile(".*"))
    return layout


def _under_heading(path: Path, lines: list[str]) -> Layout | None:
    heading = find_heading(lines)
    if heading is None:
        return None
    notes = read_notes(lines[: heading.line - 1], heading.separator)
    with located(f"{path}:{heading.line}"):
        layout = Layout(PLAIN, heading.separator, heading.line, heading.last_line, _axes(heading))
    # A spreadsheet or a data frame may number the rows in a column with no heading.
    layout.unread = {index for index in range(heading.time) if not heading.names[index]}
    if writer := _writer(heading, lines[: heading.line - 1], notes):
        layout.name, layout.is_sampled = writer, True
        layout.axes = _marked_logic(layout.axes, _DIGITAL_NAME)
        _apply_notes(path, layout, notes)
    if any(map(_STEP_LINE.match, lines[heading.last_line : heading.last_line + 3])):
        layout.may_restart, layout.asides = True, _STEP_LINE
    return layout


def _axes(heading: Heading) -> list[Axis]:
    """Each channel lies on the nearest time column to its left, or else on the first."""
    names, units = heading.names, heading.units
    if cell_at(units, heading.time).casefold() == SAMPLE_NUMBERS:
        raise BacklitError("the samples are numbered, but no Start and Increment are given")
    axes = [Axis(time_column(heading.time, names[heading.time], cell_at(units, heading.time)), [])]
    for index, name in enumerate(names):
        if not name or index == heading.time:
            continue
        if is_another_time(name, names[heading.time]):
            axes.append(Axis(time_column(index, name, cell_at(units, index)), []))
        else:
            axes[-1].channels.append(channel_column(index, name, cell_at(units, index)))
    if len(axes) > 1 and not all(axis.channels for axis in axes):
        raise BacklitError("there are two columns for time; keep one")
    return axes


def _writer(heading: Heading, above: list[str], notes: dict[str, list[str]]) -> str:
    """The instrument or simulator whose marks the heading has; empty if anyone may have typed it."""
    time, *names = (name.casefold() for name in heading.names)
    title = " ".join(above[:3]).casefold()
    marks = {
        "Keysight CSV": time == "x-axis" or "xinc" in notes,
        "LeCroy CSV": names == ["ampl"] or "segments" in notes,
        "Digilent CSV": "#digilent" in title,
        "Siglent CSV": time == "source",
        "Tektronix CSV": "record length" in notes or "sample interval" in notes,
        "Rigol CSV": time == "x" or (time == "time(s)" and all(name.startswith("ch") for name in names)),
        "PicoScope CSV": cell_at(heading.units, 0).startswith("(")
        and any(re.fullmatch(r"\S+ [a-h]", name) for name in names),
        "SPICE text": any(map(is_spice_trace, names)),
    }
    return next((writer for writer, is_marked in marks.items() if is_marked and names), "")


def _apply_notes(path: Path, layout: Layout, notes: dict[str, list[str]]) -> None:
    # The horizontal unit is that of the screen, so it never scales the times. It does show a spectrum.
    for unit in notes.get("horizontal units", [])[:1]:
        if not is_time_unit(unit):
            raise BacklitError(f"{path}: the horizontal unit is {unit!r}, so it is not a waveform in time")
    layout.may_restart = notes.get("segments", [])[:1] not in ([], ["1"])
    units = notes.get("vertical units", [])
    if len(units) == sum(len(axis.channels) for axis in layout.axes):
        stated = iter(units)
        for axis in layout.axes:
            axis.channels[:] = [with_unit(column, next(stated)) for column in axis.channels]


def _beside_notes(path: Path, lines: list[str]) -> Layout | None:
    """Tektronix and Siglent may put their notes in the first columns, and repeat that for each channel."""
    top = next((n for n, line in enumerate(lines[:10]) if "record length" in line[:20].casefold()), None)
    if top is None:
        return None
    separator = separators_in(lines[top])[0]
    rows = [split_line(line, separator) for line in lines[top : top + 40]]
    starts = [index for index, cell in enumerate(rows[0]) if cell.casefold() == "record length"]
    if not starts or not any(len(row) > _MARGIN + 1 and not any(row[:_MARGIN]) for row in rows):
        return None
    margins = {start + offset for start in starts for offset in range(_MARGIN)}
    notes = read_notes(["\t".join(row[start : start + 2]) for start in starts for row in rows], "\t")
    data = [""] * top + ["\t".join(row[_MARGIN:]) for row in rows]
    if len(starts) == 1 and (heading := find_heading(data)):
        names, units = ([""] * _MARGIN + cells for cells in (heading.names, heading.units))
        with located(f"{path}:{heading.line}"):
            axes = _axes(replace(heading, names=names, units=units, time=heading.time + _MARGIN))
        layout = Layout("Siglent CSV", separator, heading.line, heading.last_line, axes)
    else:
        sources, axes = iter(notes.get("source", [])), []
        for start, stop in zip(starts, [*starts[1:], len(rows[0])], strict=True):
            filled = [index for index in range(start + _MARGIN + 1, stop) if rows[0][index]]
            channels = [channel_column(index, next(sources, f"column {index + 1}")) for index in filled]
            axes.append(Axis(time_column(start + _MARGIN, "", ""), channels))
        layout = Layout("Tektronix CSV", separator, top + 1, top, axes)
    layout.is_sampled, layout.unread = True, margins
    _apply_notes(path, layout, notes)
    return layout


def _is_saleae(layout: Layout, lines: list[str]) -> bool:
    """Its heading could be anyone's, so the rows must agree: fine times, and nothing but 0 and 1."""
    names = split_line(lines[layout.heading_line - 1], layout.separator)
    if layout.name != PLAIN or cell_at(names, 0).casefold().replace(" ", "") != "time[s]":
        return False
    channels = [column for axis in layout.axes for column in axis.channels]
    rows = [row for row in layout.first_rows if row]
    return (
        not any(column.unit for column in channels)
        and {cell_at(row, column.index) for column in channels for row in rows[:2]} <= {"0", "1"}
        and {cell_at(row, column.index) for column in channels for row in rows} <= {"0", "1", ""}
        and any(re.search(r"[.,]\d{6}", row[0]) for row in rows)
    )


def _marked_logic(axes: list[Axis], names: re.Pattern[str]) -> list[Axis]:
    return [
        replace(
            axis, channels=[replace(c, may_be_logic=bool(names.fullmatch(c.name))) for c in axis.channels]
        )
        for axis in axes
    ]
