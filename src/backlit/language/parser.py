"""Claims and formulas, parsed from text and checked for units. Nothing is evaluated as Python."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from backlit.errors import BacklitError, match_name
from backlit.language import names, temporal
from backlit.language.expr import (
    FALSE,
    TRUE,
    Expr,
    choose,
    clamp,
    condition,
    exp,
    implies,
    ln,
    magnitude,
    maximum,
    minimum,
    number,
)
from backlit.language.shorthand import about, iff, spelled_out
from backlit.units import DIMENSIONS, Dimension, parse_quantity

MOST_TOKENS = 400
DEEPEST_NESTING = 40
SPACED_UNITS = ("s", "V", "A", "Hz", "F", "Ω", "S", "°C")
"""Those that may stand after a space, as in `5 ms`."""

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
    rf"(?:[\w°%]+| [fpnuµμmkMG]?(?:{'|'.join(SPACED_UNITS)})\b)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<symbol>[<>=!]=|\S))"
)
_COMPARISONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": Expr.equals,
    "!=": lambda left, right: ~left.equals(right),
}
# Each function's arguments and result: a condition, seconds, a plain number, or a value in any one unit.
_FUNCTIONS: dict[str, tuple[Callable[..., Expr], str, str]] = {
    "implies": (implies, "condition condition", "condition"),
    "held": (temporal.held, "condition seconds", "condition"),
    "within": (temporal.within, "condition seconds", "condition"),
    "since": (temporal.since, "condition condition", "condition"),
    "lately": (temporal.lately, "condition condition seconds", "condition"),
    "rose": (temporal.rose, "condition", "condition"),
    "fell": (temporal.fell, "condition", "condition"),
    "before": (temporal.before, "condition", "condition"),
    "forced": (names.forced, "pin", "condition"),
    "applied": (names.applied, "value", "value"),
    "fitted": (names.fitted, "component", "condition"),
    "count": (temporal.count, "condition condition", "plain"),
    "net_count": (temporal.net_count, "condition condition condition", "plain"),
    "duration": (temporal.duration, "condition", "seconds"),
    "value_at": (temporal.value_at, "value condition", "value"),
    "change": (temporal.change, "value condition", "value"),
    "width": (temporal.width, "condition", "seconds"),
    "period": (temporal.period, "condition", "seconds"),
    "slope": (temporal.slope, "value", "rate"),
    "about": (about, "value value", "condition"),
    "iff": (iff, "condition condition", "condition"),
    "lowest": (names.lowest, "value", "value"),
    "highest": (names.highest, "value", "value"),
    "slowest": (names.slowest, "value", "value"),
    "fastest": (names.fastest, "value", "value"),
    "clamp": (clamp, "value value value", "value"),
    "choose": (choose, "condition value value", "value"),
    "abs": (magnitude, "value", "value"),
    "ln": (ln, "plain", "plain"),
    "exp": (exp, "plain", "plain"),
    "min": (minimum, "value value", "value"),
    "max": (maximum, "value value", "value"),
}
_HINTS = {"&": "and", "|": "or", "!": "not", "~": "not", "=": "=="}


@dataclass(frozen=True)
class Term:
    expr: Expr
    dimension: Dimension | None = None
    """None for a condition, and for a bare number, which takes the unit of what it meets."""
    premise: Expr = TRUE
    """What must occur for an `implies` at the top to say anything."""


def parse(text: str, symbols: Mapping[str, Term]) -> Term:
    term = _Parser(text, symbols).whole()
    return Term(spelled_out(term.expr), term.dimension, spelled_out(term.premise))


@dataclass(frozen=True)
class NoEffect:
    """`PIN has no effect on A, B while C`: a claim about two runs."""

    ignored: Expr
    outputs: tuple[Expr, ...]
    during: Expr


def parse_claim(text: str, symbols: Mapping[str, Term]) -> Term | NoEffect:
    return _Parser(text, symbols).no_effect() or parse(text, symbols)


def unit_name(dimension: Dimension) -> str:
    unit = next((name for name, known in DIMENSIONS.items() if known == dimension), "a compound unit")
    return unit or "a plain number"


class _Parser:
    def __init__(self, text: str, symbols: Mapping[str, Term]) -> None:
        self.text = text
        self.symbols = {**symbols, "true": Term(TRUE), "false": Term(FALSE)}
        self.tokens = [
            (kind, match[kind], match.start(kind))
            for match in _TOKEN.finditer(text)
            if (kind := match.lastgroup)
        ]
        if len(self.tokens) > MOST_TOKENS:
            raise BacklitError(f"more than {MOST_TOKENS} names, numbers and signs; split it")
        self.tokens.append(("end", "", len(text)))
        self.index = 0
        self.depth = 0

    def whole(self) -> Term:
        term = self.disjunction()
        self.expect("")
        return term

    def no_effect(self) -> NoEffect | None:
        if [text.casefold() for _, text, _ in self.tokens[1:3]] != ["has", "no"]:
            return None
        ignored = self.atom().expr
        for word in ("has", "no", "effect", "on"):
            self.expect(word)
        outputs = [self.disjunction().expr]
        while self.take(","):
            outputs.append(self.disjunction().expr)
        self.expect("while")
        start, during = self.index, self.whole().expr
        if ignored.op != "pin":
            raise BacklitError(f"column 1: name an input pin, not {ignored}")
        with self.at(start):
            return NoEffect(ignored, tuple(map(spelled_out, outputs)), spelled_out(condition(during)))

    def peek(self) -> str:
        return self.tokens[self.index][1].casefold()

    def take(self, *wanted: str) -> str | None:
        found = self.peek()
        if found not in wanted:
            return None
        self.index += 1
        return found

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            raise self.unexpected(f"`{wanted}`" if wanted else "an operator or the end")

    def unexpected(self, wanted: str) -> BacklitError:
        _, found, start = self.tokens[self.index]
        hint = f"; write `{_HINTS[found]}`" if found in _HINTS else ""
        return BacklitError(
            f"column {start + 1}: expected {wanted}, found {f'`{found}`' if found else 'the end'}{hint}"
        )

    @contextmanager
    def at(self, index: int) -> Iterator[None]:
        try:
            yield
        except BacklitError as error:
            raise BacklitError(f"column {self.tokens[index][2] + 1}: {error}") from None

    def chain(
        self, operand: Callable[[], Term], combine: Callable[[str, Term, Term], Term], *ops: str
    ) -> Term:
        left = operand()
        while op := self.take(*ops):
            index, right = self.index - 1, operand()
            with self.at(index):
                left = combine(op, left, right)
        return left

    def disjunction(self) -> Term:
        return self.chain(self.conjunction, _junction, "or")

    def conjunction(self) -> Term:
        return self.chain(self.negation, _junction, "and")

    def negation(self) -> Term:
        start, nots = self.index, 0
        while self.take("not"):
            nots += 1
        term = self.comparison()
        with self.at(start):
            return Term(~term.expr if nots % 2 else condition(term.expr)) if nots else term

    def comparison(self) -> Term:
        left, result = self.sum(), None
        while op := self.take(*_COMPARISONS):
            index, right = self.index - 1, self.sum()
            with self.at(index):
                _common_dimension(left, right)
                link = _COMPARISONS[op](_numeric(left), _numeric(right))
            left, result = right, link if result is None else result & link
        return left if result is None else Term(result)

    def sum(self) -> Term:
        return self.chain(self.product, _sum, "+", "-")

    def product(self) -> Term:
        return self.chain(self.signed, _product, "*", "/")

    def signed(self) -> Term:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            raise BacklitError(f"nested more than {DEEPEST_NESTING} deep; split it")
        term = self.atom()
        self.depth -= 1
        return Term(-_numeric(term), term.dimension) if negative else term

    def atom(self) -> Term:
        if self.take("("):
            term = self.disjunction()
            self.expect(")")
            return term
        start = self.index
        kind, text, _ = self.tokens[start]
        if kind not in ("number", "name") or self.peek() in ("and", "or", "not"):
            raise self.unexpected("a pin, a parameter or a number")
        self.index += 1
        if kind == "name" and self.take("("):
            return self.call(start)
        with self.at(start):
            if kind == "name":
                return self.symbols[match_name(text, self.symbols, "pin or parameter")]
            value, unit = parse_quantity(text)
            return Term(number(value), DIMENSIONS.get(unit) if unit else None)

    def call(self, start: int) -> Term:
        with self.at(start):
            name = match_name(self.tokens[start][1], [*_FUNCTIONS, "reading", "variant"], "operator")
        if name in ("reading", "variant"):
            return self.choice(name, start)
        args = [self.disjunction()]
        while self.take(","):
            args.append(self.disjunction())
        self.expect(")")
        with self.at(start):
            return _apply(name, args)

    def choice(self, name: str, start: int) -> Term:
        """Its operand is taken as typed, since ids have hyphens."""
        first = self.tokens[self.index][2]
        while self.peek() not in (")", ""):
            self.index += 1
        words = [each.strip().casefold() for each in self.text[first : self.tokens[self.index][2]].split("=")]
        self.expect(")")
        with self.at(start):
            if len(words) != (2 if name == "reading" else 1) or not all(words):
                raise BacklitError(f"write {name}({'FINDING=CHOICE' if name == 'reading' else 'PART'})")
        return Term(names.reading(*words) if name == "reading" else names.variant(*words))


def _apply(name: str, args: list[Term]) -> Term:
    function, signature, result = _FUNCTIONS[name]
    kinds = signature.split()
    if name in ("min", "max"):
        kinds += ["value"] * (len(args) - len(kinds))
    if len(args) != len(kinds):
        raise BacklitError(f"write {name}({', '.join(kinds)}); it was given {len(args)} argument(s)")
    for arg, kind in zip(args, kinds, strict=True):
        if kind == "plain":
            _common_dimension(arg, Term(TRUE, DIMENSIONS[""]))
        if kind == "seconds":
            _common_dimension(arg, Term(TRUE, DIMENSIONS["s"]))
            if arg.expr.op == "const" and arg.expr.tag < 0:
                raise BacklitError(f"{name} takes a time that is not negative")
    dimensions = {
        "seconds": DIMENSIONS["s"],
        "plain": DIMENSIONS[""],
        "value": _common_dimension(*(arg for arg, kind in zip(args, kinds, strict=True) if kind == "value")),
    }
    if result == "rate" and args[0].dimension:
        dimensions[result] = _product("/", args[0], Term(number(1), DIMENSIONS["s"])).dimension
    expr = function(*(arg.expr for arg in args))
    dimension = None if expr.is_bool else dimensions.get(result)
    return Term(expr, dimension, args[0].expr & args[1].premise if name == "implies" else TRUE)


def _numeric(term: Term) -> Expr:
    """A logic output counts as 1 or 0."""
    return choose(term.expr, 1, 0) if term.expr.is_bool else term.expr


def _common_dimension(*terms: Term) -> Dimension | None:
    known = list(dict.fromkeys(term.dimension for term in terms if term.dimension is not None))
    if len(known) > 1:
        raise BacklitError(f"the units do not match: {unit_name(known[0])} against {unit_name(known[1])}")
    return known[0] if known else None


def _junction(op: str, left: Term, right: Term) -> Term:
    if op == "and":
        return Term(left.expr & right.expr, premise=left.premise | right.premise)
    return Term(left.expr | right.expr)


def _sum(op: str, left: Term, right: Term) -> Term:
    combine = operator.add if op == "+" else operator.sub
    return Term(combine(_numeric(left), _numeric(right)), _common_dimension(left, right))


def _product(op: str, left: Term, right: Term) -> Term:
    combine, sign = (operator.mul, 1) if op == "*" else (operator.truediv, -1)
    expr = combine(_numeric(left), _numeric(right))
    if left.dimension is None and right.dimension is None:
        return Term(expr)
    powers = zip(left.dimension or DIMENSIONS[""], right.dimension or DIMENSIONS[""], strict=True)
    return Term(expr, tuple(first + sign * second for first, second in powers))
