"""Every level that the model and the tables put on each signal, and how far apart two of them can be."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from backlit.datasheet.intervals import bounds, evaluate
from backlit.datasheet.sheet import Datasheet
from backlit.datasheet.space import Space, Values
from backlit.language.expr import ZERO, Expr, leaf_names, node, number, substitute
from backlit.language.names import parameter
from backlit.system.landmarks import landmarks
from backlit.system.system import System
from backlit.units import format_value

_FAR = 10**6
_MOST_VARIED = 9

Setting = dict[str, str]
"""For each pin that adjusts a level, `low` or `high`."""


@dataclass(frozen=True)
class Level:
    signal: str
    name: str
    """Short and stable: the rows that it is made of."""
    text: str
    kind: str
    """As a landmark's, or `range`, or `absolute`."""
    expr: Expr
    sections: tuple[str, ...]
    side: int = 0
    """1 for the top of a range or rating, and -1 for its foot."""


@dataclass(frozen=True)
class Meeting:
    """A chip on which one level is as far past the other as it gets."""

    chip: Values
    setting: Setting
    first: Fraction
    second: Fraction
    varied: list[str]
    assumed: list[str]
    """The assumed limits without which they do not meet."""


def levels(system: System) -> list[Level]:
    sheet = system.sheet
    marks = [(each.signal, each.level, str(each.kind)) for each in landmarks(system)]
    found: list[Level] = []
    for name, quantity in sheet.parameters.items():
        for kind, pin in quantity.level_on:
            if kind == "range":
                found += _ends(pin, name, "range", quantity.min, quantity.max, quantity.section)
            else:
                marks.append((pin, parameter(name), kind))
    for signal, expr, kind in dict.fromkeys(marks):
        if (names := leaf_names("param", expr)) and _is_bounded(sheet.expanded(expr), system.space):
            rows = [(sheet.quantities | sheet.formulas)[name] for name in names]
            sign = "-" * (expr.op == "mul" and expr.args[0] is number(-1))
            sections = tuple(row.section for row in rows)
            found.append(
                Level(signal, sign + "+".join(names), str(expr), kind, sheet.expanded(expr), sections)
            )
    for name, rating in sheet.ratings.items():
        kind = "absolute" if rating.kind == "absolute maximum" else "range"
        top: Expr | Fraction | None = rating.max
        if rating.max_above and rating.max is not None:
            top = None if rating.max_above in sheet.pins else sheet.meaning(rating.max_above) + rating.max
        for pin in sheet.pins.keys() & {*rating.applies_to, *rating.also_on}:
            found += _ends(pin, name, kind, rating.min, top, rating.section)
    return sorted(found, key=lambda level: list(sheet.pins).index(level.signal))


def _ends(
    pin: str, name: str, kind: str, low: Fraction | None, high: Expr | Fraction | None, section: str
) -> Iterator[Level]:
    for side, word, end in ((-1, "foot", low), (1, "top", high)):
        if end is not None and (number(end) is not ZERO or kind == "absolute"):
            yield Level(pin, f"{name}.{word}", f"the {word} of {name}", kind, number(end), (section,), side)


def settings(*exprs: Expr) -> list[Setting]:
    pins = leaf_names("pin", *exprs)
    return [dict(zip(pins, ends, strict=True)) for ends in product(("high", "low"), repeat=len(pins))]


def adjusted(expr: Expr, setting: Setting, far: int = _FAR) -> Expr:
    ends = {node("pin", tag=pin): number(far if end == "high" else -far) for pin, end in setting.items()}
    return substitute(expr, ends)


def _is_bounded(expr: Expr, space: Space) -> bool:
    """A level that follows another signal without limit, as a ramp's against a reference, has no order."""
    if not all(name in space.ranges for name in leaf_names("param", expr)):
        return False
    chip = space.corner()
    return all(
        evaluate(adjusted(expr, each), chip) == evaluate(adjusted(expr, each, 2 * _FAR), chip)
        for each in settings(expr)
    )


def typical_gap(first: Level, second: Level, space: Space) -> Fraction:
    gap = first.expr - second.expr
    return Fraction(evaluate(adjusted(gap, settings(gap)[0]), space.corner()))


def reaches(lower: Level, upper: Level, space: Space) -> Meeting | None:
    """A chip on which `lower` is at or above `upper`, if a corner has one. Printed limits come first."""
    gap, sheet = lower.expr - upper.expr, space.sheet
    cases = [(each, adjusted(gap, each)) for each in settings(gap)]
    if all(bounds(case, space.ranges)[1] < 0 for _, case in cases):
        return None
    names = [name for name in leaf_names("param", gap) if len(set(space.ranges[name])) > 1][:_MOST_VARIED]
    for printed_only in (True, False):
        chips = [_as_printed(chip, names, space) if printed_only else chip for chip in space.corners(names)]
        worst, chip, setting = max(
            ((evaluate(case, chip), chip, each) for chip in chips for each, case in cases), key=lambda c: c[0]
        )
        if worst >= 0:
            first, second = (evaluate(adjusted(level.expr, setting), chip) for level in (lower, upper))
            return Meeting(
                chip, setting, first, second, names, [n for n in names if _is_assumed(n, chip, sheet)]
            )
    return None


def _is_assumed(name: str, chip: Values, sheet: Datasheet) -> bool:
    row = sheet.quantities[name]
    printed = [end for end in (row.min, row.typ, row.max) if end is not None] or [row.nominal or Fraction()]
    return not min(printed) <= chip[name] <= max(printed)


def _as_printed(chip: Values, names: list[str], space: Space) -> Values:
    return space.chip({name: chip[name] for name in names if not _is_assumed(name, chip, space.sheet)})


def values_of(names: list[str], chip: Values, sheet: Datasheet) -> dict[str, str]:
    rows = (sheet.quantities[name] for name in names)
    return {row.name: f"{format_value(chip[row.name], row.unit)} (range {row.range_text()})" for row in rows}
