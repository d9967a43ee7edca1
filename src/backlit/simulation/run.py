"""One chip, stepped from event to event."""

from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from typing import Any, Self

from backlit.datasheet.space import Values
from backlit.errors import BacklitError
from backlit.language.expr import Expr
from backlit.language.machine import Rule
from backlit.simulation.codegen import SCALE, TICKS_PER_SECOND, to_fixed
from backlit.simulation.network import Motions, Network
from backlit.simulation.program import Program
from backlit.simulation.stepper import EVERYTHING, MOST_ROUNDS
from backlit.units import format_value

_UNPLANNED = object()

Changes = Mapping[str, Fraction | None]
"""New levels for input pins; None stops driving one."""

Row = tuple[int, Changes]
"""A tick, and the inputs that change at it."""

Firing = tuple[str, Rule]


class Unsettled(BacklitError):
    """The machines keep firing without time passing."""


class Run:
    """Starts unpowered, one tick before time 0.

    In a `reference` run, `transitions` itself is asked about every machine in every round. Any other takes
    the same steps with code that is generated from the machines.
    """

    _planned: bool
    _ramp_context: object
    _plans: list[tuple[object, int | None]]

    def __init__(self, program: Program, chip: Values, *, reference: bool = False) -> None:
        self.program, self.chip, self.reference = program, chip, reference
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
        self.motions: Motions = {}
        self._forget_plans()
        self._rates = [0] * program.ramp_count
        self._ramp_deadline: int | None = None

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin.slots, twin.states = self.slots.copy(), self.states.copy()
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
        return self.states[self.program.mode_index]

    def signals(self) -> dict[str, Fraction]:
        values = zip(self.program.system.signals, self.program.read_signals(self.slots), strict=True)
        return {name: from_slot(value) for name, value in values}

    def situation(self) -> object:
        """The inputs, and all that is true or false."""
        return self.program.read_situation(self.slots)

    def jump(self, time: int, slots: list[Any]) -> None:
        """Take up a later instant, at which the machines are in the same states."""
        self.time, self.slots = time, slots
        self._forget_plans()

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
        if not self._planned:
            self._plan_ramps()
        program.flow(slots, time - self.time, self._rates, True)
        for network in program.networks:
            network.flow(slots, self.motions)
        self.arrival = slots.copy()
        note = None if self.gaps is None else self._note_gaps
        if note:
            note(slots)
        stepper = program.stepper
        wake = EVERYTHING if changes or not self.events else stepper.timed
        self.time, self._planned = time, False
        self.events += 1
        for pin, value in changes.items() if changes else ():
            drive, forced = program.input_slots[pin]
            slots[drive], slots[forced] = to_fixed(value) if value else 0, value is not None
        self.fired, self.seen_by = [], {}
        if not (
            _Dispatch(self).settle(note)
            if self.reference
            else stepper.settle(slots, self.states, wake, stepper.firings, self.fired, self.seen_by, note)
        ):
            looping = ", ".join(dict.fromkeys(f"{name}.{rule.name}" for name, rule in self.fired[-4:]))
            raise Unsettled(
                f"the machines do not settle at {format_value(self.seconds, 's')}: {looping} keep firing; "
                "look for thresholds that cross"
            )
        self.goals = program.observe(slots)
        for network in program.networks:
            network.renew(self.arrival, slots, self.motions)

    def glimpse(self, time: int) -> Self:
        """A copy at `time`, which must be before the next event."""
        twin = self.copy()
        twin.step(time)
        return twin

    def curves_hold_until(self, networks: Collection[Network]) -> int | None:
        """The first tick at which one of these crosses a level or bends, with the inputs as they are."""
        self.next_event()
        plans = zip(self.program.ramp_groups, self._plans, strict=True)
        dues = (due for group, (_, due) in plans if any(each in networks for each in group.networks))
        return min((due for due in dues if due is not None), default=None)

    def next_event(self) -> int | None:
        """The first tick at which a comparison changes or a ramp bends, with the inputs as they are."""
        if not self._planned:
            self._plan_ramps()
        due, wait = self._ramp_deadline, self.program.timer_wait(self.slots)
        return due if wait is None or (due is not None and due <= self.time + wait) else self.time + wait

    def _note_gaps(self, slots: list[Any]) -> None:
        if self.gaps is not None:
            self.gaps += self.program.all_gaps(slots)

    def _plan_ramps(self) -> None:
        """Find the rates and the next crossing of a ramp, unless nothing that they read has changed."""
        program, self._planned = self.program, True
        context = program.ramp_context(self.slots)
        if context == self._ramp_context and (self._ramp_deadline is None or self.time < self._ramp_deadline):
            return
        self._ramp_context, self._rates, plans = context, self._rates.copy(), []
        for group, (seen, due) in zip(program.ramp_groups, self._plans, strict=True):
            own = group.context(self.slots)
            if own != seen or (due is not None and due <= self.time):
                wait = group.plan(self.slots, self._rates, self.motions)
                due = None if wait is None else self.time + wait
            plans.append((own, due))
        self._plans = plans
        self._ramp_deadline = min((due for _, due in plans if due is not None), default=None)

    def _forget_plans(self) -> None:
        self._planned = False
        self._ramp_context = _UNPLANNED
        self._plans = [(_UNPLANNED, None)] * len(self.program.ramp_groups)


class _Dispatch:
    """One instant of a reference run: the frame that `transitions` calls guards and actions with."""

    def __init__(self, run: Run) -> None:
        self._run, self._program = run, run.program
        self._writes: list[tuple[Expr, Any]] = []

    def holds(self, guard: Expr) -> bool:
        return bool(self._program.unbound_reader(guard)(self._run.slots))

    def assign(self, target: Expr, value: Expr) -> None:
        bound = self._program.system.bind(target)
        self._writes.append((bound, self._program.unbound_reader(value)(self._run.slots)))

    def settle(self, note: Callable[[list[Any]], None] | None) -> bool:
        run, program = self._run, self._program
        for _ in range(MOST_ROUNDS):
            program.limit(run.slots)
            if note:
                note(run.slots)
            before = len(run.fired)
            for index, bound in enumerate(program.machines):
                if rule := bound.machine.step(run.states[index], self):
                    run.fired.append((bound.machine.label, rule))
                    if bound.machine.label not in program.system.model.clock_machines:
                        run.seen_by[rule] = run.slots.copy()
                    run.states[index] = rule.dest
                    flags = bound.states.items()
                    self._writes += [(flag, state == rule.dest) for state, flag in flags if flag.op == "var"]
            if len(run.fired) == before:
                return True
            # Written only now, so that every machine of a round reads the same old values.
            for own, value in self._writes:
                run.slots[program.slot(own)] = value
            self._writes.clear()
        return False


def from_slot(value: int | bool) -> Fraction:
    return Fraction(value) if isinstance(value, bool) else Fraction(value, SCALE)
