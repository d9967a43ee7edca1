"""Draws a run as a timing diagram."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from backlit.simulation.codegen import SCALE, TICKS_PER_SECOND
from backlit.simulation.run import Run
from backlit.system.system import System

_INPUT, _OUTPUT, _LOGIC = "#b45309", "#1d4ed8", "#15803d"
_MODE_COLOURS = ["#e5e7eb", "#cbd5e1", "#ddd6fe", "#fde68a", "#bfdbfe", "#a5f3fc", "#f5d0fe", "#d9f99d"]
_TELLING_COLOURS = {"running": "#bbf7d0", "fault": "#fed7aa", "latched": "#fecaca"}


@dataclass
class _Lane:
    times: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    busy: list[list[float]] = field(default_factory=list)
    """Spans in which a logic signal switches too fast to draw."""

    def add_point(self, time: float, value: float, column: float) -> None:
        """Keeps the first, lowest, highest and last point of each column."""
        if len(self.times) > 3 and time // column == self.times[-4] // column:
            inner = sorted(zip(self.values[-3:], self.times[-3:], strict=True))
            kept = sorted([(inner[0][1], inner[0][0]), (inner[-1][1], inner[-1][0])])
            self.times[-3:], self.values[-3:] = [t for t, _ in kept], [v for _, v in kept]
        self.times.append(time)
        self.values.append(value)

    def add_level(self, time: float, value: float, column: float) -> None:
        if self.values and value == self.values[-1]:
            return
        if len(self.times) > 2 and time - self.times[-2] < 3 * column:
            if not self.busy or self.busy[-1][1] < self.times[-2]:
                self.busy.append([self.times[-2], time])
            self.busy[-1][1] = time
            if len(self.times) > 4 and self.times[-4] >= self.busy[-1][0]:
                del self.times[-3:-1], self.values[-3:-1]
        self.times.append(time)
        self.values.append(value)


def draw(
    path: Path, system: System, runs: Iterator[Run], title: str, start: float, end: float, columns: int
) -> None:
    end = max(end, start + 1e-9)
    lanes, modes = _collect(system, runs, start, (end - start) / columns)
    sheet = system.sheet
    logic = [name for name, pin in sheet.pins_with("logic").items() if pin.drawn]
    varying = [
        name
        for name, lane in lanes.items()
        if sheet.pins[name].role != "logic" and max(lane.values) > min(lane.values)
    ]
    analog = [name for name in varying if sheet.pins[name].drawn]

    heights = [0.5, *[1.0] * len(analog), *[0.5] * len(logic)]
    with matplotlib.rc_context({"text.parse_math": False, "svg.hashsalt": "backlit", "font.size": 9}):
        figure = Figure(figsize=(11, 1 + 0.72 * sum(heights)), layout="constrained")
        axes = list(figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0])
        figure.suptitle(textwrap.fill(title, 125, max_lines=3), x=0.01, ha="left", fontsize=11)
        _draw_modes(axes[0], system, modes, start, end)
        for axis, name in zip(axes[1:], [*analog, *logic], strict=True):
            lane = lanes[name]
            if name in logic:
                _draw_logic(axis, lane, end)
            else:
                axis.plot(
                    lane.times,
                    lane.values,
                    color=_INPUT if sheet.pins[name].role == "input" else _OUTPUT,
                    lw=1.2,
                )
                axis.yaxis.set_major_locator(MaxNLocator(3, integer=not sheet.pins[name].unit))
                axis.margins(y=0.12)
                if sheet.pins[name].unit == "A":
                    axis.yaxis.set_major_formatter(EngFormatter())
            axis.set_ylabel(
                name if name in logic or not sheet.pins[name].unit else f"{name} ({sheet.pins[name].unit})",
                rotation=0,
                ha="right",
                va="center",
            )
            for time, _ in modes[1:]:
                axis.axvline(time, color="#9ca3af", lw=0.5, ls=":")
        for axis in axes:
            axis.spines[["top", "right"]].set_visible(False)
        axes[-1].set_xlim(start, end)
        axes[-1].xaxis.set_major_formatter(EngFormatter(unit="s"))
        figure.align_ylabels()
        figure.savefig(path, dpi=110, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)


def _collect(
    system: System, runs: Iterator[Run], start: float, column: float
) -> tuple[dict[str, _Lane], list[tuple[float, str]]]:
    lanes = {name: _Lane() for name in system.signals}
    modes: list[tuple[float, str]] = []
    for run in runs:
        time = run.time / TICKS_PER_SECOND
        if time <= start:
            lanes, modes = {name: _Lane() for name in system.signals}, []
        if not modes or modes[-1][1] != run.mode:
            modes.append((time, run.mode))
        arrived = run.program.read_signals(run.arrival)
        for lane, before, value in zip(
            lanes.values(), arrived, run.program.read_signals(run.slots), strict=True
        ):
            if isinstance(value, bool):
                lane.add_level(time, value, column)
                continue
            if before != value and lane.times:
                lane.add_point(time, before / SCALE, column)
            lane.add_point(time, value / SCALE, column)
    return lanes, modes


def _draw_modes(axis: Axes, system: System, modes: list[tuple[float, str]], start: float, end: float) -> None:
    names = list(system.machines[system.model.mode_machine].states)
    for (begins, mode), (ends, _) in zip(modes, [*modes[1:], (end, "")], strict=True):
        begins = max(begins, start)
        colour = _TELLING_COLOURS.get(mode, _MODE_COLOURS[names.index(mode) % len(_MODE_COLOURS)])
        axis.axvspan(begins, ends, color=colour, lw=0)
        if (ends - begins) / (end - start) > 0.006 * len(mode):
            axis.text((begins + ends) / 2, 0.5, mode.replace("_", " "), ha="center", va="center", fontsize=8)
    axis.set_yticks([])
    axis.set_ylabel("mode", rotation=0, ha="right", va="center")


def _draw_logic(axis: Axes, lane: _Lane, end: float) -> None:
    times, values = [*lane.times, end], [*lane.values, lane.values[-1]]
    axis.step(times, values, where="post", color=_LOGIC, lw=1)
    axis.fill_between(times, values, step="post", color=_LOGIC, alpha=0.15, lw=0)
    spans = [(first, last - first) for first, last in lane.busy]
    axis.broken_barh(spans, (0, 1), facecolor="#86c59d", edgecolor=_LOGIC, hatch="||||", lw=1, zorder=3)
    axis.set_ylim(-0.2, 1.2)
    axis.set_yticks([])
