"""Asks z3's Spacer for an inductive invariant. Its answer is only a candidate until it is certified."""

from collections.abc import Sequence

import z3

from backlit.kernel.facts import facts
from backlit.kernel.relation import Relation
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import Expr, variable
from backlit.proof.solver import Term, from_z3, to_z3
from backlit.system.shapes import is_static


def horn_clauses(
    relation: Relation, goal: Expr, lemmas: Sequence[Expr]
) -> tuple[list[Term], Term, list[Expr]]:
    """Clauses that are satisfiable if `goal` always holds, their predicate, and its arguments."""
    space = relation.system.space
    initial, successor = relation.initial(), relation.successor()
    step = [relation.time_passes, *successor.values()]
    constants = [each for each in unknowns(goal, *lemmas, *step, *initial.values()) if is_static(each)]
    arguments = [*relation.state, *constants]
    reached = z3.Function("reached", *(to_z3(each).sort() for each in arguments), z3.BoolSort())

    def clause(body: list[Expr], values: dict[Expr, Expr] | None, recursive: bool = True) -> Term:
        after = {each: variable(f"{each.tag}.after", each.is_bool) for each in values or ()}
        known = facts([*body, *(values or {}).values(), *constants], space)
        terms = [to_z3(each) for each in (*body, *known)]
        terms += [to_z3(after[each]) == to_z3(value) for each, value in (values or {}).items()]
        terms += [reached(*map(to_z3, arguments))] if recursive else []
        head = reached(*(to_z3(after.get(each, each)) for each in arguments)) if values else z3.BoolVal(False)
        bound = unknowns(*arguments, *after.values(), *body, *known, *(values or {}).values())
        return z3.ForAll([to_z3(each) for each in bound], z3.Implies(z3.And(terms), head))

    clauses = [
        clause([], initial, recursive=False),
        clause([*lemmas, relation.time_passes], successor),
        clause([*lemmas, ~goal], None),
    ]
    return clauses, reached, arguments


def find_invariant(
    relation: Relation, goal: Expr, lemmas: Sequence[Expr], seconds: float
) -> list[Expr] | None:
    """Clauses that, with the proved `lemmas`, imply `goal` and are inductive. None if none is found."""
    clauses, reached, arguments = horn_clauses(relation, goal, lemmas)
    solver = z3.SolverFor("HORN")
    solver.set(timeout=int(seconds * 1000))
    solver.set("fp.spacer.global", True)
    # These rewritings would put quantifiers in the invariant.
    for rewriting in ("slice", "inline_linear", "inline_eager"):
        solver.set(f"fp.xform.{rewriting}", False)
    solver.add(clauses)
    result = solver.check()
    if result != z3.sat:
        return None
    meaning = solver.model()[reached]
    invariant = from_z3(meaning.else_value() if isinstance(meaning, z3.FuncInterp) else meaning, arguments)
    return list(invariant.args) if invariant.op == "and" else [invariant]
