"""Immutable expression trees: `transitions` calls them as guards, and the other back ends walk them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, Protocol, TypeAlias

from backlit.errors import ModelError
from backlit.units import exact


class Frame(Protocol):
    """The values that a round of rules reads, and the writes that it collects."""

    def holds(self, guard: Expr) -> bool: ...

    def assign(self, target: Expr, value: Expr) -> None: ...


class Expr:
    """A condition or a number. Equal trees are one object, so `is` compares them."""

    __slots__ = ("args", "is_bool", "op", "tag")
    op: str
    args: tuple[Expr, ...]
    tag: Any
    """What a leaf stands for: a name, a state or a constant's value."""
    is_bool: bool

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("expressions are immutable")

    def __reduce__(self) -> tuple[Callable[..., Expr], tuple[object, ...]]:
        return node, (self.op, self.args, self.tag, self.is_bool)

    def __call__(self, frame: Frame) -> bool:
        return frame.holds(self)

    def __bool__(self) -> bool:
        raise ModelError(
            f"`{self}` has no truth value in Python: write & | ~ for `and`, `or`, `not`, "
            "and put each comparison in parentheses; for `if`, min and max, write choose, minimum and maximum"
        )

    def __repr__(self) -> str:
        from backlit.language.printing import to_text

        return to_text(self)

    def __and__(self, other: Expr) -> Expr:
        return all_of(self, other)

    def __or__(self, other: Expr) -> Expr:
        return any_of(self, other)

    __rand__ = __and__
    __ror__ = __or__

    def __invert__(self) -> Expr:
        return negation(self)

    def __add__(self, other: Operand) -> Expr:
        return add(self, other)

    def __radd__(self, other: Operand) -> Expr:
        return add(other, self)

    def __sub__(self, other: Operand) -> Expr:
        return subtract(self, other)

    def __rsub__(self, other: Operand) -> Expr:
        return subtract(other, self)

    def __neg__(self) -> Expr:
        return multiply(-1, self)

    def __abs__(self) -> Expr:
        return magnitude(self)

    def __pow__(self, other: object) -> Expr:
        raise ModelError(f"`{self}` cannot be raised to a power; multiply parameters, or use exp() and ln()")

    def __mul__(self, other: Operand) -> Expr:
        return multiply(self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return multiply(other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return divide(self, other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return divide(other, self)

    def __ge__(self, other: Operand) -> Expr:
        return at_least(self, other)

    def __le__(self, other: Operand) -> Expr:
        return at_least(other, self)

    def __gt__(self, other: Operand) -> Expr:
        return ~at_least(other, self)

    def __lt__(self, other: Operand) -> Expr:
        return ~at_least(self, other)

    def equals(self, other: Operand) -> Expr:
        """Equality of two numbers or two conditions; `==` stays Python's own."""
        if self.is_bool:
            return implies(self, condition(other)) & implies(condition(other), self)
        return (self >= other) & (self <= other)


Operand: TypeAlias = Expr | int | float | Fraction

_interned: dict[tuple[object, ...], Expr] = {}


def node(op: str, args: tuple[Expr, ...] = (), tag: object = None, is_bool: bool = False) -> Expr:
    key = (op, args, tag, is_bool)
    found = _interned.get(key)
    if found is None:
        found = _interned[key] = Expr()
        for field, value in zip(("op", "args", "tag", "is_bool"), key, strict=True):
            object.__setattr__(found, field, value)
    return found


TRUE = node("const", tag=True, is_bool=True)
FALSE = node("const", tag=False, is_bool=True)
NOW = node("var", tag="time")


def variable(name: str, is_bool: bool = False) -> Expr:
    return node("var", tag=name, is_bool=is_bool)


def number(value: Operand) -> Expr:
    if isinstance(value, Expr) and not value.is_bool:
        return value
    if isinstance(value, bool) or not isinstance(value, int | float | Fraction):
        if isinstance(value, str):
            raise ModelError(f"{value!r} is text; write a parameter, or a number in SI units such as 1e-3")
        refuse_tuple(value)
        raise ModelError(f"`{value}` is not a number; a condition stands alone, or joins others with & | ~")
    return node("const", tag=exact(value))


def condition(value: object) -> Expr:
    if isinstance(value, Expr) and value.is_bool:
        return value
    if isinstance(value, bool):
        raise ModelError(f"a condition is Python's own {value}; write a.equals(b) for a == b, or TRUE")
    if not isinstance(value, Expr) and (isinstance(value, str) or callable(value)):
        raise ModelError("a condition is not text or a function; write the expression itself, as in x > 1")
    refuse_tuple(value)
    raise ModelError(f"`{value}` is not a condition; compare it, in parentheses, as in (x > 1) & y")


def refuse_tuple(value: object) -> None:
    if isinstance(value, tuple) and len(value) == 1:
        raise ModelError(f"`{value}` is a tuple; analog() and logic() give one, so write `{value} = ...`")


def negation(operand: Expr) -> Expr:
    if condition(operand).op == "const":
        return FALSE if operand.tag else TRUE
    return operand.args[0] if operand.op == "not" else node("not", (operand,), is_bool=True)


def _junction(op: str, neutral: Expr, operands: Iterable[Expr]) -> Expr:
    kept: dict[Expr, None] = {}
    for each in operands:
        if condition(each).op == op:
            kept |= dict.fromkeys(each.args)
        elif each is not neutral:
            kept[each] = None
    if (deciding := FALSE if neutral is TRUE else TRUE) in kept:
        return deciding
    return node(op, tuple(kept), None, True) if len(kept) > 1 else next(iter(kept), neutral)


def all_of(*conditions: Expr) -> Expr:
    return _junction("and", TRUE, conditions)


def any_of(*conditions: Expr) -> Expr:
    return _junction("or", FALSE, conditions)


def implies(premise: Expr, conclusion: Expr) -> Expr:
    """`premise` is false or `conclusion` is true."""
    return any_of(negation(premise), conclusion)


def at_least(left: Operand, right: Operand) -> Expr:
    first, second = number(left), number(right)
    if first.op == second.op == "const":
        return TRUE if first.tag >= second.tag else FALSE
    return node("ge", (first, second), is_bool=True)


def _arithmetic(op: str, fold: Callable[[Fraction, Fraction], Fraction], *operands: Operand) -> Expr:
    first, second = map(number, operands)
    if first.op == second.op == "const":
        return number(fold(first.tag, second.tag))
    return node(op, (first, second))


def add(left: Operand, right: Operand) -> Expr:
    if number(left) is ZERO or number(right) is ZERO:
        return number(right if number(left) is ZERO else left)
    return _arithmetic("add", operator.add, left, right)


def subtract(left: Operand, right: Operand) -> Expr:
    if number(left) is number(right):
        return ZERO
    return number(left) if number(right) is ZERO else _arithmetic("sub", operator.sub, left, right)


def multiply(left: Operand, right: Operand) -> Expr:
    first, second = number(left), number(right)
    if second.op == "const":
        first, second = second, first
    if first is ZERO or first is ONE:
        return ZERO if first is ZERO else second
    return _arithmetic("mul", operator.mul, first, second)


def divide(left: Operand, right: Operand) -> Expr:
    divisor = number(right)
    if divisor is ZERO:
        raise ModelError(f"`{left}` is divided by zero")
    if divisor.op == "const":
        return multiply(1 / divisor.tag, left)
    return ZERO if number(left) is ZERO else node("div", (number(left), divisor))


def minimum(*values: Operand) -> Expr:
    return reduce(lambda low, value: _arithmetic("min", min, low, value), map(number, values))


def maximum(*values: Operand) -> Expr:
    return reduce(lambda high, value: _arithmetic("max", max, high, value), map(number, values))


def magnitude(value: Operand) -> Expr:
    return maximum(value, -number(value))


def clamp(value: Operand, floor: Operand, ceiling: Operand) -> Expr:
    """`value` kept between two limits. Where they cross, the ceiling wins."""
    return minimum(maximum(value, floor), ceiling)


def ln(value: Operand) -> Expr:
    """The natural logarithm. As with a product, proofs know only its bounds."""
    return node("ln", (number(value),))


def exp(value: Operand) -> Expr:
    return node("exp", (number(value),))


def choose(test: Expr, then: Operand, otherwise: Operand) -> Expr:
    """`then` while `test` holds, and `otherwise` while it does not."""
    is_bool = isinstance(then, Expr) and then.is_bool
    first, second = map(condition if is_bool else number, (then, otherwise))
    if condition(test).op == "const" or first is second:
        return second if test is FALSE else first
    return node("if", (test, first, second), is_bool=is_bool)


ZERO = number(0)
ONE = number(1)

_CONSTRUCTORS: dict[str, Callable[..., Expr]] = {
    "not": negation,
    "and": all_of,
    "or": any_of,
    "ge": at_least,
    "add": add,
    "sub": subtract,
    "mul": multiply,
    "div": divide,
    "min": minimum,
    "max": maximum,
    "if": choose,
}


def rebuild(original: Expr, args: Iterable[Expr]) -> Expr:
    """`original` with other operands, and its constants folded."""
    if constructor := _CONSTRUCTORS.get(original.op):
        return constructor(*args)
    return node(original.op, tuple(args), original.tag, original.is_bool)


def walk(*roots: Expr, skip: Container[Expr] = (), leaves: Container[str] = ()) -> Iterator[Expr]:
    """Every node under `roots` once, operands before their users.

    Nodes in `skip` are passed over whole, and those whose operator is in `leaves` are not entered.
    """
    seen: set[Expr] = set()
    operands = iter(roots)
    users: list[tuple[Expr, Iterator[Expr]]] = []
    while True:
        for current in operands:
            if current not in seen and current not in skip:
                seen.add(current)
                if current.args and current.op not in leaves:
                    users.append((current, operands))
                    operands = iter(current.args)
                    break
                yield current
        else:
            if not users:
                return
            current, operands = users.pop()
            yield current


def leaf_names(op: str, *roots: Expr) -> list[str]:
    """The pins, or the parameters, that `roots` mention."""
    return [each.tag for each in walk(*roots) if each.op == op]


class Substitution:
    """Replaces nodes in any number of expressions, sharing the work between them."""

    def __init__(self, replacements: Mapping[Expr, Expr]) -> None:
        self._done = dict(replacements)

    def __call__(self, root: Expr) -> Expr:
        done = self._done
        if root in done:
            return done[root]
        for current in walk(root, skip=done):
            done[current] = rebuild(current, [done[arg] for arg in current.args]) if current.args else current
        return done[root]


def substitute(root: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    return Substitution(replacements)(root)
