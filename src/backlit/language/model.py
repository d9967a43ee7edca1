"""A controller: machines side by side, with their timers, capacitors and outputs."""

from collections.abc import Sequence
from dataclasses import dataclass

from backlit.errors import ModelError
from backlit.language.expr import (
    NOW,
    ZERO,
    Expr,
    Operand,
    condition,
    node,
    number,
    refuse_tuple,
    variable,
)
from backlit.language.machine import Action, Machine, assign
from backlit.language.names import caller
from backlit.language.shorthand import assumed_in, spelled_out


@dataclass(frozen=True)
class Timer:
    started: Expr

    @property
    def elapsed(self) -> Expr:
        return NOW - self.started

    def reached(self, seconds: Operand) -> Expr:
        return self.elapsed >= seconds

    def __gt__(self, other: object) -> Expr:
        raise ModelError("a timer is not a number; write timer.reached(seconds), or compare timer.elapsed")

    __ge__ = __lt__ = __le__ = __gt__

    def restart(self) -> Action:
        return assign(self.started, NOW)


@dataclass(frozen=True)
class Capacitor:
    place: str
    assumes: tuple[str, ...]
    capacitance: Expr
    current: Expr
    floor: Expr
    ceiling: Expr
    series_resistance: Expr


@dataclass(frozen=True)
class Definition:
    value: Expr
    place: str
    assumes: tuple[str, ...] = ()


class Model:
    def __init__(self) -> None:
        self.machines: dict[str, Machine] = {}
        self.registers: list[Expr] = []
        self.capacitors: dict[str, Capacitor] = {}
        self.definitions: dict[str, Definition] = {}
        self.lemmas: dict[str, Definition] = {}
        self.mode_machine = ""
        self.clock_machines: list[str] = []

    def machine(
        self, name: str, states: Sequence[str], *, modes: bool = False, clock: bool = False
    ) -> Machine:
        """Add a machine.

        `modes` marks the one whose states the timeline shows. `clock` marks one that moves at the
        switching frequency, which timelines leave out and searches do not wait for.
        """
        if name in self.machines:
            raise ModelError(f"there are two machines called {name}; rename one")
        self.machines[name] = Machine(name, states)
        if modes or not self.mode_machine:
            self.mode_machine = name
        if clock:
            self.clock_machines.append(name)
        return self.machines[name]

    def register(self, name: str) -> Expr:
        """A number that starts at 0 and changes only by `assign`."""
        # Quotes keep it apart from the clock and from timers.
        looks_taken = name == NOW.tag or name.startswith(("'", '"')) or name.endswith(".started")
        return self._stored(name, repr(name) if looks_taken else name)

    def timer(self, name: str) -> Timer:
        return Timer(self._stored(name, f"{name}.started"))

    def capacitor(
        self,
        pin: Expr,
        capacitance: Operand,
        *,
        current: Operand,
        floor: Operand = 0,
        ceiling: Operand,
        series_resistance: Operand = ZERO,
    ) -> Expr:
        """`pin` is the voltage on a capacitor that starts empty and stays between two limits.

        It gives the voltage behind any `series_resistance`, which only a lemma may speak of.
        """
        values = [*map(number, (capacitance, current, floor, ceiling, series_resistance))]
        self.capacitors[self._undefined(pin)] = Capacitor(
            caller(), assumed_in(*values), *map(spelled_out, values)
        )
        return node("charged_to", tag=pin.tag)

    def output(self, pin: Expr, value: Operand) -> None:
        """`pin` is `value` at every instant. For an input, this is its level when it is left open."""
        checked = condition(value) if pin.is_bool else number(value)
        self.definitions[self._undefined(pin)] = Definition(
            spelled_out(checked), caller(), assumed_in(checked)
        )

    def lemma(self, name: str, claim: Expr) -> None:
        """A fact about the internals that helps proofs. It is used only where it is proved."""
        self.lemmas[name] = Definition(spelled_out(condition(claim)), caller())

    def _stored(self, name: str, tag: str) -> Expr:
        if variable(tag) in self.registers:
            raise ModelError(f"the name {name} is taken; rename this register or timer")
        self.registers.append(variable(tag))
        return variable(tag)

    def _undefined(self, pin: Expr) -> str:
        refuse_tuple(pin)
        if not (isinstance(pin, Expr) and pin.op == "pin"):
            raise ModelError(f"`{pin}` is not a pin; declare it with analog() or logic()")
        if pin.tag in self.capacitors or pin.tag in self.definitions:
            raise ModelError(f"{pin} is defined twice; keep one definition")
        return str(pin.tag)


def resistor_current(voltage: Operand, resistance: Operand) -> Expr:
    """The current that a moving `voltage` drives through a resistor."""
    return node("resistor", (number(voltage),)) / resistance
