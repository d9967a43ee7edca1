"""The working of one design: components chosen in turn, with their figures and checks over all tolerances."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy

from backlit.equations.book import Variable
from backlit.equations.notation import Relation, Term, common, split
from backlit.equations.numeric import evaluate, names_in
from backlit.equations.scope import Scope
from backlit.equations.series import Rounding, preferred
from backlit.equations.spread import extremes, ties_of
from backlit.errors import ModelError, located
from backlit.units import format_value

Level = Literal["rating", "limit", "advice"]
"""A rating fails at any corner; a limit fails at typical values, and warns at a corner; advice only warns."""

_ROUNDING = 1e-9
_MISSED = 0.2
"""A figure this far from its requirement has missed it by more than a step of E12 explains."""


@dataclass(frozen=True)
class Stock:
    """What one kind of component is bought in."""

    series: str
    tolerance: float


@dataclass(frozen=True)
class Component:
    name: str
    value: float
    unit: str
    ideal: float
    """Before it was snapped to `series`."""
    series: str | None
    tolerance: float
    rule: str
    text: str


@dataclass(frozen=True)
class Figure:
    name: str
    min: float
    typ: float
    max: float
    unit: str
    required: float | None
    text: str


@dataclass(frozen=True)
class DesignCheck:
    id: str
    verdict: Literal["pass", "warning", "fail"]
    text: str
    detail: str


class Stopped(Exception):
    """A check has failed without which the later steps mean nothing."""


class Worksheet:
    """Each step takes text in the notation of the equations; keywords put other text in for symbols.

    A requirement's name means its value until a figure or component takes the name; `want.NAME` always does.
    """

    def __init__(
        self,
        scope: Scope,
        wanted: Mapping[str, float],
        pinned: Mapping[str, float],
        stock: Mapping[str, Stock],
    ) -> None:
        self.part = scope.part.name
        self.components: list[Component] = []
        self.figures: list[Figure] = []
        self.checks: list[DesignCheck] = []
        self.parameters: set[str] = set()
        """Those that some step has used."""
        self._scope, self._wanted, self._pinned, self._stock = scope, wanted, pinned, stock
        self._ties = ties_of(scope)
        self._meanings: dict[sympy.Symbol, sympy.Expr] = {}
        self._nominal: dict[str, float] = {}
        self._ranges: dict[str, tuple[float, float]] = {}
        for name, each in scope.variables.items():
            if each.limits and each.example is not None:
                self._nominal[name] = pinned.get(name, each.example)
                self._ranges |= {} if name in pinned else {name: each.limits}
        for name, value in wanted.items():
            scope.variables[f"want_{name}"] = scope.variables[name]
            self._nominal[f"want_{name}"] = value
            self._meanings[scope.name(name).expr] = scope.name(f"want_{name}").expr

    def holds(self, relation: str, **at: str) -> bool:
        """Whether an inequality is true at typical values."""
        parsed = self._relation(relation, at)
        return parsed.holds(self._rounded(parsed, evaluate(parsed.difference, self._nominal)))

    def require(self, id: str, text: str, relation: str, **at: str) -> None:
        """A limit without which there is no design."""
        self._judge(id, text, relation, at, "limit", ranges={})
        if self.checks[-1].verdict == "fail":
            raise Stopped
        self.checks.pop()

    def check(self, id: str, text: str, relation: str, level: Level = "limit", /, **at: str) -> None:
        self._judge(id, text, relation, at, level, self._ranges)

    def within(self, id: str, text: str, expression: str, row: str, level: Level = "limit", /) -> None:
        """`expression` should lie between the limits of a parameter or a rating."""
        self.check(f"{id}-min", text, f"{expression} >= min.{row}", level)
        self.check(f"{id}-max", text, f"{expression} <= max.{row}", level)

    def let(self, name: str, expression: str, **at: str) -> None:
        """Give a symbol a meaning for the later steps."""
        self._bind(name, self._term(expression, at), "")

    def varies(self, name: str, low: str, typical: str, high: str) -> None:
        """An operating condition that has a range, which every corner then covers."""
        self.require(f"{name}-order", "The range is in order.", f"{low} <= {typical}")
        self.require(f"{name}-order", "The range is in order.", f"{typical} <= {high}")
        least, value, most = (
            evaluate(self._term(each, {}).expr, self._nominal) for each in (low, typical, high)
        )
        self._leaf(name, value, (least, most))

    def component(self, name: str, expression: str, snap: Rounding | None = "nearest", /, **at: str) -> None:
        """Size a component at typical values and snap it to its series; None is for a part wound to order."""
        term = self._term(expression, at)
        with located(name):
            common(term, self._scope.name(name))
        each = self._scope.variables[name]
        value = ideal = evaluate(term.expr, self._nominal)
        stock = self._stock.get(each.unit, Stock("", 0))
        series = stock.series if snap and stock.series and name not in self._pinned else None
        if name in self._pinned:
            value, expression = self._pinned[name], "set"
            ideal = value if math.isnan(ideal) else ideal
        elif math.isnan(ideal) or each.objection(ideal):
            outcome = "has no value" if math.isnan(ideal) else f"is {format_value(ideal, each.unit)}"
            self._stop(name, f"{name} can be built.", f"{expression} {outcome}")
        elif snap and series and ideal:
            value = self._snapped(name, ideal, series, snap)
        else:
            # As many digits as a board file keeps.
            value = float(f"{ideal:.12g}")
        self._leaf(name, value, (value * (1 - stock.tolerance), value * (1 + stock.tolerance)))
        self.components.append(
            Component(
                self._board_name(name),
                value,
                each.unit,
                ideal,
                series,
                stock.tolerance,
                expression,
                each.text,
            )
        )
        self._check_range(name, value)

    def figure(self, name: str, expression: str, text: str = "", /, **at: str) -> None:
        """A result, as min, typ and max. `text` is needed unless the symbol is declared."""
        term = self._term(expression, at)
        self._bind(name, term, text)
        each = self._scope.variables[name]
        low, high = extremes(term.expr, self._nominal, self._ranges, self._ties)
        typical = evaluate(term.expr, self._nominal)
        if math.isnan(low + typical):
            self._stop(name, f"{name} has a value at every corner.", f"{expression} has none at one")
        self.figures.append(
            Figure(name, low, typical, high, each.unit, self._wanted.get(name), text or each.text)
        )
        if name in self._wanted and abs(typical - self._wanted[name]) > _MISSED * abs(self._wanted[name]):
            detail = " against ".join(
                format_value(value, each.unit) for value in (typical, self._wanted[name])
            )
            self.checks.append(
                DesignCheck(f"{name}-met", "warning", f"{name} is near its requirement.", detail)
            )

    def _term(self, text: str, at: Mapping[str, str]) -> Term:
        with located(f"{self.part} design, in {text!r}"):
            renamed = {name: each.replace("want.", "want_") for name, each in at.items()}
            term = self._scope.term(text.replace("want.", "want_"), renamed)
            expr = term.expr.xreplace(self._meanings)
            if missing := [name for name in names_in(expr) if name not in self._nominal]:
                raise ModelError(f"no earlier step gives {', '.join(missing)}")
        self.parameters |= {name for name in names_in(expr) if self._scope.variables[name].limits}
        return Term(expr, term.powers)

    def _relation(self, text: str, at: Mapping[str, str]) -> Relation:
        left, sign, right = split(text)
        if sign in "=≈":
            raise ModelError(f"{text!r} must be an inequality")
        return Relation(self._term(left, at), sign, self._term(right, at))

    def _bind(self, name: str, term: Term, text: str) -> None:
        self._scope.variables.setdefault(name, Variable(name, text, term.unit, "signed", None))
        with located(name):
            common(term, self._scope.name(name))
        self._meanings[self._scope.name(name).expr] = term.expr

    def _leaf(self, name: str, value: float, span: tuple[float, float]) -> None:
        self._meanings.pop(self._scope.name(name).expr, None)
        self._nominal[name], self._ranges[name] = value, span

    def _stop(self, name: str, text: str, detail: str) -> None:
        self.checks.append(DesignCheck(f"{name}-exists", "fail", text, detail))
        raise Stopped

    def _rounded(self, relation: Relation, difference: float) -> float:
        scale = abs(evaluate(relation.left.expr, self._nominal))
        return 0 if abs(difference) <= _ROUNDING * scale else difference

    def _judge(
        self,
        id: str,
        text: str,
        written: str,
        at: Mapping[str, str],
        level: Level,
        ranges: Mapping[str, tuple[float, float]],
    ) -> None:
        relation = self._relation(written, at)
        left, right = (evaluate(side.expr, self._nominal) for side in (relation.left, relation.right))
        low, high = extremes(relation.difference, self._nominal, ranges, self._ties)
        worst = self._rounded(relation, high if "<" in relation.sign else low)
        typical_holds = relation.holds(self._rounded(relation, left - right))
        first, second, margin = (
            "no value" if math.isnan(each) else format_value(each, relation.unit)
            for each in (left, right, abs(worst))
        )
        detail = f"{written}: {first} against {second}"
        if low < high:
            detail += (
                f", and {margin} {'to spare' if relation.holds(worst) else 'beyond it'} at the worst corner"
            )
        failed = not relation.holds(worst) if level == "rating" else not typical_holds and level == "limit"
        verdict: Literal["pass", "warning"] = "pass" if relation.holds(worst) else "warning"
        self.checks.append(DesignCheck(id, "fail" if failed else verdict, text, detail))

    def _board_name(self, name: str) -> str:
        return next((old for old, new in self._scope.book.renamed.items() if new == name), name)

    def _span(self, name: str) -> tuple[float, float]:
        row = self._scope.sheet.board.get(self._board_name(name))
        low, high = (row.low, row.high) if row else (None, None)
        return float(low or 0) * (1 - _ROUNDING), math.inf if high is None else float(high) * (1 + _ROUNDING)

    def _snapped(self, name: str, ideal: float, series: str, rounding: Rounding) -> float:
        """Snapping does not take a value out of its range if the neighbour on the other side is within it."""
        low, high = self._span(name)
        value = preferred(ideal, series, rounding)
        if low <= ideal <= high and not low <= value <= high:
            other = preferred(ideal, series, "up" if value < low else "down")
            return other if low <= other <= high else value
        return value

    def _check_range(self, name: str, value: float) -> None:
        sheet = self._scope.sheet
        if row := sheet.board.get(self._board_name(name)):
            low, high = self._span(name)
            is_printed = (row.min if value < low else row.max) is not None
            verdict: Literal["fail", "warning"] = "fail" if is_printed else "warning"
            self.checks.append(
                DesignCheck(
                    f"{row.name}-range",
                    "pass" if low <= value <= high else verdict,
                    f"{row.name} is in its {'recommended' if is_printed else 'assumed'} range.",
                    f"{format_value(value, row.unit)} against {row.range_text()} ({sheet.cite(row.section)})",
                )
            )
