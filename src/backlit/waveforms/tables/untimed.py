"""The layouts in which no column is headed as the time."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from backlit.errors import BacklitError, located
from backlit.units import parse_value
from backlit.waveforms.tables.cells import SEPARATORS, cell_at, split_line
from backlit.waveforms.tables.headings import (
    SAMPLE_NUMBERS,
    channel_column,
    time_column,
    time_index,
    with_unit,
)
from backlit.waveforms.tables.layout import BY_SPACES, Axis, Column, Layout
from backlit.waveforms.tables.top import first_numbers, read_notes, separators_in

_TITLE_LINES = 20
_SIGROK_CHANNELS = re.compile(r'"?\s*;\s*Channels\s*\(\d+/\d+\):(.*)', re.IGNORECASE)
_SIGROK_RATE = re.compile(r'"?\s*(?:;\s*|META )Samplerate:\s*([\d.,]*\d\s?\w*)', re.IGNORECASE)
_SIGROK_ASIDE = re.compile(r'"?;\s|META |FRAME-|[^,;:]+: ')
_RIGOL_STATED = re.compile(r"(t0|tInc)\s*=\s*(\S+)", re.IGNORECASE)


def sigrok(path: Path, lines: list[str]) -> Layout | None:
    """Comments give the names and the rate. The optional time column is rounded down, and drifts."""
    listed = next(filter(None, map(_SIGROK_CHANNELS.match, lines[:_TITLE_LINES])), None)
    if listed is None:
        return None
    rate = next(filter(None, map(_SIGROK_RATE.match, lines[:_TITLE_LINES])), None)
    with located(path):
        hertz = parse_value(rate[1], "Hz") if rate else Fraction(0)
    if not hertz:
        raise BacklitError(f"{path} states no sample rate; add a line such as `; Samplerate: 1 MHz`")
    above, separator = _first_row(path, lines)
    separator = "," if separator == BY_SPACES else separator
    names = [name for each in re.split(r"[,;\t]", listed[1]) if (name := each.strip('" '))]
    width = len(split_line(lines[above], separator))
    if (extra := width - len(names)) not in (0, 1):
        raise BacklitError(f"{path}:{above + 1}: there are {width} columns for {len(names)} channels")
    filled = [line for line in lines[:above] if line.strip()]
    labels = split_line(filled[-1], separator) if filled and not _SIGROK_ASIDE.match(filled[-1]) else []
    channels = [with_unit(Column(n, name), cell_at(labels, n)) for n, name in enumerate(names, extra)]
    axis = Axis(None, [replace(each, may_be_logic=not each.unit) for each in channels], 0, 1 / hertz)
    layout = Layout("sigrok CSV", separator, above, above, [axis], is_sampled=True, asides=_SIGROK_ASIDE)
    layout.counter = Column(0, "time") if extra else None
    return layout


def rigol(path: Path, lines: list[str]) -> Layout | None:
    """The start and the interval stand right of the names: as `t0 = ...`, or in columns of their own."""
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        if "inc" not in line.casefold():
            continue
        separator = separators_in(line)[0]
        names = split_line(line, separator)
        keys = [name.casefold() for name in names]
        stated = {each[1].casefold(): each[2] for each in map(_RIGOL_STATED.fullmatch, names) if each}
        units: list[str] = []
        last = number
        if keys[-2:] == ["start", "increment"]:
            last = next((n for n in range(number, len(lines)) if lines[n].strip(SEPARATORS)), 0) + 1
            units = split_line(lines[last - 1], separator)
            start, interval = (cell_at(units, len(names) - back) for back in (2, 1))
        elif len(stated) == 2:
            start, interval = stated["t0"], stated["tinc"]
        else:
            continue
        with located(f"{path}:{last}"):
            axis = _rigol_axis(names[:-2], units, *_clock(start, interval))
        return Layout("Rigol CSV", separator, number, last, [axis], is_sampled=True)
    return None


def _rigol_axis(names: list[str], units: list[str], start: float, interval: Fraction) -> Axis:
    is_numbered = cell_at(units, 0).casefold() == SAMPLE_NUMBERS
    has_time = is_numbered or time_index(names) == 0
    channels = [
        channel_column(n, name, cell_at(units, n)) for n, name in enumerate(names) if name and n >= has_time
    ]
    if not has_time:
        return Axis(None, channels, start, interval)
    if is_numbered or (names[0].casefold() == "x" and not cell_at(units, 0)):
        return Axis(Column(0, "time"), channels, start, interval)
    return Axis(time_column(0, names[0], cell_at(units, 0)), channels)


def _clock(start: str, interval: str) -> tuple[float, Fraction]:
    first, step = (parse_value(each.replace(",", "."), "s") for each in (start, interval))
    if float(step) <= 0:
        raise BacklitError(f"the sample interval is {interval}; it must be above 0")
    return float(first), step


def without_heading(path: Path, lines: list[str]) -> Layout:
    """Bare numbers: ngspice's `wrdata`, or a scope's samples under nothing but notes."""
    above, separator = _first_row(path, lines)
    rows = [row for line in lines[above : above + 50] if (row := split_line(line, separator))]
    width = len(rows[0])
    if layout := _infiniium(path, lines, above):
        return layout
    # The names of a stepped sweep stand one line higher.
    for number in [number for number in range(above, 0, -1) if lines[number - 1].strip(SEPARATORS + " ")][:2]:
        names = split_line(lines[number - 1], separator)
        if len(names) >= width and not lines[number - 1].startswith("#"):
            raise BacklitError(
                f"{path}:{number}: no column is headed as the time, and the first is {names[0][:40]!r}; "
                "a sweep or a spectrum is not a capture, but if this is one, head its time column `time`"
            )
    if width < 2:
        raise _no_header(path)
    is_paired = width % 2 == 0 and all(len(set(row[::2])) == 1 for row in rows)
    firsts = range(0, width, 2) if is_paired else [0]
    axes = [
        Axis(time_column(first, "", ""), _unnamed(range(first + 1, first + 2 if is_paired else width)))
        for first in firsts
    ]
    name = "ngspice wrdata" if is_paired and separator == BY_SPACES else "table without a header"
    warning = f"{path} has no header; its first column is taken as the time in seconds"
    return Layout(name, separator, above + 1, above, axes, is_sampled=True, warnings=[warning])


def _infiniium(path: Path, lines: list[str], above: int) -> Layout | None:
    """Pairs of time and value, or values alone, under a block of notes."""
    separator = separators_in(next((line for line in lines[:above] if "xinc" in line.casefold()), ","))[0]
    notes = read_notes(lines[:above], separator)
    if not (notes.get("xinc") and notes.get("xorg")):
        return None
    width = len(split_line(lines[above], separator))
    if (unit := cell_at(notes.get("xunits", []), 0)) and time_index([unit]) is None:
        raise BacklitError(f"{path}: the horizontal unit is {unit!r}, so it is not a waveform in time")
    count = len(notes["xinc"])
    has_time = width > count
    units = notes.get("yunits", [])
    channels = [with_unit(c, cell_at(units, n)) for n, c in enumerate(_unnamed(range(has_time, width)))]
    with located(path):
        clock = _clock(notes["xorg"][0], notes["xinc"][0])
    axis = Axis(time_column(0, "", ""), channels) if has_time else Axis(None, channels, *clock)
    return Layout("Keysight CSV", separator, above, above, [axis], is_sampled=True)


def _unnamed(indices: range) -> list[Column]:
    return [Column(index, f"column {index + 1}") for index in indices]


def _first_row(path: Path, lines: list[str]) -> tuple[int, str]:
    if (found := first_numbers(lines)) is None:
        raise _no_header(path)
    return found


def _no_header(path: Path) -> BacklitError:
    return BacklitError(f"{path} has no header row with a time column; add one such as time,VCC")
