"""Puts a property in the few forms that are watched: and, not, held, since, rose and comparisons."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from backlit.datasheet.intervals import bounds
from backlit.language.expr import (
    FALSE,
    TRUE,
    Expr,
    all_of,
    at_least,
    choose,
    node,
    rebuild,
    walk,
)
from backlit.language.temporal import TEMPORAL_OPS, held
from backlit.system.shapes import is_static
from backlit.system.system import System

_OF_THE_MODEL = frozenset({"state", "var", "applied", "forced", "resistor"})
LEAVES = TEMPORAL_OPS | {"pin", "forced", "slope"}
"""What moves, and is not worked out from its operands' present values."""
_TICK = Fraction(1, 10**12)


class Jumps(NamedTuple):
    """How a ramp can move other than by its slope: to a limit that moves in on it."""

    floors: tuple[Expr, ...]
    ceilings: tuple[Expr, ...]
    rates: tuple[float, float]
    """The least and the most that its slope ever is."""

    def targets(self, sign: int) -> tuple[Expr, ...]:
        """Where it may be taken against this direction."""
        return self.ceilings if sign > 0 else self.floors


class Terms:
    def __init__(self, system: System, probed: Collection[str], left_open: Collection[str]) -> None:
        self._system = system
        self._done: dict[Expr, Expr] = {}
        self._compared: dict[tuple[Expr, Expr], Expr] = {}
        pins = system.sheet.pins
        self._meanings = {
            name: each.value
            for name, each in system.model.definitions.items()
            if name not in probed
            and (pins[name].role != "input" or name in left_open)
            and not any(part.op in _OF_THE_MODEL for part in walk(each.value))
        }
        """Signals that are no more than a formula of other pins."""

    def __call__(self, expr: Expr) -> Expr:
        done = self._done
        for each in walk(expr, skip=done, leaves=("lowest", "highest")):
            done[each] = self._plain(each)
        return done[expr]

    def _plain(self, expr: Expr) -> Expr:
        if expr.op in ("reading", "fitted", "variant", "lowest", "highest"):
            return self._system.bind(expr)
        args = [self._done[arg] for arg in expr.args]
        match expr.op:
            case "pin" if expr.tag in self._meanings:
                return self(self._meanings[expr.tag])
            case "forced":
                bound = self._system.bind(expr)
                return bound if bound.op == "const" else expr
            case "named":
                return args[0]
            case "or":
                return _either(*args)
            case "if" if expr.is_bool:
                return _choice(*args)
            case "within":
                return ~held(~args[0], args[1])
            case "ge":
                return self._comparison(*args)
            case "slope":
                return node("slope", tuple(args), self._jumps(args[0]))
            case "value_at" if is_instant(args[1]) and any(each.op == "duration" for each in walk(args[0])):
                # A width is asked for at the edge that ends it, and the time of that is never known exactly.
                return choose(args[1], args[0], rebuild(expr, args))
        return rebuild(expr, args)

    def _comparison(self, left: Expr, right: Expr) -> Expr:
        if (left, right) not in self._compared:
            self._compared[left, right] = self._split(left, right)
        return self._compared[left, right]

    def _split(self, left: Expr, right: Expr) -> Expr:
        """Split up, so that what is learnt of one pin in one property is known in the others."""
        compare = self._comparison
        if choices := [each for each in walk(left, right, leaves={*LEAVES, "if"}) if each.op == "if"]:
            test = choices[0].args[0]
            return _choice(
                test, *(compare(*(_chosen(s, test, way) for s in (left, right))) for way in (1, 2))
            )
        if left.op in ("min", "max") and moves(left):
            return (all_of if left.op == "min" else _either)(*(compare(each, right) for each in left.args))
        if right.op in ("min", "max") and moves(right):
            return (all_of if right.op == "max" else _either)(*(compare(left, each) for each in right.args))
        left, right = self._isolated(left, right)
        if left.op == "duration" and self._sign(right) > 0:
            return held(left.args[0], right)
        if right.op == "duration" and self._sign(left) > 0:
            return ~held(right.args[0], left + _TICK)
        return at_least(left, right)

    def _isolated(self, left: Expr, right: Expr) -> tuple[Expr, Expr]:
        """The same comparison with its one slope, or else its one duration among no pins, alone on a side."""
        leaves = [each for each in walk(left, right, leaves=LEAVES) if each.op in LEAVES]
        wanted = [each for each in leaves if each.op == "slope"]
        if not wanted and all(each.op != "pin" for each in leaves):
            wanted = [each for each in leaves if each.op == "duration"]

        def has_it(value: Expr) -> bool:
            return wanted[0] in walk(value, leaves=LEAVES)

        if len(wanted) != 1 or has_it(left) == has_it(right):
            return left, right
        own, other, is_over = (left, right, True) if has_it(left) else (right, left, False)
        while own is not wanted[0]:
            if len(own.args) != 2 or all(map(has_it, own.args)):
                return left, right
            is_first = has_it(own.args[0])
            inner, rest = own.args if is_first else own.args[::-1]
            if own.op in ("add", "sub"):
                sign = -1 if own.op == "sub" and not is_first else 1
                other = other - rest if own.op == "add" else other + rest if is_first else rest - other
            elif (own.op == "mul" or (own.op == "div" and is_first)) and (sign := self._sign(rest)):
                other = other / rest if own.op == "mul" else other * rest
            else:
                return left, right
            own, is_over = inner, is_over == (sign > 0)
        return (own, other) if is_over else (other, own)

    def _sign(self, value: Expr) -> int:
        """0 unless it is the same at all times, on every chip and board."""
        space = self._system.space
        plain = space.sheet.expanded(value)
        if moves(value) or any(each.op == "param" and each.tag not in space.ranges for each in walk(plain)):
            return 0
        low, high = bounds(plain, space.ranges)
        return 1 if low > 0 else -1 if high < 0 else 0

    def _jumps(self, pin: Expr) -> Jumps | None:
        """None unless the pin is the voltage on a bare capacitor."""
        system = self._system
        if pin.op != "pin" or (capacitor := system.model.capacitors.get(pin.tag)) is None:
            return None
        ramp = next((each for each in system.ramps if each.level is system.signals[pin.tag]), None)
        floors, ceilings = self._levels(capacitor.floor), self._levels(capacitor.ceiling)
        if ramp is None or any(each.op in _OF_THE_MODEL for each in walk(*floors, *ceilings)):
            return None
        has_floor, has_ceiling = (is_static(system.bind(e)) for e in (capacitor.floor, capacitor.ceiling))
        low, high = bounds(ramp.rate, system.space.ranges)
        return Jumps(
            () if has_floor and has_ceiling else tuple(map(self, floors)),
            () if has_ceiling else tuple(map(self, ceilings)),
            (float(low), float(high)),
        )

    def _levels(self, limit: Expr) -> list[Expr]:
        """Each value that a limit of the model can take."""
        if limit.op == "if" and (test := self._system.bind(limit.args[0])).op == "const":
            return self._levels(limit.args[1 if test.tag else 2])
        if limit.op in ("if", "min", "max"):
            return [level for each in limit.args[-2:] for level in self._levels(each)]
        return [rebuild(limit, args) for args in product(*map(self._levels, limit.args))]


