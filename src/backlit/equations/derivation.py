"""Derives an equation from its laws, with no sight of the printed form."""

from functools import cache

import sympy

from backlit.equations.book import Equation
from backlit.equations.calculus import BUILT_IN
from backlit.equations.notation import Names, Term, parse, parse_relation, split
from backlit.equations.numeric import Point, evaluate
from backlit.errors import ModelError


class _Workings:
    """Lower-case names are the derivation's own: defined by a law, or else unknowns to eliminate."""

    def __init__(self, outer: Names) -> None:
        self.outer = outer
        self.own: dict[str, sympy.Expr] = dict(BUILT_IN)
        self.unknowns: list[sympy.Symbol] = []

    def name(self, name: str) -> Term:
        if not name.islower():
            return Term(self.outer.name(name).expr)
        if name not in self.own:
            self.own[name] = sympy.Symbol(name, positive=True)
            self.unknowns.append(self.own[name])
        return Term(self.own[name])

    def attribute(self, owner: str, name: str) -> Term:
        if owner not in ("min", "typ", "max"):
            raise ModelError(f"a derivation starts from laws and table values, not from {owner}.{name}")
        return Term(self.outer.attribute(owner, name).expr)


def derive(equation: Equation, names: Names) -> tuple[sympy.Expr, ...]:
    """Every branch of the subject that the laws allow."""
    workings = _Workings(names)
    balances = []
    for law in equation.laws:
        left, _, right = split(law)
        if left.isidentifier() and left.islower() and left not in workings.own:
            workings.own[left] = parse(right, workings).expr
        else:
            balances.append(parse_relation(law, workings).difference)
    unknowns = [each for each in workings.unknowns if any(balance.has(each) for balance in balances)]
    if len(balances) != len(unknowns) + 1:
        raise ModelError(f"{len(balances)} law(s) cannot fix {equation.subject} and eliminate {unknowns}")
    return _eliminate(tuple(balances), tuple(unknowns), names.name(equation.subject).expr)


@cache
def _eliminate(
    balances: tuple[sympy.Expr, ...], unknowns: tuple[sympy.Symbol, ...], subject: sympy.Symbol
) -> tuple[sympy.Expr, ...]:
    """The laws are taken in order: each but the last fixes one unknown."""
    first, *rest = balances
    unknown = next((each for each in unknowns if first.has(each)), None) if rest else subject
    if unknown is None:
        raise ModelError("each balance but the last must bring in a lower-case unknown")
    try:
        values = [each for each in sympy.solve(first, unknown, check=False, simplify=False) if each != 0]
    except NotImplementedError:
        raise ModelError(f"sympy cannot solve {first} = 0 for {unknown}") from None
    if not rest:
        return tuple(map(sympy.factor, values))
    others = tuple(each for each in unknowns if each != unknown)
    return tuple(
        dict.fromkeys(
            branch
            for value in values
            if not value.is_negative
            for branch in _eliminate(tuple(each.subs(unknown, value) for each in rest), others, subject)
        )
    )


def on_paper(expr: sympy.Expr, example: Point) -> str:
    """`expr` in the notation of the equations, with each bracket turned the way that makes it positive."""

    def upright(product: sympy.Expr) -> sympy.Expr:
        factors = []
        for base, power in (each.as_base_exp() for each in sympy.Mul.make_args(sympy.factor(product))):
            turned = (
                (base.is_Add or isinstance(base, sympy.log))
                and power.is_Integer
                and evaluate(base, example) < 0
            )
            if turned:
                base = sympy.log(upright(1 / base.args[0])) if isinstance(base, sympy.log) else -base
            factors += [(-1) ** power if turned else 1, base**power]
        return sympy.Mul(*factors)

    tidy = upright(expr).replace(sympy.log, lambda inner: sympy.log(upright(inner)))
    return str(tidy).replace("**", "^").replace("log(", "ln(")
