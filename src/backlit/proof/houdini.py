"""Picks an inductive invariant out of many guesses, working back from the goal.

Nothing here is trusted: what it finds counts only once `certificate` has checked it.
"""

from collections.abc import Collection, Sequence
from functools import cache

from backlit.kernel.facts import Precision
from backlit.kernel.relation import Relation
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import FALSE, Expr, Substitution, all_of
from backlit.proof.candidates import Cube, Guesses
from backlit.proof.solver import Solver

Support = dict[Expr, list[Expr]]
"""Invariant clauses, each with the clauses that keep it true over a step."""


def closure(support: Support, roots: Collection[Expr]) -> list[Expr]:
    """`roots` and all that they rest on, as far as `support` goes."""
    found = dict.fromkeys(roots)
    pending = list(roots)
    while pending:
        fresh = [each for each in support.get(pending.pop(), []) if each not in found]
        found |= dict.fromkeys(fresh)
        pending += fresh
    return list(found)


def lemmas_behind(relation: Relation, goal: Expr, lemmas: Sequence[Expr]) -> list[Expr] | None:
    """As few of these invariants as make `goal` inductive, the earlier ones for choice. None if all do not.

    They hold after the step too, so the solver need not derive them again.
    """
    space = relation.system.space
    after, at_start = Substitution(relation.successor()), Substitution(relation.initial())
    step = Solver(space, [*relation.well_formed(), relation.time_passes, goal, after(~goal)])
    given = {each: each & after(each) for each in lemmas}

    def enough(offered: Sequence[Expr]) -> list[Expr] | None:
        if step.satisfiable(*map(given.__getitem__, offered)):
            return None
        core = step.core()
        return [each for each in offered if given[each] in core]

    needed = enough(lemmas)
    if needed is None or Solver(space).satisfiable(at_start(~goal)):
        return None
    for lemma in reversed(needed):
        if lemma in needed and (fewer := enough([each for each in needed if each is not lemma])) is not None:
            needed = fewer
    return needed


def find_support(
    relation: Relation, goal: Expr, known: Sequence[Expr], groups: Sequence[Guesses], precision: Precision
) -> Support | None:
    """The guesses that make `goal` inductive, given the `known` invariants. None if no choice does."""
    space = relation.system.space
    after, at_start = Substitution(relation.successor()), Substitution(relation.initial())
    start = Solver(space, (), precision)
    step = Solver(space, [*relation.well_formed(), relation.time_passes], precision)
    tiers = [_by_clause(group) for group in groups]
    support: Support = {}

    def preserved_by(clause: Expr, offered: list[Expr]) -> list[Expr] | None:
        if step.satisfiable(after(~clause), *offered):
            return None
        core = step.core()
        return [each for each in dict.fromkeys(offered) if each in core]

    def justify(clause: Expr, trusted: list[Expr]) -> list[Expr] | None:
        offered = list(trusted)
        for tier in [{}, *filter(None, tiers)]:
            offered += tier
            if (needed := preserved_by(clause, offered)) is not None:
                # Each guess taken on must be proved in turn, so take as few as will do.
                for guess in reversed(needed):
                    if guess in needed and guess not in trusted:
                        fewer = preserved_by(
                            clause, [*trusted, *(each for each in needed if each is not guess)]
                        )
                        needed = needed if fewer is None else fewer
                return needed
        return None

    while True:
        wanted = closure(support, [goal])
        clause = next((each for each in wanted if each not in support and each not in known), None)
        if clause is None:
            return {each: support[each] for each in wanted if each in support}
        if at_start(~clause) is not FALSE and start.satisfiable(at_start(~clause)):
            broken = {clause}
        elif (needed := justify(clause, [*known, *wanted])) is not None:
            support[clause] = needed
            continue
        else:
            # The step began where every guess held, so whatever it breaks cannot be kept.
            holds = cache(lambda each: step.holds(after(each)) and step.respects(after(each)))
            broken = {guess for tier in tiers for guess, (cube, _) in tier.items() if all(map(holds, cube))}
            broken |= {clause} if holds(goal) else {goal}
        if goal in broken:
            return None
        for tier in tiers:
            for cube, extras in [tier.pop(guess) for guess in list(tier) if guess in broken]:
                tier.update(_by_clause({(*cube, extra): () for extra in extras}))
        support = {each: needed for each, needed in support.items() if broken.isdisjoint([each, *needed])}


def kept_by_bounds(relation: Relation, support: Support) -> tuple[Expr, ...]:
    """The clauses with no product that hold at first, and that a step keeps, whatever the products are."""
    space = relation.system.space
    plain = [clause for clause in support if all(each.op != "opaque" for each in unknowns(clause))]
    if not plain:
        return ()
    after, at_start = Substitution(relation.successor()), Substitution(relation.initial())
    start, step = Solver(space), Solver(space, [*relation.well_formed(), relation.time_passes])
    return tuple(
        each
        for each in plain
        if not (start.satisfiable(at_start(~each)) or step.satisfiable(after(~each), *support[each]))
    )


def _by_clause(group: Guesses) -> dict[Expr, tuple[Cube, Sequence[Expr]]]:
    return {~all_of(*cube): (cube, extras) for cube, extras in group.items()}
