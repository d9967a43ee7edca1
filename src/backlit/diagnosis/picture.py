"""Draws a capture, with its violations and stops marked."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from backlit.datasheet.intervals import bounds
from backlit.diagnosis.observation import Observation
from backlit.diagnosis.results import Diagnosis, Stop
from backlit.waveforms.capture import Channel

_COLUMNS = 1100
_MOST_LANES, _MOST_MARKS, _ROWS_OF_LABELS = 14, 200, 3
_INPUT, _OUTPUT, _LOGIC, _VIOLATION, _STOP = "#b45309", "#1d4ed8", "#15803d", "#dc2626", "#7c3aed"


def draw(path: Path, diagnosis: Diagnosis, seen: Observation) -> None:
    sheet, channels = seen.sheet, seen.probes.channels
    causes = {each.pin for each in diagnosis.stops}
    pins = [name for name in sheet.signals if name in channels]
    if len(pins) > _MOST_LANES // 2:
        moving = {name for name in pins if np.unique(channels[name].values).size > 1}
        pins = [
            name for name in pins if name in causes or (name in moving and sheet.pins[name].drawn)
        ] or pins
    pins = pins[-_MOST_LANES:]
    heights = [0.8, *(0.55 if sheet.pins[name].role == "logic" else 1.0 for name in pins)]
    start, end = diagnosis.start, max(diagnosis.end, diagnosis.start + 1e-9)
    marks = [(each.time, f"violates {each.requirement}", _VIOLATION) for each in diagnosis.violations]
    marks += [(each.time, _label(each), _STOP) for each in diagnosis.stops[:_MOST_MARKS]]
    with matplotlib.rc_context({"text.parse_math": False, "svg.hashsalt": "backlit", "font.size": 9}):
        figure = Figure(figsize=(11, 1 + 0.8 * sum(heights)), layout="constrained")
        top, *axes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        figure.suptitle(f"{diagnosis.part.upper()}: {diagnosis.verdict}", x=0.01, ha="left", fontsize=11)
        _draw_labels(top, marks, start, end)
        for axis, name in zip(axes, pins, strict=True):
            pin = sheet.pins[name]
            colour = _LOGIC if pin.role == "logic" else _INPUT if pin.role == "input" else _OUTPUT
            _draw_channel(axis, channels[name], start, end, colour)
            unit = f" ({pin.unit})" if pin.unit and pin.role != "logic" else ""
            axis.set_ylabel(name + unit, rotation=0, ha="right", va="center")
            axis.yaxis.set_major_locator(MaxNLocator(1 if pin.role == "logic" else 3))
            axis.margins(y=0.15)
            axis.spines[["top", "right"]].set_visible(False)
            for threshold in {
                each.threshold for each in diagnosis.stops if each.pin == name and each.threshold
            }:
                _draw_band(axis, threshold, seen)
            for time, _, mark in marks:
                axis.axvline(time, color=mark, lw=1, ls="-" if mark == _VIOLATION else "--")
        axes[-1].set_xlim(start, end)
        axes[-1].xaxis.set_major_formatter(EngFormatter(unit="s"))
        figure.align_ylabels()
        figure.savefig(path, dpi=110, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)


def _label(stop: Stop) -> str:
    return f"stop: {stop.cause or 'cause not seen'}" + ", latched" * bool(stop.latched)


def _draw_labels(axis: Axes, marks: list[tuple[float, str, str]], start: float, end: float) -> None:
    """Each goes in the first row that has room for it."""
    taken: list[list[tuple[float, float]]] = [[] for _ in range(_ROWS_OF_LABELS)]
    for time, text, colour in marks:
        place, width = (time - start) / (end - start), 0.0068 * (len(text) + 2)
        leftwards = place + width > 1
        left = place - width * leftwards
        free = (row for row, used in enumerate(taken) if all(b <= left or left + width <= a for a, b in used))
        if (row := next(free, None)) is not None:
            taken[row].append((left, left + width))
            axis.plot([time, time], [0, row + 0.9], color=colour, lw=1)
            axis.text(
                time, row + 0.5, f" {text} ", color=colour, ha="right" if leftwards else "left", va="center"
            )
    axis.set_ylim(0, _ROWS_OF_LABELS)
    axis.set_axis_off()


def _draw_channel(axis: Axes, channel: Channel, start: float, end: float, colour: str) -> None:
    times, values = channel.times, channel.values
    if channel.timing == "changes" and len(times):
        times, values = np.append(times, end).repeat(2)[1:-1], values.repeat(2)
    if len(times) > 4 * _COLUMNS:
        # Each column keeps its first, lowest, highest and last value.
        first = np.flatnonzero(np.diff(((times - start) / (end - start) * _COLUMNS).astype(int), prepend=-1))
        last = np.append(first[1:], len(times)) - 1
        kept = values[first], np.fmin.reduceat(values, first), np.fmax.reduceat(values, first), values[last]
        times = np.column_stack([times[first]] * 3 + [times[last]]).ravel()
        values = np.column_stack(kept).ravel()
    axis.plot(times, values, color=colour, lw=0.9)


def _draw_band(axis: Axes, threshold: str, seen: Observation) -> None:
    """The limits of a threshold, if the channel comes near them."""
    low, high = map(float, bounds(seen.sheet.meaning(threshold), seen.space.ranges))
    bottom, top = axis.get_ylim()
    if bottom < high and low < top:
        axis.axhspan(low, high, color=_STOP, alpha=0.12, lw=0)
        place = axis.get_yaxis_transform()
        axis.text(1.005, (low + high) / 2, threshold, transform=place, color=_STOP, fontsize=8, va="center")
