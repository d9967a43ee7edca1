"""The chips and boards under consideration: every value within its limits, less what the user has set."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from backlit.datasheet.intervals import Interval, evaluate
from backlit.datasheet.sheet import CORNERS, Datasheet, Quantity
from backlit.datasheet.ties import Tie as Tie
from backlit.datasheet.ties import Values as Values
from backlit.datasheet.ties import fit
from backlit.errors import BacklitError, ModelError, located, match_name
from backlit.language.expr import Expr, leaf_names, substitute
from backlit.language.names import parameter
from backlit.units import decimal_text, format_value, parse_value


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
        self._solved: list[Tie] = []
        """The same ties, over the parameters that follow from no others."""
        self._typical = self._corner("typ")
        self._contradictions: list[str] = []
        rows = {name: row.equals for name, row in sheet.parameters.items() if row.equals is not None}
        for name, equals in rows.items():
            self._tie(Tie(name, equals, *self.ranges[name]))

    def require_consistent(self) -> None:
        """A run can leave out a row that contradicts others, with a warning. A proof cannot."""
        for text in (Space(self.sheet) if self.pinned else self)._contradictions:
            raise ModelError(f"in parameters.toml, {text}; correct a row, or make the choice a reading")

    def corner(self, corner: str = "typ") -> Values:
        """Every parameter at one corner, as far as the ties allow, on the default board."""
        return self.chip(self._corner(match_name(corner, CORNERS, "corner")))

    def chip(self, wanted: Mapping[str, Fraction]) -> Values:
        """The values nearest to `wanted` that the limits and ties allow. The rest are typical."""
        start = self._corner("typ") | self.within(wanted)
        values = fit(self._solved, self.ranges, start)
        if values is None:
            values = start | {name: self._typical[name] for tie in self._solved for name in tie.members}
        return values | self.within({tie.name: evaluate(tie.expr, values) for tie in self._solved})

    def corners(self, names: Sequence[str]) -> Iterator[Values]:
        """Chips with each of `names` at one of its limits, as far as the ties allow, and all else typical."""
        ends = {name: [end for end in self.ranges[name] if isinstance(end, Fraction)] for name in names}
        bounded = {name: dict.fromkeys(each) for name, each in ends.items() if each}
        for chosen in itertools.product(*bounded.values()):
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

    def _tie(self, written: Tie) -> None:
        tie = replace(written, expr=self._independent(written.expr, [written.name]))
        if (typical := self._fitted([*self._solved, tie])) is not None:
            self.ties.append(written)
            self._solved.append(tie)
            self._typical = typical
            return
        rivals = list(self._solved)
        for each in self._solved:
            if self._fitted([*(fewer := [other for other in rivals if other is not each]), tie]) is None:
                rivals = fewer
        rows = [self.sheet.parameters[each.name] for each in (*rivals, tie)]
        limits = [f"{row.name} ({row.range_text()})" for row in rows]
        members = " and ".join(dict.fromkeys(name for each in (*rivals, tie) for name in each.members))
        if given := [row for row in rows if row.name in self.pinned]:
            others = "".join(f" and those of {row.name}" for row in rows if row is not given[0])
            value = f"{decimal_text(self.pinned[given[0].name])} {given[0].unit}".strip()
            raise BacklitError(
                f"{given[0].name} follows from {members}, which cannot give exactly {value} "
                f"within their limits{others}; set those instead"
            )
        if self.pinned:
            self.warnings.append(f"with these values {tie.name} is outside {rows[-1].range_text()}")
            return
        verb = "contradict each other, given" if rivals else "contradicts"
        self._contradictions.append(f"{' and '.join(limits)} {verb} the limits of {members}")
        self.warnings.append(f"{self._contradictions[-1]}, so {tie.name} is left out")

    def _fitted(self, ties: Sequence[Tie]) -> Values | None:
        attempts = (fit(ties, self.ranges, self._corner(corner)) for corner in ("typ", "min", "max"))
        return next((each for each in attempts if each is not None), None)

    def _independent(self, expr: Expr, path: list[str]) -> Expr:
        """`expr` with each row that follows from others replaced by those."""
        meanings = {}
        for name in leaf_names("param", expr):
            if name in path:
                raise ModelError(f"in parameters.toml, {' equals '.join([*path, name])}; drop one `equals`")
            if name not in self.ranges:
                raise ModelError(f"{path[-1]} needs {name}, which is not on this board; give it in `at`")
            if (equals := self.sheet.quantities[name].equals) is not None:
                meanings[parameter(name)] = self._independent(equals, [*path, name])
        return substitute(expr, meanings)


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
