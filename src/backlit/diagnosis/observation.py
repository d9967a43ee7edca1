"""What a capture surely shows of each pin, given its noise and its sample rate."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit.datasheet.intervals import bounds
from backlit.datasheet.space import Space
from backlit.diagnosis.probes import Probes
from backlit.diagnosis.spans import ALWAYS, FOREVER, NEVER, TICKS_PER_SECOND, Mask, Spans, Ticks
from backlit.diagnosis.truth import UNKNOWN, Truth
from backlit.errors import BacklitError
from backlit.units import format_value
from backlit.waveforms.capture import Channel
from backlit.waveforms.logic import levels, noise

Floats = NDArray[np.float64]

LOGIC_LOW, LOGIC_HIGH = 0.4, 3.0
"""The volts that a logic analyser's 0 and 1 are taken to be under and over, on an analog input."""
_ROUNDING = 1e-8
_BLUR = 2
"""Ticks by which a time may be off through rounding alone."""
_SAMPLES_ON_AN_EDGE = 4
_MOST_POINTS = 4000
_MOST_MOVES = 5000


class Steps(NamedTuple):
    """Bounds on a value from each of `times` to the next. NaN is no bound."""

    times: Ticks
    low: Floats
    high: Floats

    def on(self, times: Ticks) -> Steps:
        """On other times, among which are its own."""
        if times is self.times:
            return self
        cell = self.times.searchsorted(times[:-1], "right") - 1
        return Steps(times, np.append(self.low, np.nan)[cell], np.append(self.high, np.nan)[cell])

    def over(self, starts: Ticks, ends: Ticks) -> tuple[Floats, Floats]:
        """Bounds for the whole of each interval."""
        first, after = self.times.searchsorted(starts, "right"), self.times.searchsorted(ends) + 1
        low, high = (np.concatenate(([np.nan], each, [np.nan, np.nan])) for each in (self.low, self.high))
        marks = np.column_stack((first, after)).ravel()
        if not len(marks):
            return low[:0], high[:0]
        return np.minimum.reduceat(low, marks)[::2], np.maximum.reduceat(high, marks)[::2]

    def at(self, instants: Ticks) -> tuple[Floats, Floats]:
        """At a sample, the bounds on both sides of it hold."""
        sides = [self.times.searchsorted(instants, side) - 1 for side in ("left", "right")]
        (low, high), cells = (self.low, self.high), len(self.low)
        lows, highs = (
            [np.where((cell < 0) | (cell >= cells), np.nan, each[cell % cells]) for cell in sides]
            for each in (low, high)
        )
        return np.fmax(*lows), np.fmin(*highs)


