"""The least, typical and greatest value of each formula and product of parameters in a statement."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from backlit.errors import BacklitError
from backlit.language.expr import Expr, leaf_names, walk
from backlit.language.shorthand import spelled_out
from backlit.language.temporal import TEMPORAL_OPS
from backlit.statements.spread import Spread
from backlit.statements.writing import BASE_UNITS, Writer, is_term, operands
from backlit.system.system import System
from backlit.units import DIMENSIONS, Dimension, format_value

_MOVING = TEMPORAL_OPS | {"pin", "applied", "forced", "var", "state"}
_UNITS = {dimension: unit for unit, dimension in DIMENSIONS.items()}


@dataclass(frozen=True)
class Number:
    """Over every chip, on one board. An end is None where the datasheet gives no limit."""

    name: str
    unit: str
    min: float | None
    typ: float
    max: float | None
    text: str
    """The three, in words."""


class Numbers:
    """On the system's board: what is not set takes its default."""

    def __init__(self, system: System, write: Writer) -> None:
        self._system, self._write, self._sheet = system, write, system.sheet
        self._known: dict[Expr, Number | None] = {}

    def __call__(self, *shown: Expr, rows: bool = False) -> list[Number]:
        """With `rows`, the plain parameters and board values come too, and last."""
        found = [each for expr in shown for each in _steady_values(expr)]
        found += [each for each in walk(*found) if each.op == "param"]
        is_row = {each: each.op == "param" and each.tag not in self._sheet.formulas for each in found}
        wanted = sorted((each for each in is_row if rows or not is_row[each]), key=is_row.__getitem__)
        return [number for each in wanted if (number := self.of(each))]

    def of(self, value: Expr) -> Number | None:
        """None if it moves, is a bare number, or needs a component that is not fitted."""
        if value not in self._known:
            try:
                self._known[value] = self._number(value) if _is_steady(value) else None
            except BacklitError:
                self._known[value] = None
        return self._known[value]

    @cached_property
    def _spread(self) -> Spread:
        return Spread(self._system.space)

    def _number(self, value: Expr) -> Number:
        bound = self._system.bind(spelled_out(value))
        ends = self._spread.ends(bound)
        low, high = (float(end) if isinstance(end, Fraction) else None for end in ends)
        dimension = self._write.used_as(value)
        name, unit = self._write(value, dimension), _unit(dimension or DIMENSIONS[""])
        typical = float(self._spread.typical(bound))
        return Number(name, unit, low, typical, high, _in_words(unit, low, typical, high))


def _unit(dimension: Dimension) -> str:
    powers = zip(BASE_UNITS, dimension, strict=True)
    return _UNITS.get(dimension, "·".join(f"{unit}^{n}".removesuffix("^1") for unit, n in powers if n))


def _in_words(unit: str, *values: float | None) -> str:
    def spelt(value: float | None) -> str:
        if value is None:
            return ""
        return format_value(value, unit) if unit in DIMENSIONS else f"{value:.4g} {unit}"

    low, typical, high = map(spelt, values)
    if low == high:
        return typical if low else f"typically {typical}"
    span = f"{low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}"
    return f"{span}, typically {typical}"


def _is_steady(value: Expr) -> bool:
    if value.is_bool or any(each.op in _MOVING for each in walk(value)):
        return False
    return bool(leaf_names("param", value))


def _steady_values(expr: Expr) -> Iterator[Expr]:
    """The largest parts that depend on the chip and the board alone, less a sign or a margin of rounding."""
    if not _is_steady(expr):
        for each in operands(expr):
            yield from _steady_values(each)
    elif expr.op == "mul" and expr.args[0].op == "const" and abs(abs(expr.args[0].tag) - 1) <= 0.001:
        yield from _steady_values(expr.args[1])
    else:
        yield expr
        if not is_term(expr):
            yield from (each for each in walk(expr, leaves=("spelled",)) if is_term(each))
