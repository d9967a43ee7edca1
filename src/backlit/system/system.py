"""The machines of a model, read into state variables and expressions over them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from backlit.datasheet.loader import refer
from backlit.datasheet.space import Space
from backlit.errors import ModelError, located, match_name
from backlit.language import forced
from backlit.language.expr import (
    FALSE,
    NOW,
    ONE,
    TRUE,
    ZERO,
    Expr,
    any_of,
    choose,
    clamp,
    implies,
    minimum,
    node,
    substitute,
    walk,
)
from backlit.language.machine import Machine, Rule
from backlit.language.model import Capacitor, Definition, Model
from backlit.language.shorthand import assumed_in
from backlit.language.temporal import TEMPORAL_OPS
from backlit.system.binder import Binder
from backlit.system.comparisons import decided
from backlit.system.naming import drive_variable, forced_variable, free_variable, level_variable
from backlit.system.networks import connected, resistors_of, unsolved
from backlit.system.shapes import linearise, require_linear, variables
from backlit.system.slopes import slope_of


@dataclass(frozen=True)
class BoundRule:
    rule: Rule
    machine: str
    enabled: Expr
    """Its machine is in its source state, and its guard holds."""
    writes: tuple[tuple[Expr, Expr], ...]

    @property
    def label(self) -> str:
        return f"{self.machine}.{self.rule.name} from {self.rule.source}"


@dataclass(frozen=True, eq=False)
class BoundMachine:
    machine: Machine
    states: dict[str, Expr]
    rules: tuple[BoundRule, ...]
    """Rules that the readings in force switch off are left out."""

    @cached_property
    def enabled(self) -> Expr:
        return any_of(*(rule.enabled for rule in self.rules))

    @cached_property
    def variables(self) -> list[Expr]:
        """Its state, and what its actions write."""
        written = (target for rule in self.rules for target, _ in rule.writes)
        return list(
            dict.fromkeys([*(state for state in self.states.values() if state.op == "var"), *written])
        )


@dataclass(frozen=True)
class Ramp:
    """A capacitor's voltage: `free` moves at `rate`, and `limited` turns it into `level`."""

    level: Expr
    free: Expr
    rate: Expr
    ceiling: Expr
    limited: Expr
    pin: str
    drivers: frozenset[Expr] = frozenset()
    """For an RC node, the levels that its rate moves with: its own, and at most one more."""


