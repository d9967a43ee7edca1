"""Puts a property in the few forms that are watched: and, not, held, since, rose and comparisons."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from backlit.language.expr import (
    FALSE,
    TRUE,
    Expr,
    all_of,
    at_least,
    node,
    rebuild,
    substitute,
    walk,
)
from backlit.language.temporal import TEMPORAL_OPS, held
from backlit.system.system import System

_OF_THE_MODEL = frozenset({"state", "var", "applied", "forced", "stepped"})


class Terms:
    def __init__(self, system: System, probed: Collection[str], left_open: Collection[str]) -> None:
        self._system = system
        self._done: dict[Expr, Expr] = {}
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
                return _comparison(*args)
        return rebuild(expr, args)


def _either(*options: Expr) -> Expr:
    return ~all_of(*(~each for each in options))


def _choice(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    if test.op == "const":
        return then if test is TRUE else otherwise
    # The third part decides it where both branches agree, though the test is not known.
    return _either(~test, then) & _either(test, otherwise) & _either(then, otherwise)


def _comparison(left: Expr, right: Expr) -> Expr:
    """Split up, so that what is learnt of one pin in one property is known in the others."""
    for each in walk(left, right, leaves=TEMPORAL_OPS):
        if each.op == "if":
            test, *branches = each.args
            return _choice(
                test,
                *(_comparison(*(substitute(side, {each: b}) for side in (left, right))) for b in branches),
            )
    if left.op in ("min", "max") and moves(left):
        return (all_of if left.op == "min" else _either)(*(_comparison(each, right) for each in left.args))
    if right.op in ("min", "max") and moves(right):
        return (all_of if right.op == "max" else _either)(*(_comparison(left, each) for each in right.args))
    return at_least(left, right)


@cache
def moves(expr: Expr) -> bool:
    return expr.op in ("pin", "forced") or expr.op in TEMPORAL_OPS or any(map(moves, expr.args))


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
        is_plain = each.op == "ge" and not any(part.op in TEMPORAL_OPS for part in walk(each))
        if is_plain or (each.is_bool and each.op in ("pin", "forced")):
            yield each


@cache
def edges_in(expr: Expr) -> tuple[Expr, ...]:
    """The `rose` terms that `expr` combines directly."""
    if expr.op in ("and", "not"):
        return tuple(dict.fromkeys(edge for arg in expr.args for edge in edges_in(arg)))
    return (expr,) if expr.op == "rose" else ()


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
