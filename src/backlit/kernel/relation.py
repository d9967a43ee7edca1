"""One step of a system as formulas: time passes, the inputs change, and the machines settle."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, combinations

from backlit.kernel.relaxation import mean_law, mean_of, step_laws
from backlit.kernel.unknowns import travel
from backlit.language.expr import (
    FALSE,
    NOW,
    TRUE,
    Expr,
    Substitution,
    all_of,
    any_of,
    choose,
    implies,
    minimum,
    number,
    rebuild,
    variable,
    walk,
)
from backlit.system.crossings import OVERSHOOT, TICK, overshoot, time_slope, watched
from backlit.system.observers import VOLTAGE_STEP
from backlit.system.shapes import is_static, variables
from backlit.system.system import BoundMachine, System

SECONDS = variable("dt")

Schedule = Sequence[Collection[str]]
"""The machines that can fire in each round. That no others can is itself proved."""


def next_input(pin: Expr) -> Expr:
    return variable(f"{pin.tag}.next", pin.is_bool)


class Relation:
    """The step of the variables that can affect `roots`."""

    def __init__(
        self, system: System, roots: Iterable[Expr], schedule: Schedule, *, lazy_clocks: bool = False
    ) -> None:
        """`lazy_clocks` lets time pass the deadlines of clock machines, which only shortens a search."""
        self.system = system
        self.state = system.cone(roots)
        members = set(self.state)
        self.machines = system.machines_in(members)
        self.ramps = [ramp for ramp in system.ramps if ramp.level in members]
        self.observers = {each: o for each, o in system.observers.by_variable.items() if each in members}
        self.inputs = [each for each in system.inputs if each in members]

        drivers = {own for ramp in self.ramps for own in ramp.drivers}
        self.means = {r.level: mean_of(r, system, SECONDS) for r in self.ramps if r.level in drivers}
        at_mean = Substitution(self.means)
        free = {r.free: r.level + travel(at_mean(r.rate), SECONDS, system.space) for r in self.ramps}
        self.flowed = {NOW: NOW + SECONDS} | self._levels(free)
        """The moving variables after time has passed."""
        lazy = system.model.clock_machines if lazy_clocks else []
        self.next_deadline = number(TICK)
        """A time that can pass from any settled instant: a tick, or less if a timer runs out sooner."""
        passes = all_of(SECONDS > 0, *self._no_crossing(lazy), *self._no_saturation(free))
        self.no_event = choose(system.awake, passes, SECONDS.equals(TICK))
        laws = (step_laws(r, free[r.free], self.flowed, SECONDS, system) for r in self.ramps if r.drivers)
        self.relaxes = all_of(
            *(mean_law(level, mean, self.flowed[level]) for level, mean in self.means.items()),
            implies(system.awake, all_of(*chain(*laws))),
        )
        """The RC nodes move as they can."""
        self.time_passes = self.no_event & self.relaxes

        self._entry = {ramp.free: self.flowed[ramp.level] for ramp in self.ramps}
        self._values = {NOW: self.flowed[NOW]} | {each: next_input(each) for each in self.inputs}
        self.schedule: tuple[frozenset[str], ...] = ()
        self.rounds: list[Substitution] = []
        """The values that each round reads."""
        self.skipped: list[Expr] = []
        """For each round, that a machine outside the schedule could fire."""
        for names in schedule:
            self.fire(names)

    def enabled(self) -> dict[str, Expr]:
        """For each machine, that it can fire after the rounds so far."""
        current = _shared(tuple(self._current().items()))
        return {name: current(machine.enabled) for name, machine in self.machines.items()}

    def fire(self, names: Collection[str]) -> None:
        """Add a round, in which these machines read the same values and fire together."""
        current = _shared(tuple(self._current().items()))
        self.schedule += (frozenset(names),)
        self.rounds.append(current)
        self.skipped.append(
            any_of(*(current(m.enabled) for name, m in self.machines.items() if name not in names))
        )
        for name, machine in self.machines.items():
            if name in names:
                self._values |= {own: current(value) for own, value in round_of(machine).items()}

    def successor(self) -> dict[Expr, Expr]:
        """Each variable after the step, in terms of those before it."""
        values = self._current()
        for own, observer in self.observers.items():
            recalled = {each: each.args[0] for each in walk(observer.update) if each.op == "previous"}
            values[own] = Substitution(values | recalled)(observer.update)
        return {each: values.get(each, each) for each in self.state}

    def initial(self) -> dict[Expr, Expr]:
        values: dict[Expr, Expr] = {}
        for each in self.state:
            values[each] = Substitution(values)(self.system.initial(each))
        return values

    def timestamps(self) -> dict[Expr, Expr]:
        """Every variable that holds a past time, with the condition under which it means something."""
        writes = [
            write for machine in self.machines.values() for rule in machine.rules for write in rule.writes
        ]
        others = {target for target, value in writes if value is not NOW}
        timers = {target: TRUE for target, _ in writes if target not in others}
        after = self.system.observers.just_after
        return timers | {own: after(o.operands[0]) for own, o in self.observers.items() if o.op == "start"}

    def well_formed(self) -> list[Expr]:
        """What is true of every settled instant, whatever the model."""
        return [*self.settled(), *self.observed()]

    def settled(self) -> list[Expr]:
        """Of the machines and the ramps."""
        known = [each for machine in self.machines.values() for each in settled_state(machine)]
        at_rest = Substitution({ramp.free: ramp.level for ramp in self.ramps})
        known += [ramp.level.equals(at_rest(ramp.limited)) for ramp in self.ramps]
        known = [implies(self.system.awake, each) for each in known]
        known += self._unpowered(each for each in self.state if each not in self.observers)
        known += [time <= NOW for time in self.timestamps() if time not in self.observers]
        return [each for each in known if each is not TRUE]

    def observed(self) -> list[Expr]:
        """Of the observers."""
        known = [time <= NOW for time in self.timestamps() if time in self.observers]
        known += self._unpowered(self.observers)
        for own, observer in self.observers.items():
            if observer.op in ("since", "rose"):
                known.append(implies(own, observer.operands[0]))
            if observer.op == "count":
                known.append((own >= 0) & implies(observer.operands[1], own <= 0))
            if observer.op == "stepped":
                known.append(
                    (own - observer.operands[0] <= VOLTAGE_STEP)
                    & (observer.operands[0] - own <= VOLTAGE_STEP)
                )
            if observer.op == "since":
                known.append(implies(all_of(*observer.operands), own))
        return [each for each in known if each is not TRUE]

    def _unpowered(self, state: Iterable[Expr]) -> list[Expr]:
        """Before the first instant, which need not be settled, each has its initial value."""
        awake = self.system.awake
        return [] if awake is TRUE else [awake | own.equals(self.system.initial(own)) for own in state]

    def _current(self) -> dict[Expr, Expr]:
        return self._values | self._levels(self._values | self._entry)

    def _levels(self, values: dict[Expr, Expr]) -> dict[Expr, Expr]:
        levels: dict[Expr, Expr] = {}
        for ramp in self.ramps:
            levels[ramp.level] = Substitution(values | levels)(ramp.limited)
        return levels

    def _no_crossing(self, lazy: Collection[str]) -> Iterable[Expr]:
        """No comparison that matters changes before the step's last instant."""
        conditions = [machine.enabled for name, machine in self.machines.items() if name not in lazy]
        for observer in self.observers.values():
            if observer.op != "stepped":
                conditions += [
                    self.system.observers.just_after(each) for each in observer.operands if each.is_bool
                ]
        for comparison, matters in watched(conditions, self.system.moving).items():
            gap = self._after_flow(comparison.args[0] - comparison.args[1])
            slope = time_slope(comparison) if variables(comparison) & self.system.moving == {NOW} else None
            if slope is None:
                most = overshoot(comparison, self.system.moving)
                yield implies(matters, choose(comparison, gap >= -most, gap <= most))
            elif slope > 0:
                yield implies(matters & ~comparison, gap <= 0)
                left = (comparison.args[1] - comparison.args[0]) / slope
                self.next_deadline = minimum(self.next_deadline, choose(matters & ~comparison, left, TICK))
            elif slope < 0:
                yield implies(matters & comparison, gap >= slope * TICK)

    def _no_saturation(self, free: dict[Expr, Expr]) -> Iterable[Expr]:
        """A ramp that reaches a fixed ceiling ends the step, so that no comparison rests on it unnoticed."""
        for ramp in self.ramps:
            if is_static(ramp.ceiling):
                yield implies(ramp.level < ramp.ceiling, free[ramp.free] <= ramp.ceiling + OVERSHOOT)

    def _after_flow(self, value: Expr) -> Expr:
        """`value` at the end of the time step, on the branches that it took at the start."""
        done = dict(self.flowed)
        for each in walk(value, skip=self.flowed):
            done[each] = (
                each if each.is_bool or not each.args else rebuild(each, [done[arg] for arg in each.args])
            )
        return done[value]


