"""A run of a mutant with the sound model beside it, on the same chip and inputs, to see where pins differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from backlit.datasheet.space import Values
from backlit.simulation.codegen import SCALE, TICKS_PER_SECOND
from backlit.simulation.program import Program
from backlit.simulation.run import Changes, Row, Run, Unsettled, from_slot
from backlit.simulation.steady import skipping
from backlit.simulation.trace import Trace
from backlit.units import format_value

_SHORTEST = TICKS_PER_SECOND // 10**9
"""A difference is visible if it lasts a nanosecond; and, on an analog pin, if it is 0.1 % and over these."""
_SHARE = 1000
_LEAST = {"A": SCALE // 10**9}
_LEAST_VOLTS = SCALE // 10**4
_MOST_EVENTS_APART = 2000

OUT_OF_DOMAIN = (ZeroDivisionError, OverflowError, ValueError)
"""A faulty law may divide by zero, or take the logarithm of it. That run ends there, and shows nothing."""


@dataclass(frozen=True)
class Difference:
    board: int
    trace: Trace
    text: str
    events: int


class Shadowed(Run):
    """`compare` must be called after each of its events."""

    def __init__(self, program: Program, chip: Values, sound: Program) -> None:
        super().__init__(program, chip)
        self.shadow: Run | None = Run(sound, chip)
        """Shared with this run's copies, so never stepped in place. None once it is of no more use."""
        self.parted = False
        """A pin has differed."""
        self.strayed = False
        """The machines are in other states."""
        self._pins: Sequence[Any] | None = None
        sheet = program.system.sheet
        self._probed = [
            (index, name, None if pin.role == "logic" else _LEAST.get(pin.unit, _LEAST_VOLTS))
            for index, (name, pin) in enumerate(sheet.signals.items())
            if name in sheet.probed
        ]

    def step(self, time: int, changes: Changes | None = None) -> None:
        try:
            super().step(time, changes)
        except OUT_OF_DOMAIN as error:
            raise Unsettled(str(error)) from None

    def jump(self, time: int, slots: list[Any]) -> None:
        super().jump(time, slots)
        self._pins = None

    def compare(self, rows: tuple[Row, ...]) -> tuple[int, str] | None:
        """When and how the pins first differ, if that is since the last call. `rows` are those so far."""
        if self.shadow is None:
            return None
        shadow, before = self.shadow.copy(), self._pins
        self.shadow, self._pins = shadow, self.program.read_signals(self.slots)
        row = rows[-1] if rows[-1][0] == self.time else (self.time, {})
        found = None
        try:
            due = shadow.next_event()
            if due is None or due >= self.time:
                shadow.step(*row)
            else:
                for _ in islice(skipping(shadow, Trace(self.chip, (row,))), _MOST_EVENTS_APART):
                    if shadow.time < self.time and before and (found := self._differ(before, shadow, False)):
                        break
        except Unsettled:
            self.shadow = None
            return None
        if shadow.time == self.time:
            found = self._differ(self._pins, shadow, True)
            self.strayed = self.states != shadow.states
        if found or shadow.time != self.time:
            self.shadow, self.parted = None, bool(found)
        return (shadow.time + _SHORTEST, found) if found else None

    def _differ(self, ours: Sequence[Any], shadow: Run, together: bool) -> str | None:
        """Unless the two are `together`, ours are from this run's last event, so only logic pins tell."""
        theirs = shadow.program.read_signals(shadow.slots)
        for index, name, least in self._probed if ours != theirs else ():
            own, sound = ours[index], theirs[index]
            if own == sound or (least and not (together and abs(own - sound) > least + abs(sound) // _SHARE)):
                continue
            ends = (self.next_event() if together else self.time, shadow.next_event())
            if all(end is None or end > shadow.time + _SHORTEST for end in ends):
                unit = self.program.system.sheet.unit_of(name)
                got, right = (
                    format_value(from_slot(each), unit, 5) if least else "high" if each else "low"
                    for each in (own, sound)
                )
                when = format_value(shadow.seconds, "s", 6)
                return f"{name} is {got}, not {right}, at {when} in {shadow.mode}"
        return None


def first_difference(
    board: int, trace: Trace, faulty: Program, sound: Program, most: int
) -> Difference | None:
    """Within so many events of a replay."""
    run, count = Shadowed(faulty, trace.chip, sound), 0
    try:
        for events, _ in enumerate(islice(skipping(run, trace), most)):
            while count < len(trace.rows) and trace.rows[count][0] <= run.time:
                count += 1
            if found := run.compare(trace.rows[count - 1 : count]):
                return Difference(board, held_until(trace, found[0]), found[1], events)
    except Unsettled:
        pass
    return None


def held_until(trace: Trace, end: int) -> Trace:
    """The run of a difference, whose inputs stay as they are for as long as it must last."""
    return trace.until(end - _SHORTEST).until(end)