class Observation:
    def __init__(
        self, space: Space, probes: Probes, delay: float, accuracy: float, *, literal: bool = False
    ) -> None:
        """A `literal` one takes each analog sample to last until the next. It explains, and never judges."""
        self.space, self.sheet, self.probes = space, space.sheet, probes
        self._delay, self._accuracy, self._literal = delay, accuracy, literal
        if (probes.end - probes.start) * TICKS_PER_SECOND > FOREVER / 4:
            raise BacklitError(
                "the capture is longer than the limit of six days; check the unit of its times"
            )
        self.end = round((probes.end - probes.start) * TICKS_PER_SECOND) + 1
        self._times: dict[int, Ticks] = {}
        self._steps: dict[str, Steps | None] = {}
        self._ramps: dict[str, Steps] = {}
        self._levels: dict[str, Floats] = {}

    def literal(self) -> Observation:
        twin = Observation(self.space, self.probes, 0, self._accuracy, literal=True)
        twin._times, twin._levels = self._times, self._levels
        twin.__dict__.update(intervals=self.intervals, tolerances=self.tolerances, coarse=self.coarse)
        return twin

    def seconds(self, tick: float) -> float:
        return round(self.probes.start + tick / TICKS_PER_SECOND, 10)

    def times(self, channel: Channel) -> Ticks:
        if id(channel.times) not in self._times:
            ticks = np.rint((channel.times - self.probes.start) * TICKS_PER_SECOND)
            self._times[id(channel.times)] = ticks.astype(np.int64)
        return self._times[id(channel.times)]

    @cached_property
    def intervals(self) -> dict[str, float]:
        """For each pin, the usual seconds for which a pulse could go unseen."""
        found = {}
        for pin, channel in self.probes.channels.items():
            steps = np.diff(channel.times[: 2 + _MOST_POINTS] if channel.timing == "sampled" else [])
            found[pin] = float(np.median(steps)) if len(steps) else channel.resolution
        return found

    @cached_property
    def tolerances(self) -> dict[str, float]:
        """For each analog pin, how far a value may be from the true one."""
        found = {}
        for pin, channel in self.probes.channels.items():
            if self.sheet.pins[pin].role != "logic":
                reach = float(np.abs(channel.values[np.isfinite(channel.values)]).max(initial=0))
                share = max(self._accuracy, _ROUNDING) if channel.timing == "sampled" else _ROUNDING
                found[pin] = noise(channel) + share * reach
        return found

    def shortest(self, pin: str) -> tuple[float, float]:
        """The seconds of the briefest pulse, and of the briefest gap, that matter on a pin."""
        if (switching := self.sheet.pins[pin].switching) is None:
            return np.inf, np.inf
        high, low = (
            bounds(self.sheet.seconds(each), self.space.ranges)[0] for each in (switching.high, switching.low)
        )
        return max(float(high), 0), max(float(low), 0)

    @cached_property
    def coarse(self) -> dict[str, tuple[bool, bool]]:
        """The pins that can switch between two samples: whether a pulse can be missed, and whether a gap."""
        found = {}
        for pin, interval in self.intervals.items():
            pulse, gap = (interval > 0 and interval >= each for each in self.shortest(pin))
            if self.sheet.pins[pin].role != "logic":
                pulse = gap = pulse or gap
            elif pulse and not gap:
                # Every cycle has a sample, so pulses that are too short for them would be seen to be so.
                widths = np.diff(self.as_sampled(pin).true.edges)[::2]
                pulse = int((widths < interval * TICKS_PER_SECOND).sum()) > 1 + len(widths) // 1000
            if pulse or gap:
                found[pin] = pulse, gap
        return found

    @property
    def warnings(self) -> list[str]:
        found = [
            f"{pin} is sampled every {format_value(self.intervals[pin], 's', 3)} and can switch "
            "between samples, so how long its pulses last is not judged"
            for pin in self.coarse
        ]
        return found + [
            f"{pin} is a logic channel, so it is taken to be under {LOGIC_LOW:g} V or over {LOGIC_HIGH:g} V"
            for pin, channel in self.probes.channels.items()
            if channel.is_logic and self.sheet.pins[pin].role != "logic"
        ]

    def lag(self, pin: str) -> int:
        """The ticks that the chip may take to see a change on this pin."""
        if pin not in self.sheet.inputs or pin in self.probes.held:
            return 0
        return round(min(self._delay, min(self.shortest(pin)) / 2) * TICKS_PER_SECOND)

    def blur(self, channel: Channel) -> int:
        return _BLUR + round(channel.resolution * TICKS_PER_SECOND)

    def analog(self, pin: str) -> Steps | None:
        if pin not in self._steps:
            self._steps[pin] = self._analog(pin)
        return self._steps[pin]

    def _analog(self, pin: str) -> Steps | None:
        if pin in self.probes.held:
            level = np.array([self.probes.held[pin]])
            return Steps(np.array([0, self.end]), level, level)
        if (channel := self.probes.channels.get(pin)) is None or len(channel.values) == 0:
            return None
        values, times, tolerance = channel.values, self.times(channel), self.tolerances[pin]
        low, high = values - tolerance, values + tolerance
        if channel.is_logic:
            low, high = np.where(values == 1, LOGIC_HIGH, 0.0), np.where(values == 0, LOGIC_LOW, np.inf)
        # A simulator writes a ramp that the chip drives only where something else happens.
        stays = self._literal or (channel.timing == "changes" and self.sheet.pins[pin].role == "input")
        if not stays:
            low[:-1], high[:-1] = np.minimum(low[:-1], low[1:]), np.maximum(high[:-1], high[1:])
        if channel.timing == "sampled":
            return Steps(times, low[:-1], high[:-1])
        return Steps(self._to_the_end(channel), low, high)

    def ramp(self, pin: str) -> Steps:
        """As `analog`, for judging how fast a pin of the chip moves.

        Samples that were taken from a simulator's rows keep a ramp's last value until something else happens.
        So the pin may already be wherever it is next seen to go, or is at the next edge of an output.
        """
        steps, channel = self.analog(pin), self.probes.channels.get(pin)
        assert steps is not None
        if channel is None or channel.timing != "sampled" or self.sheet.pins[pin].role == "input":
            return steps
        if pin not in self._ramps:
            samples, values = np.arange(len(channel.values)), channel.values
            outputs = [name for name in self.probes.channels if self.sheet.pins[name].role == "logic"]
            edges = [self.as_sampled(name).true.edges for name in outputs]
            fresh = np.unique(steps.times.searchsorted(np.concatenate([steps.times[:0], *edges])))
            # Noise may make one move seem to come late, but not two.
            moves = np.append(_moves(values, 2 * self.tolerances[pin]), [len(values)] * 2)
            until = np.minimum(
                moves[moves.searchsorted(samples, "right") + 1],
                np.append(fresh, len(values))[fresh.searchsorted(samples + 1)],
            )
            ahead = np.append(values, np.nan)[until[:-1]]
            low, high = ahead - self.tolerances[pin], ahead + self.tolerances[pin]
            self._ramps[pin] = Steps(steps.times, np.minimum(steps.low, low), np.maximum(steps.high, high))
        return self._ramps[pin]

    def unseen(self, pin: str) -> Spans:
        """Where the pin can switch between its samples."""
        return ALWAYS if pin in self.coarse else self._holes.get(pin, NEVER)

    def _to_the_end(self, channel: Channel) -> Ticks:
        key = -id(channel.times)
        if key not in self._times:
            self._times[key] = np.append(self.times(channel), self.end)
        return self._times[key]

    def levels(self, pin: str) -> Floats:
        if pin not in self._levels:
            self._levels[pin] = levels(self.probes.channels[pin])
        return self._levels[pin]

    def logic(self, pin: str) -> Truth:
        if pin not in self.probes.channels:
            return UNKNOWN
        return self.at_samples([pin], self.as_sampled(pin))

    def as_sampled(self, pin: str) -> Truth:
        """A logic pin, as if no pulse could fall between two samples."""
        return self._digital(self.probes.channels[pin], self.levels(pin), 0)

    def forced(self, pin: str) -> Truth:
        stated = self.probes.forcing.get(pin)
        if isinstance(stated, Channel):
            return self._digital(stated, stated.values, self.lag(pin))
        throughout = Truth(Spans.between(0, self.end), UNKNOWN.false)
        return UNKNOWN if stated is None else throughout if stated else ~throughout

    def _digital(self, channel: Channel, values: Floats, lag: int) -> Truth:
        if channel.timing == "sampled":
            starts = self.times(channel)
            ends, blur = starts + 1, 0
        else:
            times = self._to_the_end(channel)
            starts, ends, blur = times[:-1], times[1:], self.blur(channel)
        most = _SAMPLES_ON_AN_EDGE if channel.timing == "sampled" else 0
        return sliced(starts, ends, values == 1, values == 0, lag, blur, lambda a, b: b - a - 1 <= most)

    def at_samples(self, pins: list[str], truth: Truth) -> Truth:
        """What is left of `truth` if one of the pins that it rests on can switch between samples."""
        for pin in (each for each in pins if not self._literal or self.sheet.pins[each].role == "logic"):
            if holes := self._holes.get(pin):
                truth = Truth(*(each - holes for each in truth))
            if pin in self.coarse:
                (pulse, gap), (true, false, _), points = self.coarse[pin], truth, self._points[pin]
                truth = Truth(
                    true & (points if pulse else points | _ends(true)) if gap else true,
                    false & (points if gap else points | _ends(false)) if pulse else false,
                )
        return truth

    @cached_property
    def _holes(self) -> dict[str, Spans]:
        """Unusually long steps between the samples of a pin that switches, as where rows are missing."""
        found = {}
        for pin, channel in self.probes.channels.items():
            if channel.timing == "sampled" and self.sheet.pins[pin].switching:
                times, longest = self.times(channel), max(min(self.shortest(pin)), 1.5 * self.intervals[pin])
                long = np.flatnonzero(np.diff(times) >= longest * TICKS_PER_SECOND)
                found[pin] = Spans.of(times[long] + 1, times[long + 1])
        return found

    @cached_property
    def _points(self) -> dict[str, Spans]:
        """Of a long capture, only the first sample of each kind in each short stretch is kept."""
        found, by_axis = {}, dict[int, Spans]()
        channels = self.probes.channels
        for pin in self.coarse:
            axis = channels[pin].times
            if id(axis) not in by_axis:
                times = self.times(channels[pin])
                kinds = np.arange(len(times)) * _MOST_POINTS // len(times)
                for other in self.coarse:
                    if channels[other].times is axis and self.sheet.pins[other].role == "logic":
                        kinds = 2 * kinds + (self.levels(other) == 1)
                changes = np.flatnonzero(np.diff(kinds, prepend=-1))
                kept = times[np.sort(changes[np.unique(kinds[changes], return_index=True)[1]])]
                by_axis[id(axis)] = Spans.of(kept, kept + 1)
            found[pin] = by_axis[id(axis)]
        return found


