"""The minimum, typical and maximum of each parameter, board value, formula and rating, as text."""

from dataclasses import dataclass
from fractions import Fraction

from backlit.datasheet.sheet import Formula, Quantity, Rating
from backlit.datasheet.space import Space
from backlit.language.expr import Expr, leaf_names
from backlit.statements.spread import Spread
from backlit.units import format_value


@dataclass(frozen=True)
class Limit:
    text: str = ""
    """Empty if there is none."""
    assumed: bool = False


@dataclass(frozen=True)
class Limits:
    name: str
    text: str
    min: Limit
    typ: Limit
    max: Limit

    @property
    def ends(self) -> dict[str, Limit]:
        return {"min": self.min, "typ": self.typ, "max": self.max}

    @property
    def summary(self) -> str:
        given = [
            f"{word} {end.text}{' (assumed)' * end.assumed}" for word, end in self.ends.items() if end.text
        ]
        return f"{self.text.rstrip('.')}: {', '.join(given)}" if given else self.text


def limits_of(space: Space) -> dict[str, Limits]:
    sheet, spread = space.sheet, Spread(space)
    return {
        **{name: _rating(each) for name, each in sheet.ratings.items()},
        **{name: _quantity(each, on_board=name in sheet.board) for name, each in sheet.quantities.items()},
        **{name: _formula(each, space, spread) for name, each in sheet.formulas.items()},
    }


def least_time(seconds: Expr, space: Space) -> str:
    """On the default board. Empty if there is no such time."""
    known = set(leaf_names("param", seconds)) <= space.ranges.keys() and not leaf_names("pin", seconds)
    least = Spread(space).ends(seconds)[0] if known else 0
    return format_value(least, "s", 3) if least > 0 else ""


def _limit(value: Fraction | float | None, unit: str, assumed: bool = False, digits: int = 5) -> Limit:
    if not isinstance(value, Fraction):
        return Limit()
    return Limit(format_value(value, unit, digits).replace("-", "−"), assumed)


def _quantity(row: Quantity, on_board: bool) -> Limits:
    """A board value's `typ` is its default. A typical value that is only a midpoint is left out."""
    low = _limit(row.low, row.unit, assumed=row.min is None)
    high = _limit(row.high, row.unit, assumed=row.max is None)
    if on_board or row.typ is not None:
        return Limits(row.name, row.text, low, _limit(row.nominal, row.unit), high)
    given = [end for end in (row.min, row.max) if end is not None]
    given = given or [end for end in (row.low, row.high) if end is not None]
    is_midpoint = bool(given) and row.nominal == sum(given) / len(given)
    typical = Limit() if is_midpoint else _limit(row.nominal, row.unit, assumed=True)
    return Limits(row.name, row.text, low, typical, high)


def _rating(row: Rating) -> Limits:
    low, typical, high = (_limit(end, row.unit) for end in (row.min, row.typ, row.max))
    if row.max_above and row.max is not None:
        offset = f" {'+' if row.max > 0 else '−'} {format_value(abs(row.max), row.unit)}" if row.max else ""
        high = Limit(row.max_above + offset)
    return Limits(row.name, row.text, low, typical, high)


def _formula(row: Formula, space: Space, spread: Spread) -> Limits:
    """Over every chip, on the default board. It has no value if it needs a component that is not fitted."""
    sheet, names = space.sheet, leaf_names("param", row.expr)
    if not set(names) <= space.ranges.keys():
        return Limits(row.name, row.text, Limit(), Limit(), Limit())
    used = [sheet.parameters[name] for name in names if name in sheet.parameters]
    guessed = any(each.min is None or each.max is None for each in used)
    low, high = (_limit(end, row.unit, guessed, digits=3) for end in spread.ends(row.expr))
    guessed = any(each.typ is None and each.assumption for each in used)
    middle = _limit(spread.typical(row.expr), row.unit, guessed, digits=3)
    return Limits(row.name, row.text, low, middle, high)
