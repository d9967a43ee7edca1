"""A system and the conditions to watch in it, compiled once for any number of runs."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

from backlit.datasheet.intervals import evaluate_all
from backlit.datasheet.space import Values
from backlit.language.expr import NOW, Expr, walk
from backlit.simulation.clearing import gap_of
from backlit.simulation.codegen import PER_TICK, Compiler, Slots, getter, to_fixed
from backlit.simulation.network import Network, networks_of
from backlit.simulation.ramps import ramp_groups
from backlit.simulation.stepper import Stepper, flow, timer_wait
from backlit.system.binder import drive_variable, forced_variable
from backlit.system.crossings import TICK, time_slope, watched
from backlit.system.observers import is_stale
from backlit.system.shapes import is_static, variables
from backlit.system.system import BoundMachine, Ramp, System


class Program:
    def __init__(
        self, system: System, goals: Sequence[Expr] = (), readable: Sequence[Expr] = (), *, whole: bool = True
    ) -> None:
        """`goals` are bound conditions, which every run evaluates at every instant.

        `readable` are further bound expressions that `reader` will be asked for. Unless `whole`, the
        machines and ramps that cannot affect any of these are left out, which makes searches much faster.
        """
        self.system, self.goals = system, list(goals)
        self.state = system.cone([*(system.state if whole else ()), *goals, *readable])
        self._ramps = ramps = [ramp for ramp in system.ramps if ramp.level in self.state]
        self.machines = list((system.machines if whole else system.machines_in(self.state)).values())
        own = tuple(each for each in self.state if each in system.reads)
        shared, self.stepper, self.flow, self.networks = _machinery(system, own, tuple(self.machines))
        self._compiler = compiler = shared.copy()
        self.slot = compiler.slot
        for each in self.state:
            self.slot(each)
        compiler.code(readable)
        self.unbound_reader = cache(lambda expr: compiler.function(system.bind(expr)))
        """As `reader`, for a guard or an action's value as the model has it."""
        self.now = self.slot(NOW)
        self.input_slots = {
            name: (self.slot(drive_variable(name)), self.slot(forced_variable(name)))
            for name in system.sheet.inputs
        }
        labels = [machine.machine.label for machine in self.machines]
        self.mode_index = [*labels, system.model.mode_machine].index(system.model.mode_machine)
        self.ramp_count = len(ramps)
        self._signals = list(system.signals.values()) if whole else []
        self.read_signals = compiler.function(self._signals)
        observers = {each: o for each, o in system.observers.by_variable.items() if each in self.state}
        updates = [(each, observer.update) for each, observer in observers.items()]
        memory = [(each, each.args[0]) for each in walk(*dict(updates).values()) if each.op == "previous"]
        self.start = compiler.function(
            goals, [*((each, system.initial(each)) for each in self.state), *memory]
        )
        self.observe = compiler.function(goals, [*updates, *memory])

        conditions = [*(machine.enabled for machine in self.machines), *goals]
        for each, observer in observers.items():
            if observer.op == "stepped":
                conditions.append(is_stale(observer.operands[0], each))
            else:
                conditions += [operand for operand in observer.operands if operand.is_bool]
        self._compile_crossings([system.observers.just_after(each) for each in conditions])

        self.read_situation = compiler.function([e for e in self.state if e.is_bool or e in system.inputs])
        clocks = [m for m in self.machines if m.machine.label in system.model.clock_machines]
        self._branching = [
            *conditions,
            *self._signals,
            *(value for machine in clocks for rule in machine.rules for _, value in rule.writes),
            *(each for ramp in ramps for each in (ramp.rate, ramp.limited)),
            *dict(updates).values(),
        ]
        compiler.reserve(self._branching)

    @cached_property
    def limit(self) -> Callable[[Slots], Any]:
        """Brings each ramp within its floor and ceiling."""
        return self._compiler.function([], [(ramp.level, ramp.limited) for ramp in self._ramps])

    @cached_property
    def all_gaps(self) -> Callable[[Slots], Any]:
        """The difference of the two sides of each comparison, min and max that steers a steady cycle."""
        branches = (e for e in walk(*self._branching) if e.op in ("ge", "min", "max") and not is_static(e))
        return self._compiler.function(
            [gap_of(e) if e.op == "ge" else e.args[0] - e.args[1] for e in branches]
        )

    def _compile_crossings(self, conditions: list[Expr]) -> None:
        ramps = self._ramps
        moving = self.system.moving | {ramp.free for ramp in ramps}
        timers, levels = [], []
        for comparison, context in watched(conditions, moving).items():
            gap = gap_of(comparison)
            slope = time_slope(gap) if variables(comparison) & moving == {NOW} else None
            if slope:
                timers.append((context, gap, to_fixed(slope * TICK)))
            else:
                levels.append(gap)
        shapes = walk(*levels, *self._signals, *(ramp.limited for ramp in ramps))
        corners = [each.args[0] - each.args[1] for each in shapes if each.op in ("min", "max")]
        corners = [gap for gap in corners if variables(gap) & moving]
        self.timer_wait = timer_wait(self._compiler, timers)
        self.ramp_groups = ramp_groups(
            self._compiler, _straight(ramps, self.networks), self.networks, levels, corners
        )
        self.ramp_context = getter(sorted({slot for group in self.ramp_groups for slot in group.reads}))

    def reader(self, expr: Expr | Sequence[Expr]) -> Callable[[Slots], Any]:
        """A function for a bound expression whose variables and constants this program already holds."""
        return self._compiler.function(expr)

    @property
    def size(self) -> int:
        return len(self._compiler.slots)

    def slots(self, chip: Values) -> Slots:
        """The slots of an unpowered chip."""
        slots: Slots = [0] * self.size
        constants = {expr: index for expr, index in self._compiler.slots.items() if is_static(expr)}
        values = evaluate_all(list(constants), chip, grid=TICK)
        for expr, index in constants.items():
            slots[index] = values[expr] if expr.is_bool else to_fixed(values[expr])
        return slots

    def top_up(self, chip: Values, states: Sequence[Slots]) -> None:
        """Give states of this chip the constants that a `reader` has added since their run began."""
        if short := [slots for slots in states if len(slots) < self.size]:
            fresh = self.slots(chip)
            for slots in short:
                slots += fresh[len(slots) :]


@lru_cache(maxsize=16)
def _machinery(
    system: System, state: tuple[Expr, ...], machines: tuple[BoundMachine, ...]
) -> tuple[Compiler, Stepper, Callable[..., None], list[Network]]:
    """What does not depend on the goals, and so is compiled once for all that watch these variables."""
    compiler, ramps = Compiler(), [ramp for ramp in system.ramps if ramp.level in state]
    for each in (*state, *(ramp.free for ramp in ramps)):
        compiler.slot(each)
    stepper = Stepper(compiler, system, machines, ramps)
    networks = networks_of(compiler, ramps, machines)
    return (
        compiler,
        stepper,
        flow(compiler, compiler.slot(NOW), PER_TICK, _straight(ramps, networks)),
        networks,
    )


def _straight(ramps: Sequence[Ramp], networks: Sequence[Network]) -> list[Ramp]:
    return [ramp for ramp in ramps if not any(ramp in network.ramps for network in networks)]