def _moves(values: Floats, least: float) -> Ticks:
    """The samples that are each more than `least` from the last such one."""
    found, reach = [0], 16
    while len(found) < _MOST_MOVES:
        moved = np.abs(values[found[-1] : found[-1] + reach] - values[found[-1]]) > least
        if moved.any():
            found.append(found[-1] + int(moved.argmax()))
            reach = 2 * (found[-1] - found[-2])
        elif found[-1] + reach < len(values):
            reach *= 4
        else:
            break
    return np.array(found)


def _ends(stretches: Spans) -> Spans:
    """The first and the last instant of each."""
    return stretches - stretches.moved(1, -1)


def sliced(
    starts: Ticks,
    ends: Ticks,
    true: Mask,
    false: Mask,
    lag: int,
    blur: int,
    once: Callable[[Ticks, Ticks], Mask],
) -> Truth:
    """Joins like cells into stretches. `once` says whether there is one edge between two cells."""
    state = true.view(np.int8) - false.view(np.int8)
    if not len(state):
        return UNKNOWN
    first = np.append(0, np.flatnonzero(state[1:] != state[:-1]) + 1)
    last = np.append(first[1:], len(state)) - 1
    known = state[first] != 0
    first, last = first[known], last[known]
    begins, stops, is_true = starts[first] + lag + blur, ends[last] - blur, state[first] > 0
    lasting = begins < stops
    clean = (is_true[1:] != is_true[:-1]) & lasting[1:] & lasting[:-1] & once(last[:-1], first[1:])
    # Two edges round a single sample would run together.
    clean[1:] &= begins[1:-1] + 1 < stops[1:-1]
    return Truth(
        Spans.of(begins[is_true], stops[is_true]),
        Spans.of(begins[~is_true], stops[~is_true]),
        Spans.of(stops[:-1][clean], begins[1:][clean] + 1),
    )
