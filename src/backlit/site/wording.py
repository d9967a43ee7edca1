"""Conditions and actions in words, for a reader who does not know the syntax of claims."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from backlit.language.expr import (
    FALSE,
    NOW,
    TRUE,
    Expr,
    all_of,
    any_of,
    choose,
    leaf_names,
    substitute,
    variable,
    walk,
)
from backlit.language.printing import comparison, to_text
from backlit.language.temporal import TEMPORAL_OPS
from backlit.site.naming import spaced
from backlit.system.system import System
from backlit.units import format_value

_LONGEST_LINE = 72
_LONGEST_VALUE = 40
_SIGNS = {">=": "≥", "<=": "≤"}
_TIMER = ".started"


@dataclass(frozen=True)
class Phrase:
    """A line of words, or a heading such as "all of" over further phrases."""

    text: str
    parts: tuple["Phrase", ...] = ()

    @property
    def lines(self) -> int:
        return 1 + sum(part.lines for part in self.parts)


def in_force(expr: Expr, system: System) -> Expr:
    """`expr` for the system's variant, and under its readings."""
    return substitute(expr, {e: system.bind(e) for e in walk(expr) if e.op in ("reading", "variant")})


def condition_words(condition: Expr) -> Phrase:
    return _phrase(without_repeats(condition))


def crossing_words(condition: Expr, threshold: str) -> str:
    """The plainest comparison with `threshold` that helps to make `condition` true, if there is one."""

    def crossings(expr: Expr, truth: bool) -> Iterator[str]:
        if expr.op == "ge" and threshold in leaf_names("param", expr):
            yield _words(expr, truth)
        elif expr.op in ("not", "and", "or", "held", "within", "since"):
            for operand in expr.args:
                yield from crossings(operand, truth != (expr.op == "not"))

    return min(crossings(condition, True), key=len, default="")


def action_words(target: Expr, value: Expr) -> str:
    if value is NOW and target.tag.endswith(_TIMER):
        return f"restarts {target.tag.removesuffix(_TIMER)}"
    if value is TRUE or value is FALSE:
        return f"takes {target} {'high' if value is TRUE else 'low'}"
    words = _number(value)
    return f"sets {target} to {words}" if len(words) <= _LONGEST_VALUE else f"works out {target}"


def without_repeats(condition: Expr) -> Expr:
    """The same condition, less what one term of an `and` says again inside another."""
    if condition.op == "not":
        return ~without_repeats(condition.args[0])
    if condition.op == "or":
        return any_of(*map(without_repeats, condition.args))
    if condition.op == "if" and condition.is_bool:
        return choose(*map(without_repeats, condition.args))
    if condition.op != "and":
        return condition
    terms = list(condition.args)
    for index, term in enumerate(terms):
        others = terms[:index] + terms[index + 1 :]
        known = dict.fromkeys(others, TRUE) | {~each: FALSE for each in others}
        # What is known now says nothing of the past, and a named cause must keep its meaning.
        whole = {each: each for each in walk(term) if each.op == "named" or each.op in TEMPORAL_OPS}
        terms[index] = substitute(term, whole | known)
    return all_of(*map(without_repeats, terms))


def _phrase(condition: Expr) -> Phrase:
    line = _words(condition)
    if condition.op == "if" and len(line) > _LONGEST_LINE:
        test, then, otherwise = condition.args
        cases = Phrase(f"if {_words(test)}", (_phrase(then),)), Phrase("otherwise", (_phrase(otherwise),))
        return Phrase("by case", cases)
    negated = condition.op == "not"
    inner = condition.args[0] if negated else condition
    if inner.op not in ("and", "or") or len(terms := _terms(inner)) == 1:
        return Phrase(line)
    # Brackets within brackets are harder to follow than a list.
    if len(line) <= _LONGEST_LINE and not any(map(_is_compound, terms)):
        return Phrase(line)
    headings = {"and": ("all of", "not all of"), "or": ("any of", "none of")}
    return Phrase(headings[inner.op][negated], tuple(map(_phrase, terms)))


def _terms(junction: Expr) -> list[Expr]:
    """Its operands. Those of an `or` that are states of one machine count as one."""
    groups: dict[object, list[Expr]] = {}
    for each in junction.args:
        groups.setdefault(each.tag[0] if (junction.op, each.op) == ("or", "state") else each, []).append(each)
    return [any_of(*group) if len(group) > 1 else group[0] for group in groups.values()]


def _is_compound(condition: Expr) -> bool:
    if condition.op in ("and", "or"):
        return len(_terms(condition)) > 1
    return condition.op in ("if", "since")


def _bracketed(condition: Expr) -> str:
    return f"({_words(condition)})" if _is_compound(condition) else _words(condition)


def _words(condition: Expr, truth: bool = True) -> str:
    no = "" if truth else "not "
    match condition.op, condition.args:
        case "const", _:
            return "always" if condition.tag == truth else "never"
        case "not", (operand,):
            return _words(operand, not truth)
        case "ge", _:
            left, sign, right = comparison(condition, truth)
            return f"{_number(left)} {_SIGNS.get(sign, sign)} {_number(right)}"
        case "pin", _:
            return f"{condition.tag} is {'high' if truth else 'low'}"
        case "forced", _:
            return f"{condition.tag} is {no}driven from outside"
        case "fitted", _:
            return f"{condition.tag} is {no}fitted"
        case "variant", _:
            return f"the part is {no}the {condition.tag.upper()}"
        case "state", _:
            return _in_states([condition], no)
        case "or", states if not _is_compound(condition):
            return _in_states(states, no)
        case _ if not truth:
            return f"not ({_words(condition)})"
        case "named", _:
            return str(condition.tag)
        case "and" | "or", _:
            return f" {condition.op} ".join(map(_bracketed, _terms(condition)))
        case "if", (test, then, otherwise):
            return f"if {_bracketed(test)} then {_bracketed(then)}, or else {_bracketed(otherwise)}"
        case "held", (operand, seconds):
            return f"{_over_time(operand)} for {_duration(seconds)}"
        case "within", (operand, seconds):
            return f"{_over_time(operand)} within the last {_duration(seconds)}"
        case "rose", (operand,):
            return f"{_bracketed(operand)} as of this instant"
        case "since", (operand, event):
            return f"{_bracketed(operand)} ever since {_bracketed(event)}"
    return to_text(condition)


def _over_time(condition: Expr) -> str:
    return f"({_words(condition)})" if condition.op in ("held", "within") else _bracketed(condition)


def _in_states(states: Sequence[Expr], no: str) -> str:
    names = "/".join(spaced(each.tag[1]) for each in states)
    return f"{states[0].tag[0]} is {no}“{names}”"


def _duration(seconds: Expr) -> str:
    return format_value(seconds.tag, "s") if seconds.op == "const" else _number(seconds)


def _number(value: Expr) -> str:
    timers = {
        NOW - each: variable(f"time on {each.tag.removesuffix(_TIMER)}")
        for each in walk(value)
        if each.op == "var" and each.tag.endswith(_TIMER)
    }
    applied = {each: variable(each.tag) for each in walk(value) if each.op == "applied"}
    return to_text(substitute(value, timers | applied)).replace(" * ", " × ").replace(" - ", " − ")
