"""Applies a capture as a stimulus: each value holds until the next."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError, located
from backlit.simulation.drives import Drive
from backlit.simulation.stimulus import Scenario, read_level
from backlit.units import format_value
from backlit.waveforms.assembly import Floats
from backlit.waveforms.capture import Capture, Channel
from backlit.waveforms.pin_columns import match_pins

MOST_CHANGES = 5_000_000
LOGIC_HIGH = 3.3
"""The volts that a 1 of a digital channel puts on a pin."""

_RELEASED = np.inf


def as_stimulus(capture: Capture, sheet: Datasheet) -> Scenario:
    with located(capture.path):
        found = match_pins(sheet, [(each.name, each.unit) for each in capture.channels])
        applied = {pin: capture.channels[index] for index, pin in found.pins.items()}
        switches = {pin: capture.channels[index] for index, pin in found.switches.items()}
        changes = {pin: _changes(sheet, pin, each, switches.get(pin)) for pin, each in applied.items()}
        if sum(len(times) for times, _ in changes.values()) > MOST_CHANGES:
            raise BacklitError(f"the inputs pass the limit of {MOST_CHANGES:,} changes; export fewer points")
    # Other runs of the file may last longer than the one that is applied.
    start = min((float(each.times[0]) for each in applied.values()), default=capture.start)
    end = max((float(each.times[-1]) for each in applied.values()), default=capture.end)
    drives: dict[float, dict[str, Drive]] = defaultdict(dict, {start: {}, end: {}})
    for pin, (times, levels) in changes.items():
        with located(f"{capture.path}: {applied[pin].name}"):
            drive = cache(lambda level, pin=pin: read_level(sheet, pin, _typed(level)))
            for time, level in zip(times.tolist(), levels.tolist(), strict=True):
                drives[time][pin] = drive(level)
    shift = max(-_decimal(start), Fraction(0))
    steps = [(_decimal(time) + shift, drives[time]) for time in sorted(drives)]
    notes = [f"{capture.path}: {note}" for note in _notes(applied, shift)]
    warnings = [*capture.warnings, *found.warnings(capture.path), *notes]
    return Scenario(capture.path.stem, steps, steps[-1][0], warnings=warnings)


def _changes(sheet: Datasheet, pin: str, channel: Channel, switch: Channel | None) -> tuple[Floats, Floats]:
    """The times at which the pin takes a new level, and those levels."""
    if channel.is_logic and sheet.pins[pin].unit != "V":
        raise BacklitError(f"{channel.name} is digital, but {pin} needs a value in {sheet.pins[pin].unit}")
    times, levels = channel.times, channel.values * (LOGIC_HIGH if channel.is_logic else 1)
    if channel.released is not None:
        levels[channel.released] = _RELEASED
    if switch is not None:
        times = np.union1d(times, switch.times)
        is_driven = _held(switch.times, switch.values, times) != 0
        levels = np.where(is_driven, _held(channel.times, levels, times), _RELEASED)
    is_known = ~np.isnan(levels)
    times, levels = times[is_known], levels[is_known]
    is_new = levels != np.append(np.nan, levels[:-1])
    return times[is_new], levels[is_new]


def _held(times: Floats, values: Floats, at: Floats) -> Floats:
    return np.append(np.nan, values)[np.searchsorted(times, at, "right")]


def _decimal(number: float) -> Fraction:
    """Fifteen digits are all that a float keeps of the decimal that was written."""
    return Fraction(f"{number:.15g}")


def _typed(level: float) -> Fraction | str:
    return "z" if level == _RELEASED else _decimal(level)


def _notes(applied: dict[str, Channel], shift: Fraction) -> Iterator[str]:
    if shift:
        yield f"it starts at a negative time, so every time is {format_value(shift, 's', 7)} later in the run"
    if digital := [pin for pin, channel in applied.items() if channel.is_logic]:
        yield f"the digital channels {', '.join(digital)} are applied as 0 V and {LOGIC_HIGH} V"
    for pin, channel in applied.items():
        is_unknown = np.isnan(channel.values)
        if (is_unknown if channel.released is None else is_unknown & ~channel.released).any():
            yield f"{pin} is unknown at times; there it keeps its last value, or at first its default"