@lru_cache(maxsize=128)
def _shared(values: tuple[tuple[Expr, Expr], ...]) -> Substitution:
    """The relations of most properties have the same rounds, which are worked out once."""
    return Substitution(dict(values))


def settled_state(machine: BoundMachine) -> list[Expr]:
    """The machine cannot fire, and is in exactly one state."""
    flags = machine.states.values()
    one_state = any_of(*flags) & all_of(*(~(a & b) for a, b in combinations(flags, 2)))
    return [~machine.enabled] if len(flags) == 2 else [~machine.enabled, one_state]


@lru_cache(maxsize=128)
def round_of(machine: BoundMachine) -> Mapping[Expr, Expr]:
    """A machine's variables after one round, as `transitions` would leave them."""
    values = {own: own for own in machine.variables}
    # The first enabled rule wins, so it is applied last.
    for bound in reversed(machine.rules):
        moves = {flag: TRUE if state == bound.rule.dest else FALSE for state, flag in machine.states.items()}
        writes = moves | dict(bound.writes)
        for own, otherwise in values.items():
            values[own] = _select(bound.enabled, writes.get(own, own), otherwise)
    return values


def _select(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    if then is TRUE:
        return test | otherwise
    return ~test & otherwise if then is FALSE else choose(test, then, otherwise)
