"""Equations as they read on paper, parsed to sympy with their units. Nothing is evaluated as Python."""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import sympy

from backlit.equations import calculus
from backlit.errors import ModelError, suggestion
from backlit.units import DIMENSIONS, parse_quantity

Powers = tuple[Fraction, ...]

_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e[+-]?\d+)?(?: ?(?:[pnµmkMG]?(?:Hz|[VAsFHWΩS])\b|°C|%))?")
_RELATION = re.compile(r"(<=|>=|[=≈<>])")
_BASE_UNITS = ("V", "A", "s", "°C")

# Left unevaluated: sympy's own Max and Min spend milliseconds on trying to order their arguments.
larger, smaller = sympy.Function("max"), sympy.Function("min")


class UnitError(ModelError):
    """Two sides of a sum or a relation have different units."""

    def __init__(self, message: str, units: tuple[str, str] = ("", "")) -> None:
        super().__init__(message)
        self.units = units


@dataclass(frozen=True)
class Term:
    expr: sympy.Expr
    powers: Powers | None = None
    """None where the unit is not tracked: a zero, or a derivation's own unknowns."""

    @property
    def unit(self) -> str:
        return unit_text(self.powers or powers_of(""))


@dataclass(frozen=True)
class Relation:
    left: Term
    sign: str
    right: Term

    @property
    def unit(self) -> str:
        return Term(self.left.expr, common(self.left, self.right)).unit

    @property
    def difference(self) -> sympy.Expr:
        return self.left.expr - self.right.expr

    def holds(self, difference: float) -> bool:
        """For an inequality, given left minus right."""
        compare = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
        return bool(compare[self.sign](difference, 0))


class Names(Protocol):
    def name(self, name: str) -> Term: ...

    def attribute(self, owner: str, name: str) -> Term: ...


def powers_of(unit: str) -> Powers:
    return tuple(map(Fraction, DIMENSIONS[unit]))


def unit_text(powers: Powers) -> str:
    named = next((unit for unit in DIMENSIONS if powers_of(unit) == powers), None)
    factors = (
        base if power == 1 else f"{base}^{power}"
        for base, power in zip(_BASE_UNITS, powers, strict=True)
        if power
    )
    return "·".join(factors) if named is None else named


def common(*terms: Term) -> Powers | None:
    known = list(dict.fromkeys(term.powers for term in terms if term.powers is not None))
    if len(known) > 1:
        first, second = (unit_text(powers) or "a plain number" for powers in known[:2])
        raise UnitError(f"the units do not match: {first} against {second}", (first, second))
    return known[0] if known else None


def split(text: str) -> tuple[str, str, str]:
    pieces = _RELATION.split(text)
    if len(pieces) != 3:
        raise ModelError(f"{text!r} needs exactly one of = ≈ < <= > >=")
    return pieces[0].strip(), pieces[1], pieces[2].strip()


def parse_relation(text: str, names: Names) -> Relation:
    left, sign, right = split(text)
    return Relation(parse(left, names), sign, parse(right, names))


def parse(text: str, names: Names) -> Term:
    numbers: dict[str, Term] = {}

    def set_aside(match: re.Match[str]) -> str:
        value, unit = parse_quantity(match[0])
        name = f"_{len(numbers)}"
        numbers[name] = Term(sympy.Rational(value), powers_of(unit.strip("%")) if value or unit else None)
        return name

    def visit(node: ast.expr) -> Term:
        match node:
            case ast.Name(id="pi"):
                return Term(sympy.pi, powers_of(""))
            case ast.Name(id=name):
                return numbers[name] if name in numbers else names.name(name)
            case ast.Attribute(value=ast.Name(id=owner), attr=name):
                return names.attribute(owner, name)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                inner = visit(operand)
                return Term(-inner.expr, inner.powers)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](visit(left), visit(right))
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return _call(name, [visit(arg) for arg in args])
        raise ModelError(f"{text!r} has something other than numbers, names, + - * / ^ and functions")

    try:
        tree = ast.parse(_NUMBER.sub(set_aside, text).replace("^", "**").strip(), mode="eval")
    except SyntaxError as error:
        raise ModelError(f"cannot read {text!r}: {error.msg}") from None
    return visit(tree.body)


def _times(first: Term, second: Term) -> Term:
    if first.powers is None or second.powers is None:
        return Term(first.expr * second.expr)
    return Term(first.expr * second.expr, tuple(map(operator.add, first.powers, second.powers)))


def _power(base: Term, exponent: Term) -> Term:
    if not exponent.expr.is_Rational:
        raise ModelError("a power must be a plain number; use exp")
    factor = Fraction(exponent.expr.p, exponent.expr.q)
    return Term(base.expr**exponent.expr, base.powers and tuple(factor * each for each in base.powers))


_OPERATORS: dict[type, Callable[[Term, Term], Term]] = {
    ast.Add: lambda a, b: Term(a.expr + b.expr, common(a, b)),
    ast.Sub: lambda a, b: Term(a.expr - b.expr, common(a, b)),
    ast.Mult: _times,
    ast.Div: lambda a, b: _times(a, _power(b, Term(sympy.Integer(-1)))),
    ast.Pow: _power,
}
_PLAIN = {"ln": sympy.log, "exp": sympy.exp, "sin": sympy.sin, "cos": sympy.cos}
_ALIKE = {"max": larger, "min": smaller, "abs": sympy.Abs}


def _call(name: str, args: list[Term]) -> Term:
    exprs = [arg.expr for arg in args]
    try:
        if name == "sqrt":
            (base,) = args
            return _power(base, Term(sympy.S.Half))
        if name == "integral":
            return _times(
                Term(calculus.integral(*exprs), args[0].powers), Term(sympy.S.One, common(*args[1:]))
            )
        if name in _PLAIN:
            return Term(_PLAIN[name](*exprs), common(*args, Term(sympy.S.One, powers_of(""))))
        if name in _ALIKE:
            return Term(_ALIKE[name](*exprs), common(*args))
        if name in calculus.OPERATIONS:
            return Term(calculus.OPERATIONS[name](*exprs))
    except (TypeError, ValueError):
        raise ModelError(f"{name} does not take these {len(args)} argument(s)") from None
    known = ["sqrt", "integral", *_PLAIN, *_ALIKE, *calculus.OPERATIONS]
    raise ModelError(f"there is no function {name}; {suggestion(name, known)}")
