"""Reads a table as a capture."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from backlit.errors import BacklitError
from backlit.waveforms.assembly import Floats, assemble, split_runs
from backlit.waveforms.capture import Capture, Channel, Timing
from backlit.waveforms.tables.cells import EMPTY, RELEASED, cell_at, float_value, is_number
from backlit.waveforms.tables.layout import PLAIN, Axis, Column, Layout
from backlit.waveforms.tables.numbers import Numbers, read_numbers
from backlit.waveforms.tables.recognition import SALEAE, find_layout
from backlit.waveforms.tables.spacing import MANY_ROWS, analyser_period, is_even

_REMARKS = re.compile(r"(?:remark|comment|note|description)s?", re.IGNORECASE)
_PORT = re.compile(r"D(\d\d?) ?- ?D(\d\d?)", re.IGNORECASE)
_WIDEST_PORT = 16


def read_table(path: Path) -> Capture:
    layout = find_layout(path)
    warnings = [*layout.warnings, *_leave_out_text(path, layout)]
    _check_names(path, layout)
    numbers = read_numbers(path, layout)
    if not numbers.rows:
        raise BacklitError(f"{path} has a header but no rows")
    runs: list[list[Channel]] = []
    shared: Floats | None = None
    for axis in layout.axes:
        times = _times(numbers, axis)
        shared = times = shared if shared is not None and np.array_equal(shared, times) else times
        timing = _timing(numbers, axis, times)
        channels = [_channel(numbers, column, times, timing) for column in axis.channels]
        warnings += _doubts(numbers, channels)
        channels = [each for channel in channels for each in (channel, *_bits(channel))]
        for index, run in enumerate(split_runs(path, channels, layout.may_restart, numbers.place)):
            runs[index : index + 1] = [[*(runs[index] if index < len(runs) else []), *run]]
    if layout.name == SALEAE:
        runs = [[replace(each, resolution=analyser_period(each.times)) for each in run] for run in runs]
    return assemble(path, layout.name, runs, numbers.rows, list(dict.fromkeys(warnings)))


def _leave_out_text(path: Path, layout: Layout) -> Iterator[str]:
    for axis in layout.axes:
        for column in [each for each in axis.channels if _holds_text(layout, each)]:
            axis.channels.remove(column)
            layout.unread.add(column.index)
            yield f"{path}: the column {column.name!r} holds text, and is left out"


def _holds_text(layout: Layout, column: Column) -> bool:
    """Whether it is a column of remarks. One bad cell among numbers is an error instead."""
    if _REMARKS.fullmatch(column.name):
        return True
    cells = [cell for row in layout.first_rows if (cell := cell_at(row, column.index))]
    return bool(cells) and not column.unit and not any(_is_value(cell, column) for cell in cells)


def _is_value(cell: str, column: Column) -> bool:
    try:
        float_value(cell, column, has_decimal_commas=False)
    except BacklitError:
        return is_number(cell)
    return True


def _check_names(path: Path, layout: Layout) -> None:
    place = f"{path}:{layout.heading_line}"
    if not all(axis.channels for axis in layout.axes):
        raise BacklitError(f"{place}: no column of numbers stands beside the time")
    names = Counter(column.name for axis in layout.axes for column in axis.channels)
    for name, count in names.most_common(1):
        if count > 1:
            raise BacklitError(f"{place}: there are two columns for {name!r}; rename one")


def _times(numbers: Numbers, axis: Axis) -> Floats:
    if counter := numbers.layout.counter:
        _check_counter(numbers, numbers.columns[counter.index])
    if axis.column is None:
        stated = np.arange(numbers.rows, dtype=np.float64)
    else:
        stated = numbers.columns[axis.column.index]
    if (missing := stated == EMPTY).any():
        # Of several axes, one may end before the others.
        row = int(missing.argmax())
        rest = [stated[row:], *(numbers.columns[column.index][row:] for column in axis.channels)]
        if not row or any((each != EMPTY).any() for each in rest):
            raise BacklitError(f"{numbers.place(row)}: the row has no time; fill in its time column")
        stated = stated[:row]
    if axis.interval is None:
        return stated
    return axis.start + stated / float(1 / axis.interval)


def _check_counter(numbers: Numbers, counts: Floats) -> None:
    steps = np.diff(np.where(np.isfinite(counts), counts, np.nan))
    is_steady = np.abs(steps - steps[:1]) <= np.minimum(1, steps[:1])
    if not is_steady.all():
        raise BacklitError(
            f"{numbers.place(int(is_steady.argmin()) + 1)}: the time column does not rise evenly, so rows "
            "are missing or out of order; export every sample, or export a VCD"
        )


def _timing(numbers: Numbers, axis: Axis, times: Floats) -> Timing:
    if numbers.layout.is_sampled:
        return "sampled"
    # A list of changes leaves most cells of some column empty, or releases a pin. Samples only have gaps.
    columns = [numbers.columns[column.index] for column in axis.channels]
    is_full = not any((each == RELEASED).any() or 0.1 < (each == EMPTY).mean() < 1 for each in columns)
    return "sampled" if numbers.layout.name == PLAIN and is_full and is_even(times) else "changes"


def _channel(numbers: Numbers, column: Column, times: Floats, timing: Timing) -> Channel:
    values = numbers.columns[column.index][: len(times)]
    if timing == "changes" and (is_empty := values == EMPTY).any():
        values[:] = values[np.maximum.accumulate(np.where(is_empty, 0, np.arange(len(values))))]
    released = values == RELEASED
    values[np.isinf(values)] = np.nan
    is_logic = column.may_be_logic and bool(((values == 0) | (values == 1) | np.isnan(values)).all())
    where = released if released.any() else None
    return Channel(column.name, column.unit, times, values, timing, is_logic, where)


def _bits(channel: Channel) -> Iterator[Channel]:
    """A logic channel for each bit of a port such as D7-D0."""
    if port := _PORT.fullmatch(channel.name):
        low, high = sorted(map(int, port.groups()))
        for bit in range(high - low + 1 if high - low < _WIDEST_PORT else 0):
            values = np.floor(channel.values / 2**bit) % 2
            yield replace(
                channel, name=f"D{low + bit}", unit="", values=values, is_logic=True, port=channel.name
            )


def _doubts(numbers: Numbers, channels: list[Channel]) -> Iterator[str]:
    times, is_sampled = channels[0].times, channels[0].timing == "sampled"
    repeats = np.flatnonzero(times[1:] == times[:-1])
    # A list of changes may give an instant twice, but hardly every other one.
    if len(repeats) and (is_sampled or len(repeats) > max(len(times) // 4, MANY_ROWS)):
        yield (
            f"{numbers.place(int(repeats[0]) + 1)}: this row repeats the time before it, as {len(repeats):,} "
            "do in all; the times have too few digits, as after saving from a spreadsheet"
        )
    for channel in channels if is_sampled else ():
        if unknown := int(np.isnan(channel.values).sum()):
            yield f"{numbers.path}: {channel.name} is missing or over range in {unknown:,} of its rows"
