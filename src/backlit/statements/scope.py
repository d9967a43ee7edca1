"""For which variants, boards and readings a property is stated, in words."""

from collections.abc import Sequence
from functools import cache

from backlit.datasheet.loader import load_datasheet
from backlit.datasheet.space import Space
from backlit.language.expr import FALSE, TRUE, Expr, substitute, walk
from backlit.language.printing import to_text
from backlit.language.shorthand import spelled_out
from backlit.parts import Part
from backlit.system.system import System


def scope_words(part: Part, applies: Expr) -> str:
    """Empty if it is stated for all of them."""
    if applies is TRUE:
        return ""
    variants = part.datasheet.variants or (part.name,)
    groups: dict[Expr, list[str]] = {}
    for name in variants:
        groups.setdefault(_for_variant(part, name, spelled_out(applies)), []).append(name.upper())
    if list(groups) == [FALSE]:
        return f"Only where {to_text(applies)}."
    if len(groups) == 1:
        (rest,) = groups
        return "" if rest is TRUE else f"Only {_words(rest)}."
    cases = [
        _listed(names) + (f" {_words(rest)}" if rest is not TRUE else "")
        for rest, names in groups.items()
        if rest is not FALSE
    ]
    return f"{cases[0]} only." if list({*groups} - {FALSE}) == [TRUE] else f"Only {', and '.join(cases)}."


def _for_variant(part: Part, name: str, applies: Expr) -> Expr:
    known = {each: TRUE if each.tag == name else FALSE for each in walk(applies) if each.op == "variant"}
    for each in walk(applies):
        if each.op == "ge" and not any(leaf.op in ("reading", "fitted") for leaf in walk(each)):
            known[each] = _system(part, name).bind(each)
    return substitute(applies, known)


@cache
def _system(part: Part, variant: str) -> System:
    return System(part.model, Space(load_datasheet(part.folder, variant)))


def _words(condition: Expr, truth: bool = True) -> str:
    match condition.op:
        case "not":
            return _words(condition.args[0], not truth)
        case "fitted":
            return f"on a board {'with' if truth else 'without'} {condition.tag}"
        case "reading":
            return f"{'under' if truth else 'outside'} the reading {'='.join(condition.tag)}"
        case "and" | "or":
            parts = [_words(each, truth) for each in condition.args]
            nested = [each.args[0] if each.op == "not" else each for each in condition.args]
            parts = [
                f"({text})" if e.op in ("and", "or") else text for text, e in zip(parts, nested, strict=True)
            ]
            return (" and " if (condition.op == "and") == truth else " or ").join(parts)
    return f"where {to_text(condition if truth else ~condition)}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