def _either(*options: Expr) -> Expr:
    return ~all_of(*(~each for each in options))


def _choice(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    if test.op == "const":
        return then if test is TRUE else otherwise
    # The third part decides it where both branches agree, though the test is not known.
    return _either(~test, then) & _either(test, otherwise) & _either(then, otherwise)


@cache
def _chosen(value: Expr, test: Expr, branch: int) -> Expr:
    """`value` with that branch of each choice by `test`. What it says of the past is left alone."""
    if value.op == "if" and value.args[0] is test:
        return _chosen(value.args[branch], test, branch)
    if value.is_bool or value.op in LEAVES:
        return value
    return rebuild(value, [_chosen(arg, test, branch) for arg in value.args])


@cache
def moves(expr: Expr) -> bool:
    return expr.op in LEAVES or any(map(moves, expr.args))


class LevelTest(NamedTuple):
    signal: Expr
    level: Expr
    is_over: bool


def level_test(condition: Expr) -> LevelTest | None:
    """If it compares something that moves with something that does not."""
    is_plain = condition.op != "not"
    atom = condition if is_plain else condition.args[0]
    if atom.op != "ge" or moves(atom.args[0]) == moves(atom.args[1]):
        return None
    left, right = atom.args
    return LevelTest(left, right, is_plain) if moves(left) else LevelTest(right, left, not is_plain)


def conjuncts(expr: Expr) -> tuple[Expr, ...]:
    return expr.args if expr.op == "and" else (expr,)


def atoms(*roots: Expr) -> Iterator[Expr]:
    """The conditions under `roots` that the capture speaks of directly."""
    for each in walk(*roots):
        is_plain = each.op == "ge" and not any(part.op in TEMPORAL_OPS | {"slope"} for part in walk(each))
        if is_plain or (each.is_bool and each.op in ("pin", "forced")):
            yield each


@cache
def edges_in(expr: Expr) -> tuple[Expr, ...]:
    """The `rose` terms that `expr` combines directly."""
    if expr.op in ("and", "not"):
        return tuple(dict.fromkeys(edge for arg in expr.args for edge in edges_in(arg)))
    return (expr,) if expr.op == "rose" else ()


@cache
def is_instant(condition: Expr) -> bool:
    """It is true only at an edge."""
    return assuming(condition, *(~edge for edge in edges_in(condition))) is FALSE


@cache
def assuming(expr: Expr, *facts: Expr) -> Expr:
    """`expr` at an instant when the `facts` hold. What it says of the past is left alone."""
    known: dict[Expr, Expr] = {}
    for fact in facts:
        for each in (fact, *conjuncts(fact)):
            known[each], known[~each] = TRUE, FALSE
            if each.op == "rose":
                known[node("rose", (~each.args[0],), is_bool=True)] = FALSE
    return _replaced(expr, known)


def _replaced(expr: Expr, known: Mapping[Expr, Expr]) -> Expr:
    if expr in known or expr.op not in ("and", "not"):
        return known.get(expr, expr)
    return rebuild(expr, [_replaced(arg, known) for arg in expr.args])
