"""A book of equations bound to one part: its names, its limits and the formulas that its model runs on."""

import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from backlit.datasheet.sheet import Quantity
from backlit.equations.book import Book, Domain, Equation, Variable
from backlit.equations.derivation import derive
from backlit.equations.notation import (
    Relation,
    Term,
    common,
    larger,
    parse,
    parse_relation,
    powers_of,
    smaller,
)
from backlit.equations.numeric import Point, evaluate, names_in
from backlit.errors import BacklitError, ModelError, located, match_name, suggestion
from backlit.language.expr import Expr
from backlit.parts import Part

_FORMULA_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "ln": sympy.log,
    "exp": sympy.exp,
    "min": smaller,
    "max": larger,
}


class Scope:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.sheet = part.datasheet
        self.book = part.export("spec", "book", Book, "equations")
        self.variables: dict[str, Variable] = {}
        self.quantities: dict[str, tuple[str, int]] = {}
        """For each parameter and board value: its name here, and the sign that it takes."""
        for name, quantity in self.sheet.quantities.items():
            sign = -1 if f"-{name}" in self.book.renamed else 1
            own = self.book.renamed.get(name if sign > 0 else f"-{name}", name)
            self.quantities[name] = own, sign
            self.variables[own] = _variable(own, sign, quantity, name in self.sheet.board)
        self.variables |= self.book.variables

    @property
    def example(self) -> dict[str, float]:
        return {name: each.example for name, each in self.variables.items() if each.example is not None}

    def equation(self, typed: str) -> Equation:
        equations = self.book.equations
        by_name = equations | {each.word: each for each in equations.values() if each.word}
        name = typed.strip().replace("-", "_")
        return by_name[match_name(f"eq{name}" if name[:1].isdigit() else name, by_name, "equation")]

    def own_names(self, values: Mapping[str, Fraction]) -> dict[str, float]:
        """Values of parameters and board values, under the names that the equations give them."""
        return {
            own: sign * float(values[name])
            for name, (own, sign) in self.quantities.items()
            if name in values and (own not in self.book.variables or name in self.sheet.board)
        }

    def name(self, name: str) -> Term:
        if name not in self.variables:
            raise ModelError(f"there is no symbol {name}; {suggestion(name, self.variables)}")
        each = self.variables[name]
        signed = each.domain in ("signed", "negative")
        symbol = sympy.Symbol(name, real=True) if signed else sympy.Symbol(name, positive=True)
        return Term(symbol, powers_of(each.unit))

    def attribute(self, owner: str, name: str) -> Term:
        if owner == "model":
            formula = self.sheet.formulas[match_name(name, self.sheet.formulas, "formula")]
            return Term(self.from_formula(formula.expr), powers_of(formula.unit))
        if owner in ("min", "typ", "max"):
            return self._limit(owner, name)
        equation = self.equation(name if owner in ("printed", "derived") else owner)
        if owner == "derived":
            return Term(self.derived(equation), self.name(equation.subject).powers)
        if owner == "printed":
            return self.isolate(self.printed(equation), equation.subject)
        return self.isolate(self.used(equation), name)

    def term(self, text: str, at: Mapping[str, str]) -> Term:
        """`text`, with each of `at` put in, in turn."""
        term = parse(text, self)
        for name, replacement in at.items():
            old, new = self.name(name), parse(replacement, self)
            common(old, new)
            term = Term(term.expr.xreplace({old.expr: new.expr}), term.powers)
        return term

    def printed(self, equation: Equation) -> Relation:
        if equation.printed is None:
            raise BacklitError(f"the datasheet does not print {equation.id}; it follows from its tables")
        with located(f"{self.part.name} {equation.id}"):
            return parse_relation(equation.printed, self)

    def used(self, equation: Equation) -> Relation:
        with located(f"{self.part.name} {equation.id}"):
            relation = parse_relation(equation.used, self)
            common(relation.left, relation.right)
            return relation

    def derived(self, equation: Equation) -> sympy.Expr:
        with located(f"{self.part.name} {equation.id}"):
            return self._physical(derive(equation, self), equation.subject)

    def isolate(self, relation: Relation, name: str) -> Term:
        """The closed form of one symbol of `relation`."""
        unknown = self.name(name)
        if relation.left.expr == unknown.expr and name not in names_in(relation.right.expr):
            return Term(relation.right.expr, unknown.powers)
        return Term(self._physical(_solved(relation.difference, unknown.expr), name), unknown.powers)

    def formulas_in(self, text: str, prefix: str = r"model\.") -> dict[str, str]:
        """The model's formulas that `text` rests on, as they are written."""
        found: dict[str, str] = {}
        for name in re.findall(rf"{prefix}(\w+)", text):
            if formula := self.sheet.formulas.get(name):
                found |= {name: formula.written} | self.formulas_in(formula.written, "")
        return found

    def from_formula(self, expr: Expr) -> sympy.Expr:
        if expr.op == "const":
            return sympy.Rational(expr.tag)
        if expr.op == "param":
            own, sign = self.quantities[expr.tag]
            return sign * self.name(own).expr
        if expr.op not in _FORMULA_OPERATIONS:
            raise ModelError(f"`{expr}` is not arithmetic, so an equation cannot use it")
        return _FORMULA_OPERATIONS[expr.op](*map(self.from_formula, expr.args))

    def _physical(self, branches: tuple[sympy.Expr, ...], name: str) -> sympy.Expr:
        if len(branches) > 1:
            example: Point = self.example
            objection = self.variables[name].objection
            branches = tuple(each for each in branches if not objection(evaluate(each, example)))
        if len(branches) != 1:
            raise ModelError(f"there are {len(branches)} physical closed forms for {name}, not one")
        return branches[0]

    def _limit(self, end: str, name: str) -> Term:
        rows = self.sheet.quantities | self.sheet.ratings
        row = rows[match_name(name, rows, "parameter, board value or rating")]
        value = getattr(row, end)
        if value is None and isinstance(row, Quantity):
            value = {"min": row.low, "typ": row.nominal, "max": row.high}[end]
        if value is None:
            raise ModelError(f"{name} has no {end}")
        return Term(sympy.Rational(value), powers_of(row.unit))


@cache
def _solved(difference: sympy.Expr, unknown: sympy.Symbol) -> tuple[sympy.Expr, ...]:
    try:
        return tuple(sympy.solve(difference, unknown, check=False, simplify=False))
    except NotImplementedError:
        return ()


def _variable(name: str, sign: int, quantity: Quantity, on_board: bool) -> Variable:
    known = [each for each in (quantity.low, quantity.nominal, quantity.high) if each is not None]
    low, high = min(sign * each for each in known), max(sign * each for each in known)
    domain: Domain = (
        "positive" if low > 0 else "negative" if high < 0 else "signed" if low else "zero or more"
    )
    example = None if quantity.nominal is None else float(sign * quantity.nominal)
    limits = None if on_board and low != high else (float(low), float(high))
    text = quantity.text if sign > 0 else f"{quantity.text}; its magnitude"
    return Variable(name, text, quantity.unit, domain, example, limits)
