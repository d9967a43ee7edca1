"""What a proof knows about the values that it does not compute: parameters, products and ramp travel."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from backlit.datasheet.intervals import End, bounds, outward, product
from backlit.datasheet.space import Space
from backlit.language.expr import ONE, TRUE, ZERO, Expr, all_of, choose, implies, node, rebuild
from backlit.system.crossings import RATE_GRID, TICK
from backlit.system.observers import VOLTAGE_STEP
from backlit.system.shapes import is_linear, is_static

UNKNOWN_OPS = frozenset({"var", "param", "opaque", "travel", "truncate"})
"""The leaves of a solver's formula."""

_INPUT_LEVELS = [sign * Fraction(10) ** power for sign in (1, -1) for power in (-2, -1, 0, 1, 2)] + [
    Fraction()
]


def unknowns(*roots: Expr, seen: set[Expr] | None = None) -> list[Expr]:
    """The leaves under `roots`, and under the arguments that their facts mention, less those `seen`."""
    seen = set() if seen is None else seen
    leaves = []
    pending = list(reversed(roots))
    while pending:
        if (current := pending.pop()) not in seen:
            seen.add(current)
            if current.op in UNKNOWN_OPS:
                leaves.append(current)
            if current.op != "opaque":
                pending += reversed(current.args[::2] if current.op == "travel" else current.args)
    return leaves


def travel(rate: Expr, seconds: Expr, space: Space, gain: Expr = ONE) -> Expr:
    """How far a ramp moves in `seconds` at `gain` times `rate`, as a linear term."""

    def part(operand: Expr, factor: Expr = gain) -> Expr:
        return travel(operand, seconds, space, factor)

    match rate.op, rate.args:
        case _ if rate is ZERO:
            return ZERO
        case _ if is_static(rate):
            return node("travel", (ONE, rate * gain, seconds))
        case "if", (test, then, otherwise):
            return choose(test, part(then), part(otherwise))
        case _ if is_linear(rate) and rate.op not in ("min", "max"):
            return node("travel", (rate, gain, seconds))
        case "add" | "sub", operands:
            return rebuild(rate, map(part, operands))
        case "min" | "max", operands if bounds(gain, space.ranges)[0] >= 0:
            return rebuild(rate, map(part, operands))
        case "mul", (factor, operand) if is_static(factor):
            return part(operand, gain * factor)
        case "mul", (operand, factor) if is_static(factor):
            return part(operand, gain * factor)
        case "div", (operand, divisor) if is_static(divisor):
            return part(operand, gain / divisor)
    return node("travel", (node("opaque", (rate,)), gain, seconds))


def facts(roots: Iterable[Expr], space: Space, seen: set[Expr] | None = None) -> list[Expr]:
    """Everything that is assumed of the unknowns under `roots`."""
    leaves = unknowns(*roots, seen=seen)
    if not leaves:
        return []
    ties = [tie for tie in space.ties if is_linear(tie.expr) and set(unknowns(tie.expr)) & set(leaves)]
    known = [_between(tie.expr, tie.low, tie.high) for tie in ties]
    for leaf in dict.fromkeys([*leaves, *unknowns(*(tie.expr for tie in ties))]):
        known += _known_of(leaf, space)
    return [fact for fact in known if fact is not TRUE]


@lru_cache(maxsize=4096)
def _known_of(leaf: Expr, space: Space) -> tuple[Expr, ...]:
    return tuple(_facts_of(leaf, space))


def _facts_of(leaf: Expr, space: Space) -> Iterator[Expr]:
    match leaf.op, leaf.args:
        case "param", _:
            yield _between(leaf, *space.ranges[leaf.tag])
        case "opaque", _:
            yield _between(leaf, *outward(bounds(leaf, space.ranges), TICK))
        case "truncate", (voltage,):
            yield _between(leaf - voltage, -VOLTAGE_STEP, VOLTAGE_STEP)
        case "travel", (level, gain, seconds):
            gains = bounds(gain, space.ranges)
            if level is ONE:
                yield _between(leaf, *outward(gains, RATE_GRID), seconds)
                return
            # A product of two unknowns, bounded in steps.
            for step in _INPUT_LEVELS:
                for test, side in ((level >= step, (step, math.inf)), (level <= step, (-math.inf, step))):
                    yield implies(test, _between(leaf, *outward(product(side, gains), RATE_GRID), seconds))


def _between(value: Expr, low: End, high: End, scale: Expr = ONE) -> Expr:
    return all_of(
        value >= low * scale if math.isfinite(low) else TRUE,
        value <= high * scale if math.isfinite(high) else TRUE,
    )
