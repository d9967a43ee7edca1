"""Operators on the past of a run, for properties and claims."""

from backlit.language.expr import TRUE, Expr, Operand, condition, node, number
from backlit.language.shorthand import spelled


def held(state: Expr, seconds: Operand) -> Expr:
    """`state` has been true without a break for at least `seconds`."""
    return node("held", (condition(state), number(seconds)), is_bool=True)


def within(state: Expr, seconds: Operand) -> Expr:
    """`state` is true now, or was less than `seconds` ago."""
    return node("within", (condition(state), number(seconds)), is_bool=True)


def since(state: Expr, event: Expr) -> Expr:
    """`event` was true at some instant, and `state` has been true from that instant until now."""
    return node("since", (condition(state), condition(event)), is_bool=True)


def lately(state: Expr, event: Expr, seconds: Operand) -> Expr:
    """As `since`, for an `event` that is true now or was less than `seconds` ago."""
    return spelled("lately", since(state, event) & within(state & event, seconds), state, event, seconds)


def rose(state: Expr) -> Expr:
    """`state` became true at this instant."""
    return node("rose", (condition(state),), is_bool=True)


def fell(state: Expr) -> Expr:
    """`state` became false at this instant."""
    return rose(~condition(state))


def before(state: Expr) -> Expr:
    """`state` was true just before this instant."""
    return spelled("before", fell(state) | (state & ~rose(state)), state)


def count(event: Expr, reset: Expr) -> Expr:
    """The times that `event` has become true since `reset` was last true."""
    return node("count", (condition(event), condition(reset)))


def net_count(up: Expr, down: Expr, reset: Expr) -> Expr:
    """As `count`, less one each time that `down` has become true, but never under 0."""
    return node("count", (condition(up), condition(reset), condition(down)))


def duration(state: Expr) -> Expr:
    """The seconds for which `state` has been true without a break; 0 while it is false."""
    return node("duration", (condition(state),))


def value_at(value: Operand, event: Expr) -> Expr:
    """What `value` was when `event` last became true; 0 before that."""
    return node("value_at", (number(value), condition(event)))


def change(value: Operand, phase: Expr) -> Expr:
    """How far `value` has moved since `phase` last became true."""
    return spelled("change", number(value) - value_at(value, phase), value, phase)


def width(state: Expr) -> Expr:
    """The seconds for which `state` was true, in its last whole pulse; 0 before that."""
    return spelled("width", value_at(duration(~rose(state)), fell(state)), state)


def period(state: Expr) -> Expr:
    """The seconds between the last two rises of `state`; 0 before there have been two."""
    cycle = duration(~fell(state)) + width(state)
    return spelled("period", value_at(cycle, rose(state) & since(TRUE, fell(state))), state)


def slope(value: Operand) -> Expr:
    """How fast `value` moves just after this instant, for each second."""
    return node("slope", (number(value),))


TEMPORAL_OPS = frozenset({"held", "within", "since", "rose", "count", "duration", "value_at"})
