"""One chip, stepped from event to event by its `transitions` machines."""

import copy
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, Self

from backlit.datasheet.space import Values
from backlit.errors import BacklitError
from backlit.language.expr import Expr
from backlit.language.machine import Rule
from backlit.simulation.codegen import PER_TICK, SCALE, TICKS_PER_SECOND, to_fixed
from backlit.simulation.program import Program
from backlit.units import format_value

MOST_ROUNDS = 24

Changes = Mapping[str, Fraction | None]
"""New levels for input pins; None stops driving one."""

Row = tuple[int, Changes]
"""A tick, and the inputs that change at it."""

Firing = tuple[str, Rule]


class Unsettled(BacklitError):
    """The machines keep firing without time passing."""


class Run:
    """Starts unpowered, one tick before time 0.

    `transitions` fires every rule. Compiled guards only spare it the machines that have nothing
    to do; with `ask_all` it is asked about every machine in every round.
    """

    def __init__(self, program: Program, chip: Values, *, ask_all: bool = False) -> None:
        self.program, self.chip, self.ask_all = program, chip, ask_all
        self.time = -1
        self.events = 0
        self.states = [machine.machine.state_names[0] for machine in program.machines]
        self.slots = program.slots(chip)
        self.goals: tuple[Any, ...] = program.start(self.slots)
        self.arrival = self.slots.copy()
        """The slots as the latest instant began, before its inputs and rules."""
        self.fired: list[Firing] = []
        """The rules of the latest instant, in the order of their rounds."""
        self.seen_by: dict[Rule, list[Any]] = {}
        """The slots that each of those rules read, unless it is a clock's."""
        self.gaps: list[int] | None = None
        """If set, it collects the gap in every comparison, in every round."""
        self._writes: list[tuple[int, Any]] = []
        self._ramp_context: object = self
        self._rates: list[int] = []
        self._ramp_deadline: int | None = None

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.slots, twin.states, twin._writes = self.slots.copy(), self.states.copy(), []
        return twin

    @property
    def seconds(self) -> Fraction:
        return Fraction(self.time, TICKS_PER_SECOND)

    @property
    def modes(self) -> dict[str, str]:
        return {m.machine.label: state for m, state in zip(self.program.machines, self.states, strict=True)}

    @property
    def mode(self) -> str:
        """The state of the machine that the timeline shows."""
        return self.modes[self.program.system.model.mode_machine]

    def signals(self) -> dict[str, Fraction]:
        values = zip(self.program.system.signals, self.program.read_signals(self.slots), strict=True)
        return {name: from_slot(value) for name, value in values}

    def situation(self) -> object:
        """The inputs, and all that is true or false."""
        return self.program.read_situation(self.slots)

    def jump(self, time: int, slots: list[Any]) -> None:
        """Take up a later instant, at which the machines are in the same states."""
        self.time, self.slots, self._ramp_context = time, slots, self

    def advance(self, time: int, changes: Changes | None = None) -> Iterator[None]:
        """Step through every event up to `time`, where the inputs change, and yield after each."""
        while self.time < time:
            due = self.next_event()
            if due is not None and due < time:
                self.step(due)
            else:
                self.step(time, changes)
            yield

    def step(self, time: int, changes: Changes | None = None) -> None:
        """Go to `time`, which must not be past `next_event()`; change the inputs there, and settle."""
        program, slots = self.program, self.slots
        self._plan_ramps()
        self._flow(slots, time - self.time)
        for level, free in program.ramp_slots:
            slots[free] = slots[level]
        self.arrival = slots.copy()
        if self.gaps is not None:
            self.gaps += program.all_gaps(slots)
        self.time = time
        self.events += 1
        for pin, value in changes.items() if changes else ():
            drive, forced = program.input_slots[pin]
            slots[drive], slots[forced] = to_fixed(value or Fraction()), value is not None
        self._settle()
        self.goals = program.observe(slots)

    def next_event(self) -> int | None:
        """The first tick at which a comparison changes or a ramp bends, with the inputs as they are."""
        self._plan_ramps()
        due = self._ramp_deadline
        for gap, step in zip(self.program.timer_gaps(self.slots), self.program.timer_steps, strict=True):
            if (gap < 0) == (step > 0):
                time = self.time + ticks_to_cross(gap, step)
                if due is None or time < due:
                    due = time
        return due

    def holds(self, guard: Expr) -> bool:
        return bool(self.program.readers[guard](self.slots))

    def assign(self, target: Expr, value: Expr) -> None:
        self._writes.append((self.program.targets[target], self.program.readers[value](self.slots)))

    def _settle(self) -> None:
        program, slots = self.program, self.slots
        self.fired = fired = []
        self.seen_by = {}
        for _ in range(MOST_ROUNDS):
            enabled = program.limit_and_poll(slots)
            if self.gaps is not None:
                self.gaps += program.all_gaps(slots)
            if not (self.ask_all or any(enabled)):
                return
            for index, machine in enumerate(program.machines):
                if (enabled[index] or self.ask_all) and (
                    rule := machine.machine.step(self.states[index], self)
                ):
                    fired.append((machine.machine.label, rule))
                    if machine.machine.label not in program.system.model.clock_machines:
                        self.seen_by[rule] = slots.copy()
                    self.states[index] = rule.dest
                    self._writes += [
                        (slot, state == rule.dest) for state, slot in program.state_slots[index].items()
                    ]
            if not self._writes:
                return
            # Written only now, so that every machine of a round reads the same old values.
            for slot, value in self._writes:
                slots[slot] = value
            self._writes.clear()
        looping = ", ".join(dict.fromkeys(f"{name}.{rule.name}" for name, rule in fired[-4:]))
        raise Unsettled(
            f"the machines do not settle at {format_value(self.seconds, 's')}: {looping} keep firing; "
            "look for thresholds that cross"
        )

    def _flow(self, slots: list[Any], ticks: int) -> None:
        slots[self.program.now] += ticks * PER_TICK
        for (level, free), rate in zip(self.program.ramp_slots, self._rates, strict=True):
            slots[free] = slots[level] + rate * ticks
        self.program.limit(slots)

    def _plan_ramps(self) -> None:
        """Find the rates and the next crossing of a ramp, unless nothing that they read has changed."""
        program = self.program
        context = program.ramp_context(self.slots)
        if context == self._ramp_context and (self._ramp_deadline is None or self.time < self._ramp_deadline):
            return
        self._ramp_context = context
        self._rates = [rate // TICKS_PER_SECOND for rate in program.rates(self.slots)]
        ahead = self.slots.copy()
        self._flow(ahead, 0)
        gaps = program.level_gaps(ahead)
        self._flow(ahead, 1)
        waits = []
        for index, (gap, later) in enumerate(zip(gaps, program.level_gaps(ahead), strict=True)):
            step = later - gap
            if index >= program.level_count:
                if gap * step < 0:
                    waits.append(-(gap // step))
            elif step and (gap < 0) == (step > 0):
                waits.append(ticks_to_cross(gap, step))
        self._ramp_deadline = self.time + min(waits) if waits else None


def ticks_to_cross(gap: int, step: int) -> int:
    """Ticks until `gap >= 0` changes its truth."""
    return -(gap // step) if gap < 0 else gap // -step + 1


def from_slot(value: int | bool) -> Fraction:
    return Fraction(value) if isinstance(value, bool) else Fraction(value, SCALE)
