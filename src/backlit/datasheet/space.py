"""The chips and boards under consideration: every value within its limits, less what the user has set."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from backlit.datasheet.intervals import Interval, evaluate, round_digits
from backlit.datasheet.sheet import CORNERS, Datasheet, Quantity
from backlit.errors import BacklitError, located, match_name
from backlit.language.expr import Expr, walk
from backlit.units import format_value, parse_value

Values = dict[str, Fraction]
"""One chip on one board: a value for each parameter and each fitted component."""

_BISECTIONS = 50


@dataclass(frozen=True)
class Tie:
    """A table row that limits a combination of other parameters, such as on minus off."""

    name: str
    expr: Expr
    low: Fraction | float
    high: Fraction | float

    @property
    def members(self) -> list[str]:
        return [leaf.tag for leaf in walk(self.expr) if leaf.op == "param"]

    def excess(self, values: Values) -> Fraction | float:
        """How far above (or, if negative, below) its limits the combination is."""
        value: Fraction = evaluate(self.expr, values)
        if self.low == self.high and math.isclose(value, self.low):
            return 0
        return value - min(max(value, self.low), self.high)


class Space:
    def __init__(self, sheet: Datasheet, settings: Mapping[str, object] | None = None) -> None:
        self.sheet = sheet
        self.warnings: list[str] = []
        self.pinned = read_settings(sheet, settings or {})
        self.ranges: dict[str, Interval] = {}
        for name, quantity in sheet.quantities.items():
            if name in self.pinned:
                self._check(quantity)
                self.ranges[name] = (self.pinned[name], self.pinned[name])
            elif quantity.nominal is not None:
                self.ranges[name] = _limits(quantity)
        self.ties: list[Tie] = []
        for name, quantity in sheet.parameters.items():
            if quantity.equals is not None:
                self._tie(Tie(name, quantity.equals, *self.ranges[name]))

    def corner(self, corner: str = "typ") -> Values:
        """Every parameter at one corner, as far as the ties allow, on the default board."""
        return self.chip(self._corner(match_name(corner, CORNERS, "corner")))

    def chip(self, wanted: Mapping[str, Fraction]) -> Values:
        """The values nearest to `wanted` that the ties allow. The rest are typical."""
        values = (
            self._corner("typ") | {name: wanted[name] for name in wanted if name in self.ranges} | self.pinned
        )
        for tie in self.ties:
            if not self._mend(tie, values):
                raise BacklitError(f"no chip within the limits of {tie.name} has these values")
        return values | {tie.name: evaluate(tie.expr, values) for tie in self.ties}

    def corners(self, names: Sequence[str]) -> Iterator[Values]:
        """Chips with each of `names` at one of its limits, as far as the ties allow, and all else typical."""
        ends = {name: [end for end in self.ranges[name] if isinstance(end, Fraction)] for name in names}
        bounded = {name: dict.fromkeys(each) for name, each in ends.items() if each}
        for chosen in itertools.product(*bounded.values()):
            with suppress(BacklitError):
                yield self.chip(dict(zip(bounded, chosen, strict=True)))

    def within(self, wanted: Mapping[str, Fraction]) -> Values:
        """Each of the values that this space has, moved into its range."""
        ranges = {name: self.ranges[name] for name in wanted if name in self.ranges}
        return {name: Fraction(min(max(wanted[name], low), high)) for name, (low, high) in ranges.items()}

    def _corner(self, corner: str) -> Values:
        values = {}
        for name in self.ranges.keys() - self.pinned.keys():
            quantity = self.sheet.quantities[name]
            end = {"min": quantity.low, "max": quantity.high}.get(corner)
            values[name] = quantity.nominal if end is None or name in self.sheet.board else end
        return {name: value for name, value in values.items() if value is not None} | self.pinned

    def _check(self, quantity: Quantity) -> None:
        low, high = _limits(quantity)
        value = self.pinned[quantity.name]
        if quantity.needs and quantity.needs not in self.pinned:
            raise BacklitError(f"{quantity.name} is in series with {quantity.needs}; set that too")
        if not low <= value <= high:
            origin = "assumed" if quantity.assumption else self.sheet.cite(quantity.section)
            self.warnings.append(
                f"{quantity.name} = {format_value(value, quantity.unit)} is outside "
                f"{quantity.range_text()} ({origin})"
            )

    def _tie(self, tie: Tie) -> None:
        if self._mend(tie, self._corner("typ")):
            self.ties.append(tie)
        elif tie.name in self.pinned:
            raise BacklitError(
                f"{tie.name} follows from {' and '.join(tie.members)}, which cannot give "
                f"{format_value(self.pinned[tie.name], self.sheet.unit_of(tie.name))} within their limits; "
                "set those instead"
            )
        else:
            limits = self.sheet.parameters[tie.name].range_text()
            self.warnings.append(f"with these values {tie.name} is outside {limits}")

    def _mend(self, tie: Tie, values: Values) -> bool:
        """Move the tie's free members, the last first, just far enough to satisfy it."""
        for name in reversed(tie.members):
            if tie.excess(values):
                values[name] = self._nearest_fit(tie, values, name)
        return not tie.excess(values)

    def _nearest_fit(self, tie: Tie, values: Values, name: str) -> Fraction:
        sign = 1 if tie.excess(values) > 0 else -1

        def overshoot(value: Fraction) -> Fraction | float:
            return sign * tie.excess(values | {name: value})

        ends = [Fraction(end) for end in self.ranges[name] if math.isfinite(end)]
        bad, good = values[name], min(ends, key=overshoot)
        for _ in range(_BISECTIONS):
            middle = (bad + good) / 2
            bad, good = (middle, good) if overshoot(middle) > 0 else (bad, middle)
        tidy = [round_digits(good, 4, way) for way in (round, math.floor, math.ceil)]
        return next((each for each in tidy if min(ends) <= each <= max(ends) and not overshoot(each)), good)


def read_settings(sheet: Datasheet, settings: Mapping[str, object]) -> Values:
    """Typed board values and parameters, checked, under their proper names."""
    values = {}
    for typed, setting in settings.items():
        if typed.upper() in sheet.formulas:
            formula = sheet.formulas[typed.upper()]
            raise BacklitError(f"{formula.name} is computed as {formula.written}; set those values instead")
        name = match_name(typed, sheet.quantities, "board value or parameter")
        quantity = sheet.quantities[name]
        with located(name):
            values[name] = value = parse_value(setting, quantity.unit)
            low = _limits(quantity)[0]
            if value < 0 <= low:
                raise BacklitError(f"{setting} is negative; give its magnitude")
            if value == 0 < low and name in sheet.board:
                raise BacklitError(f"0 is not usable; give a value from {quantity.range_text()}")
    return values


def _limits(quantity: Quantity) -> Interval:
    return (
        -math.inf if quantity.low is None else quantity.low,
        math.inf if quantity.high is None else quantity.high,
    )
