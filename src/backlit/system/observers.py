"""Temporal operators as variables that are updated once an instant has settled.

A condition has one value at an instant and one just after it. They differ only where `rose` is involved.
"""

from dataclasses import dataclass
from fractions import Fraction

from backlit.language.expr import FALSE, NOW, TRUE, ZERO, Expr, choose, maximum, node, substitute, variable
from backlit.system.shapes import is_static

VOLTAGE_STEP = Fraction(1, 1000)


def previous(expr: Expr) -> Expr:
    """The value of `expr` when the last instant had settled."""
    return expr if is_static(expr) else node("previous", (expr,), is_bool=expr.is_bool)


@dataclass(frozen=True)
class Observer:
    op: str
    operands: tuple[Expr, ...]
    initial: Expr
    update: Expr


class Observers:
    def __init__(self) -> None:
        self.by_variable: dict[Expr, Observer] = {}
        """Each comes after those that it reads."""
        self._known: dict[tuple[object, ...], Expr] = {}
        self._just_after: dict[Expr, Expr] = {}
        self.awake = TRUE
        """The first instant has come. No condition is timed from before it."""

    def just_after(self, expr: Expr) -> Expr:
        return substitute(expr, self._just_after)

    def lower(self, op: str, *args: Expr) -> Expr:
        match op, args:
            case "held", (state, seconds):
                return state & (NOW - self.variable("start", state & self.awake) >= seconds)
            case "within", (state, seconds):
                ever = self.variable("since", TRUE, state & self.awake)
                return state | (ever & (NOW - self.variable("start", ~state) < seconds))
            case "duration", (state,):
                return choose(state, NOW - self.variable("start", state & self.awake), 0)
            case "since", (state, event):
                return self.variable(op, state, event & self.awake)
        return self.variable(op, *args)

    def variable(self, op: str, *args: Expr) -> Expr:
        if (op, *args) not in self._known:
            own = variable(f"{op}#{len(self._known)}", is_bool=op in ("rose", "since"))
            initial, update = self._define(own, op, *args)
            self._known[(op, *args)] = own
            self.by_variable[own] = Observer(op, args, initial, update)
        return self._known[(op, *args)]

    def _define(self, own: Expr, op: str, *args: Expr) -> tuple[Expr, Expr]:
        after = self.just_after
        match op, args:
            case "rose", (state,):
                self._just_after[own] = FALSE
                return FALSE, self._rises(state)
            case "since", (state, event):
                if after(state) is not state or after(event) is not event:
                    self._just_after[own] = after(state) & (after(event) | own)
                return state & event, state & (event | previous(after(own)))
            case "start", (state,):
                unbroken = state & previous(after(state))
                return NOW, choose((state | after(state)) & ~unbroken, NOW, previous(own))
            case "count", (event, reset, *down):
                if after(reset) is not reset:
                    self._just_after[own] = choose(after(reset), 0, own)
                total = previous(after(own))
                for each in down:
                    total = choose(self._rises(each), maximum(total - 1, 0), total)
                return ZERO, choose(reset, 0, total + choose(self._rises(event), 1, 0))
            case "value_at", (value, event):
                return ZERO, choose(self._rises(event), value, previous(own))
            case "stepped", (voltage,):
                update = choose(is_stale(voltage, previous(own)), node("truncate", (voltage,)), previous(own))
                return ZERO, update
        raise ValueError(f"no observer is {op} of {len(args)} operands")

    def _rises(self, state: Expr) -> Expr:
        return state & ~previous(self.just_after(state))


def is_stale(voltage: Expr, step: Expr) -> Expr:
    return (voltage - step >= VOLTAGE_STEP) | (step - voltage >= VOLTAGE_STEP)
