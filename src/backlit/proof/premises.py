"""The premise of a claim that is not written with `implies`, and why a premise never holds."""

from collections.abc import Callable

from backlit.language.expr import TRUE, Expr, all_of, any_of


def premise_of(claim: Expr) -> Expr:
    """Of `not A or B`, or of `not (A and not B)`, this is A."""
    if claim.op == "and":
        return any_of(*map(premise_of, claim.args))
    if claim.op == "not" and (inner := claim.args[0]).op == "and" and any(map(_is_denial, inner.args)):
        return all_of(*(each for each in inner.args if not _is_denial(each)))
    if claim.op != "or":
        return TRUE
    denied = [~each for each in claim.args if _is_denial(each)]
    return all_of(*denied[: len(claim.args) - 1] or [~claim.args[0]])


def _is_denial(expr: Expr) -> bool:
    """A comparison is none, though `a < b` is kept as `not a >= b`."""
    return expr.op == "not" and expr.args[0].op != "ge"


def why_never(premise: Expr, is_impossible: Callable[[Expr], bool]) -> str:
    """Names the fewest of the premise's conjuncts that are shown not to hold together."""
    needed = list(premise.args) if premise.op == "and" else [premise]
    for each in needed.copy():
        if (rest := [other for other in needed if other is not each]) and is_impossible(all_of(*rest)):
            needed = rest
    quoted = " and ".join(f"`{each}`" for each in needed)
    return f"{quoted} cannot hold together" if len(needed) > 1 else f"{quoted} is never true"