class System:
    def __init__(self, model: Model, space: Space, readings: Mapping[str, str] | None = None) -> None:
        self.model, self.space, self.sheet = model, space, space.sheet
        self.readings = {name: finding.default for name, finding in self.sheet.ambiguities.items()}
        for typed, choice in (readings or {}).items():
            name = match_name(typed, self.readings, "finding")
            self.readings[name] = match_name(choice, self.sheet.findings[name].readings, f"reading of {name}")
        if not model.machines:
            raise ModelError(f"the model of {self.sheet.part} has no machine; add one with chip.machine()")
        self._unsolved = unsolved(model, Binder(model, space, self.readings, dict).bind, space.ranges)
        self._binder = Binder(model, space, self.readings, self._slopes, resistors_of(model, self._unsolved))
        self._bound: dict[Expr, Expr] = {}
        self.observers = self._binder.observers
        self.moving = frozenset([NOW, *map(level_variable, model.capacitors)])

        self.inputs: list[Expr] = []
        for name, pin in self.sheet.inputs.items():
            self.inputs += [drive_variable(name), forced_variable(name)][: 1 + pin.may_be_open]
        for name, definition in model.definitions.items():
            with located(definition.place):
                if name in self.sheet.inputs and not self.sheet.inputs[name].may_be_open:
                    raise ModelError(f"{name} is an input; in pins.toml, make it `may_be_open` or an output")
                self._bind_internal(definition.value)
                self.bind(node("pin", tag=name, is_bool=definition.value.is_bool))
        declared: list[Definition | Capacitor] = [*model.definitions.values(), *model.capacitors.values()]
        for each in declared:
            with located(each.place):
                refer(each.assumes, self.sheet.assumptions, "assumption")
        self.machines = {name: self._machine(machine) for name, machine in model.machines.items()}
        self.ramps = self._ramps()
        self.signals = {
            name: self.bind(node("pin", tag=name, is_bool=pin.role == "logic"))
            for name, pin in self.sheet.signals.items()
        }
        self.reads = self._dependencies()
        """For each variable of the model, those that its next value depends on."""
        self.awake = self.observers.awake = TRUE if self._starts_settled() else NOW > 0
        """False only before the first instant, and only if a rule or a limit would already act there."""

    @property
    def warnings(self) -> list[str]:
        """Doubts about the values that the user has set."""
        ties = self.space.ties
        used = self.quantities_behind([*self.state, *self.signals.values(), *(tie.expr for tie in ties)])
        used |= {tie.name for tie in ties} | self._binder.folded
        unused = [f"{name} has no effect on the model" for name in self.space.pinned if name not in used]
        return [*self.space.warnings, *unused]

    @property
    def rules(self) -> list[BoundRule]:
        return [rule for machine in self.machines.values() for rule in machine.rules]

    @cached_property
    def counters(self) -> list[Expr]:
        """The registers whose new value depends on their old one."""
        writes = (write for bound in self.rules for write in bound.writes)
        return list(dict.fromkeys(own for own, value in writes if own in variables(value)))

    def machines_in(self, state: Iterable[Expr]) -> dict[str, BoundMachine]:
        members = set(state)
        return {name: m for name, m in self.machines.items() if members.intersection(m.variables)}

    def quantities_behind(self, roots: Sequence[Expr]) -> set[str]:
        """The parameters and board values that can affect `roots`."""
        state = self.cone(roots)
        exprs = [*roots, *(o.update for own, o in self.observers.by_variable.items() if own in state)]
        exprs += [each for ramp in self.ramps if ramp.level in state for each in (ramp.rate, ramp.limited)]
        for machine in self.machines_in(state).values():
            exprs += [machine.enabled, *(value for rule in machine.rules for _, value in rule.writes)]
        return {each.tag for each in walk(*exprs) if each.op == "param"}

    def bind(self, expr: Expr) -> Expr:
        """`expr` over this system's variables, with its products marked opaque."""
        if expr not in self._bound:
            bound = linearise(self._binder.bind(expr))
            require_linear(bound)
            self._bound[expr] = bound
        return self._bound[expr]

    def throughout(self, condition: Expr) -> Expr:
        """Bound, and true only if `condition` holds both at an instant and just after it."""
        bound = self.bind(condition)
        return implies(self.awake, bound & self.observers.just_after(bound))

    def ever(self, condition: Expr) -> Expr:
        """Bound, and true if `condition` holds at an instant or just after it."""
        return ~self.throughout(~condition)

    def cone(self, roots: Iterable[Expr]) -> list[Expr]:
        """The state variables that can affect `roots`, in a fixed order."""
        found: set[Expr] = set()
        pending = [NOW, *(each for root in roots for each in variables(root))]
        while pending:
            if (current := pending.pop()) not in found:
                found.add(current)
                observer = self.observers.by_variable.get(current)
                pending += variables(observer.update) if observer else self.reads[current]
        return [each for each in (*self.reads, *self.observers.by_variable) if each in found]

    @property
    def state(self) -> list[Expr]:
        """Every variable of the model itself."""
        return self.cone(self.reads)

    def initial(self, state: Expr) -> Expr:
        """A variable's value before the chip is first powered."""
        if observer := self.observers.by_variable.get(state):
            return observer.initial
        if not state.is_bool:
            return ZERO
        starts = any(state is next(iter(machine.states.values())) for machine in self.machines.values())
        return TRUE if starts else FALSE

    def _starts_settled(self) -> bool:
        """Before the first instant no rule is enabled, and no limit moves a ramp, on any chip."""
        unpowered = {each: self.initial(each) for each in self.reads} | {r.free: ZERO for r in self.ramps}
        moved = (~ramp.limited.equals(0) for ramp in self.ramps)
        restless = substitute(any_of(*(each.enabled for each in self.machines.values()), *moved), unpowered)
        return decided(restless, self.space.ranges) is FALSE

    def _slopes(self) -> dict[Expr, Expr]:
        slopes = {NOW: ONE}
        for ramp in self.ramps:
            limited = slope_of(ramp.limited, slopes | {ramp.free: ramp.rate})
            slopes[ramp.level] = substitute(limited, {ramp.free: ramp.level})
        return slopes

    def _bind_internal(self, expr: Expr) -> Expr:
        for each in walk(expr):
            if each.op in TEMPORAL_OPS or each.op == "slope":
                raise ModelError(f"{each.op}() belongs in properties; a model uses a timer or a machine")
            if each.op in ("lowest", "highest"):
                raise ModelError(f"{each.op}() belongs in properties; a model is one chip")
            if each.op == "charged_to":
                raise ModelError(f"what capacitor() gives belongs in lemmas; read the pin {each.tag}")
            if each.op == "var" and each not in (NOW, *self.model.registers):
                raise ModelError(f"{each} is not a register or timer of this model")
        return self._binder.bind(expr)

    def _machine(self, machine: Machine) -> BoundMachine:
        rules: list[BoundRule] = []
        machine.require_plain()
        for rule in machine.rules():
            with located(rule.place):
                refer([rule.requirement], self.sheet.requirements, "requirement")
                refer(assumed_in(*rule.marked), self.sheet.assumptions, "assumption")
                for expr in (rule.guard, *(action.value for action in rule.actions)):
                    self._bind_internal(expr)
                enabled = self.bind(machine.is_in(rule.source) & rule.guard)
                writes = tuple((self.bind(action.target), self.bind(action.value)) for action in rule.actions)
                if any(target.op != "var" or target in (NOW, *self.inputs) for target, _ in writes):
                    raise ModelError("an action may set an output or a register, not an input")
            if enabled is not FALSE:
                if any((each.rule.name, each.rule.source) == (rule.name, rule.source) for each in rules):
                    raise ModelError(
                        f"{rule.place}: {rule.source} has two rules called {rule.name}; rename one"
                    )
                rules.append(BoundRule(rule, machine.label, enabled, writes))
        states = {state: self.bind(machine.is_in(state)) for state in machine.state_names}
        return BoundMachine(machine, states, tuple(rules))

    def _ramps(self) -> list[Ramp]:
        """Each after the ramps that its limits follow, or those of a node that a resistor joins it to."""
        ramps = {}
        for name, capacitor in self.model.capacitors.items():
            with located(capacitor.place):
                ramps[level_variable(name)] = self._ramp(name, capacitor)
        follows = {
            level: tuple(other for other in ramps if other in variables(ramps[level].limited))
            for level in ramps
        }
        for joined in connected({level, *ramp.drivers} for level, ramp in ramps.items()):
            follows |= dict.fromkeys(joined, tuple(e for own in ramps if own in joined for e in follows[own]))
        try:
            return [ramps[level] for level in TopologicalSorter(follows).static_order()]
        except CycleError as error:
            raise ModelError(f"the limits of {error.args[1]} follow each other in a loop") from None

    def _ramp(self, name: str, capacitor: Capacitor) -> Ramp:
        pin = node("pin", tag=name)
        self.bind(pin)
        is_forced = self.bind(forced(pin))
        rate = self._bind_internal(choose(forced(pin), 0, capacitor.current / capacitor.capacitance))
        floor, ceiling = (linearise(self._bind_internal(end)) for end in (capacitor.floor, capacitor.ceiling))
        if any(each.op == "opaque" and variables(each) for each in walk(floor, ceiling)):
            raise ModelError(f"in the limits of {name}, a signal may be scaled only by a plain number")
        switches = [each for each in walk(floor, ceiling) if each.op == "ge"]
        drivers = variables(rate) & self.moving
        if (drivers and name in self._unsolved) or any(variables(each) & self.moving for each in switches):
            raise ModelError(
                f"the current or limits of {name} switch on a moving value; "
                "use a comparator machine or resistor_current()"
            )
        free = free_variable(name)
        # With the floor held under the ceiling, a ramp that follows its ceiling raises no events.
        limited = clamp(free, minimum(floor, ceiling), ceiling)
        return Ramp(
            level_variable(name),
            free,
            rate,
            ceiling,
            choose(is_forced, drive_variable(name), limited),
            name,
            drivers,
        )

    def _dependencies(self) -> dict[Expr, frozenset[Expr]]:
        reads: dict[Expr, frozenset[Expr]] = dict.fromkeys([NOW, *self.inputs], frozenset())
        for machine in self.machines.values():
            values = (value for rule in machine.rules for _, value in rule.writes)
            needed = frozenset(machine.variables).union(*map(variables, (machine.enabled, *values)))
            for own in machine.variables:
                if own in reads:
                    rule = next(r.rule for r in machine.rules if own in dict(r.writes))
                    other = next(each.rule for each in self.rules if own in dict(each.writes))
                    target = next(each.target for each in rule.actions if self.bind(each.target) is own)
                    raise ModelError(
                        f"{rule.place}: two machines write {target}, here and at {other.place}; "
                        "let only one of them do it, and have it read the other with is_in()"
                    )
                reads[own] = needed
        for ramp in self.ramps:
            reads[ramp.level] = (variables(ramp.rate) | variables(ramp.limited)) - {ramp.free}
        for register in self.model.registers:
            reads.setdefault(self.bind(register), frozenset())
        return reads
