"""Expressions to z3 and back.

The hot calls use z3's C interface, because its Python wrappers cost more than the solving does.
"""

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from typing import Any

import z3

from backlit.datasheet.space import Space
from backlit.errors import Undecided
from backlit.kernel.facts import Facts, Precision
from backlit.kernel.unknowns import UNKNOWN_OPS
from backlit.language.expr import FALSE, TRUE, Expr, all_of, any_of, choose, implies, number, variable, walk

Term = Any

_ON_LISTS = {
    "and": z3.Z3_mk_and,
    "or": z3.Z3_mk_or,
    "add": z3.Z3_mk_add,
    "sub": z3.Z3_mk_sub,
    "mul": z3.Z3_mk_mul,
}
_ON_OPERANDS = {"not": z3.Z3_mk_not, "ge": z3.Z3_mk_ge, "if": z3.Z3_mk_ite}
_FROM_Z3: dict[int, Callable[..., Expr]] = {
    z3.Z3_OP_TRUE: lambda: TRUE,
    z3.Z3_OP_FALSE: lambda: FALSE,
    z3.Z3_OP_NOT: operator.invert,
    z3.Z3_OP_AND: all_of,
    z3.Z3_OP_OR: any_of,
    z3.Z3_OP_IMPLIES: implies,
    z3.Z3_OP_ITE: choose,
    z3.Z3_OP_EQ: Expr.equals,
    z3.Z3_OP_LE: operator.le,
    z3.Z3_OP_GE: operator.ge,
    z3.Z3_OP_LT: operator.lt,
    z3.Z3_OP_GT: operator.gt,
    z3.Z3_OP_ADD: lambda *args: reduce(operator.add, args),
    z3.Z3_OP_SUB: lambda *args: reduce(operator.sub, args),
    z3.Z3_OP_MUL: lambda *args: reduce(operator.mul, args),
    z3.Z3_OP_DIV: operator.truediv,
    z3.Z3_OP_UMINUS: operator.neg,
}

_terms: dict[Expr, Term] = {}


def to_z3(expr: Expr) -> Term:
    if expr in _terms:
        return _terms[expr]
    for each in walk(expr, skip=_terms, leaves=UNKNOWN_OPS):
        if each.op == "const":
            _terms[each] = z3.BoolVal(each.tag) if each.is_bool else z3.RealVal(str(each.tag))
        elif each.op in UNKNOWN_OPS:
            _terms[each] = (z3.Bool if each.is_bool else z3.Real)(f"{each.op}!{len(_terms)}")
        else:
            _terms[each] = _build(each)
    return _terms[expr]


def _build(expr: Expr) -> Term:
    context = z3.main_ctx().ref()
    args = [_terms[arg].ast for arg in expr.args]
    if expr.op in _ON_LISTS:
        built = _ON_LISTS[expr.op](context, len(args), (z3.Ast * len(args))(*args))
    elif expr.op in _ON_OPERANDS:
        built = _ON_OPERANDS[expr.op](context, *args)
    else:
        first_wins = z3.BoolRef((z3.Z3_mk_le if expr.op == "min" else z3.Z3_mk_ge)(context, *args))
        built = z3.Z3_mk_ite(context, first_wins.ast, *args)
    return (z3.BoolRef if expr.is_bool else z3.ArithRef)(built)


def from_z3(term: Term, arguments: list[Expr]) -> Expr:
    """A formula over bound variables, which stand for `arguments`."""
    if z3.is_var(term):
        return arguments[int(z3.get_var_index(term))]
    if z3.is_rational_value(term):
        return number(term.as_fraction())
    if z3.is_quantifier(term) or term.decl().kind() not in _FROM_Z3:
        raise Undecided("the solver's invariant is not in linear arithmetic")
    return _FROM_Z3[term.decl().kind()](*(from_z3(child, arguments) for child in term.children()))


class Solver:
    """An incremental query that knows the facts about every unknown that it meets."""

    def __init__(
        self,
        space: Space,
        assertions: Iterable[Expr] = (),
        precision: Precision = Precision.BOUNDS,
        *,
        unrolled: bool = False,
        facts: Facts | None = None,
    ) -> None:
        self.space = space
        self._z3 = z3.SimpleSolver()
        if unrolled:
            # Several times faster than the defaults on many steps at once, and slower on one.
            self._z3.set("arith.solver", 2, "relevancy", 0)
        self._context = self._z3.ctx.ref()
        self._facts = facts or Facts(space, precision)
        self._switches: dict[Expr, Term] = {}
        self._by_switch: dict[int, Expr] = {}
        self._model: Any = None
        self._mentioned: set[Expr] = set()
        self.add(*assertions)

    def add(self, *assertions: Expr) -> None:
        self.mention(*assertions)
        self._assert(assertions)

    def _assert(self, formulas: Iterable[Expr]) -> None:
        for each in formulas:
            z3.Z3_solver_assert(self._context, self._z3.solver, to_z3(each).ast)

    def mention(self, *exprs: Expr) -> None:
        """Make models respect the facts about the unknowns in `exprs`."""
        self._assert(self._facts.about(exprs))
        self._mentioned.update([*walk(*exprs, skip=self._mentioned, leaves=UNKNOWN_OPS)])

    def respects(self, expr: Expr) -> bool:
        """Whether a model gives `expr` a value that it can have. A product that is new here has any."""
        fresh = walk(expr, skip=self._mentioned, leaves=UNKNOWN_OPS)
        return not any(each.op in UNKNOWN_OPS and each.args for each in fresh)

    def satisfiable(self, *assumptions: Expr) -> bool:
        switches = (z3.Ast * len(assumptions))(*(self._switch(each).ast for each in assumptions))
        result = z3.Z3_solver_check_assumptions(self._context, self._z3.solver, len(switches), switches)
        if result == z3.Z3_L_UNDEF:
            raise Undecided(f"the solver gave up: {self._z3.reason_unknown()}")
        self._model = None
        return bool(result == z3.Z3_L_TRUE)

    def core(self) -> set[Expr]:
        """The assumptions that the last, unsatisfiable, query needed."""
        return {self._by_switch[switch.get_id()] for switch in self._z3.unsat_core()}

    def holds(self, condition: Expr) -> bool:
        return bool(z3.Z3_get_bool_value(self._context, self._evaluate(condition)) == z3.Z3_L_TRUE)

    def value(self, quantity: Expr) -> Fraction:
        return Fraction(z3.Z3_get_numeral_string(self._context, self._evaluate(quantity)))

    def _evaluate(self, expr: Expr) -> Any:
        if self._model is None:
            self._model = self._z3.model()
        result = (z3.Ast * 1)()
        z3.Z3_model_eval(self._context, self._model.model, to_z3(expr).ast, True, result)
        return result[0]

    def _switch(self, assumption: Expr) -> Term:
        if assumption not in self._switches:
            switch = variable(f"switch#{len(self._switches)}", is_bool=True)
            self.add(implies(switch, assumption))
            self._switches[assumption] = to_z3(switch)
            self._by_switch[to_z3(switch).get_id()] = assumption
        return self._switches[assumption]
