"""Writes an expression as a claim that parses back to it, with a unit on each number that has one."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache

from backlit.language.expr import Expr, any_of, walk
from backlit.language.parser import SPACED_UNITS, Term
from backlit.units import DIMENSIONS, Dimension, exact, format_value, parse_quantity

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(7)
_PLAIN, _SECONDS = DIMENSIONS[""], DIMENSIONS["s"]
_UNITS = {DIMENSIONS[unit]: unit for unit in SPACED_UNITS}
BASE_UNITS = ("V", "A", "s", "°C")
_TIMES = frozenset({"duration", "width", "period"})
_PLAIN_NUMBERS = frozenset({"count", "ln", "exp"})
_MOST_DIGITS = 15

Written = tuple[str, int]
"""The text, and how tightly it binds."""


def is_term(expr: Expr) -> bool:
    return expr.op == "spelled" and len(expr.args) == 1


def operands(expr: Expr) -> tuple[Expr, ...]:
    """Those that are written out: none of a named term, and not the meaning of a shorthand."""
    return expr.args[1:] if expr.op == "spelled" else expr.args


def _name(expr: Expr) -> str:
    return str(expr.tag if expr.op == "spelled" else expr.op)


class Writer:
    def __init__(self, symbols: Mapping[str, Term]) -> None:
        self._symbols = symbols
        self._uses: dict[Expr, set[Dimension | None]] = {}
        self._written: dict[tuple[Expr, Dimension | None], Written] = {}
        self._dimensions: dict[Expr, Dimension | None] = {}

    def __call__(self, expr: Expr, wanted: Dimension | None = None) -> str:
        return self._text(expr, wanted=wanted)

    def used_as(self, value: Expr) -> Dimension | None:
        """The dimension that it has been written in, which a number in it may have had to make up."""
        own = self.dimension(value)
        others = self._uses.get(value, set()) - {own, None}
        return others.pop() if len(others) == 1 else own

    def learn_units(self, terms: Iterable[Expr]) -> None:
        """A term with a bare number in it takes the unit of its uses so far."""
        self._dimensions = {each: self.used_as(each) for each in terms if _has_a_factor(each)}
        self._written, self._uses = {}, {}

    def dimension(self, value: Expr) -> Dimension | None:
        """As the parser works it out. None for a condition, and for bare numbers."""
        if value not in self._dimensions:
            self._dimensions[value] = None if value.is_bool else self._dimension(value)
        return self._dimensions[value]

    def _dimension(self, value: Expr) -> Dimension | None:
        if is_term(value):
            return self.dimension(value.args[0])
        if value.op in ("pin", "param", "applied"):
            return self._symbols[value.tag].dimension if value.tag in self._symbols else None
        if _name(value) in _TIMES | _PLAIN_NUMBERS:
            return _SECONDS if _name(value) in _TIMES else _PLAIN
        found = [self.dimension(each) for each in operands(value)]
        if value.op == "slope":
            return found[0] and _times(found[0], _SECONDS, -1)
        if value.op in ("mul", "div") and any(found):
            return _times(found[0] or _PLAIN, found[1] or _PLAIN, 1 if value.op == "mul" else -1)
        return self._common(operands(value))

    def _common(self, values: Sequence[Expr]) -> Dimension | None:
        """A model's numbers have no units, so a value with none among its factors is the surest guide."""
        return next(filter(None, map(self.dimension, sorted(values, key=_has_a_factor))), None)

    def _text(self, expr: Expr, context: int = _OR, wanted: Dimension | None = None) -> str:
        wanted = None if expr.is_bool else wanted or self.dimension(expr)
        if (expr, wanted) not in self._written:
            self._uses.setdefault(expr, set()).add(wanted)
            self._written[expr, wanted] = self._condition(expr) if expr.is_bool else self._value(expr, wanted)
        text, strength = self._written[expr, wanted]
        return f"({text})" if strength < context else text

    def _call(self, name: str, args: Sequence[Expr], wanted: Dimension | None = None) -> Written:
        return f"{name}({', '.join(self._text(each, wanted=wanted) for each in args)})", _ATOM

    def _condition(self, expr: Expr) -> Written:
        match _name(expr), operands(expr):
            case name, () if expr.op == "spelled":
                return name, _ATOM
            case "const", _:
                return str(expr.tag).lower(), _ATOM
            case "pin" | "var", _:
                return expr.tag, _ATOM
            case "state", _:
                return ".".join(expr.tag), _ATOM
            case "forced" | "fitted", _:
                return f"{expr.op}({expr.tag})", _ATOM
            case "ge", (left, right):
                return self._compared(left, ">=", "<=", right)
            case "not", (operand,) if operand.op == "ge":
                return self._compared(operand.args[0], "<", ">", operand.args[1])
            case "not", (operand,):
                return f"not {self._text(operand, _NOT)}", _NOT
            case "and", args:
                parts = self._conjuncts(args)
                if len(parts) == 1:
                    return parts[0]
                return " and ".join(f"({text})" if own < _NOT else text for text, own in parts), _AND
            case "or", (first, *rest) if _reads_as_a_premise(first, rest):
                return self._call("implies", [~first, any_of(*rest)])
            case "or", args:
                return " or ".join(self._text(each, _NOT) for each in args), _OR
            case "rose", (state,) if state.op == "not" and state.args[0].op != "ge":
                return self._call("fell", [~state])
            case "if", args:
                return self._call("choose", args)
            case "held" | "within" | "lately" as name, args:
                return self._call(name, args, _SECONDS)
        return self._call(_name(expr), operands(expr), self._common(operands(expr)))

    def _conjuncts(self, args: Sequence[Expr]) -> list[Written]:
        """Two that together make an equality are written as that."""
        found, rest = [], list(args)
        while rest:
            first, second = rest[0], rest[1] if len(rest) > 1 else None
            if second is not None and (equality := self._equality(first, second)):
                found.append(equality)
                del rest[:2]
            else:
                self._text(rest.pop(0))
                found.append(self._written[first, None])
        return found

    def _equality(self, first: Expr, second: Expr) -> Written | None:
        if first.op == second.op == "ge" and first.args == second.args[::-1]:
            return self._compared(first.args[0], "==", "", first.args[1])
        for split in range(1, len(first.args) if first.op == "or" else 0):
            one, other = ~any_of(*first.args[:split]), any_of(*first.args[split:])
            if one.equals(other) is first & second:
                return self._call("iff", [one, other])
        return None

    def _compared(self, left: Expr, sign: str, mirrored: str, right: Expr) -> Written:
        """What is being spoken of goes on the left."""
        wanted = self._common([left, right])
        if mirrored and _prominence(right) > _prominence(left):
            left, sign, right = right, mirrored, left
        return f"{self._text(left, _SUM, wanted)} {sign} {self._text(right, _SUM, wanted)}", _COMPARISON

    def _value(self, expr: Expr, wanted: Dimension | None) -> Written:
        own = self.dimension(expr)
        match _name(expr), operands(expr):
            case name, () if expr.op == "spelled":
                plain = name, _ATOM
            case "const", _:
                return _number(expr.tag, wanted)
            case "pin" | "param" | "var", _:
                plain = expr.tag, _ATOM
            case "applied", _:
                plain = f"applied({expr.tag})", _ATOM
            case "add" | "sub", (left, right):
                sign = "+" if expr.op == "add" else "-"
                return f"{self._text(left, _SUM, wanted)} {sign} {self._text(right, _PRODUCT, wanted)}", _SUM
            case "max", (value, opposite) if opposite is -value:
                return self._call("abs", [value], wanted)
            case "min", (lower, ceiling) if lower.op == "max" and lower.args[1] is not -lower.args[0]:
                return self._call("clamp", [*lower.args, ceiling], wanted)
            case "min" | "max", args:
                while args[0].op == expr.op:
                    args = (*args[0].args, *args[1:])
                return self._call(expr.op, args, wanted)
            case "if" | "value_at" | "change" | "lowest" | "highest" as name, args:
                tight = {"lowest": "slowest", "highest": "fastest"} if expr.tag == "tight" else {}
                return self._call({"if": "choose", **tight}.get(name, name), args, wanted)
            case "mul" | "div", _:
                return self._product(expr, wanted)
            case "count", (up, reset, down):
                plain = self._call("net_count", [up, down, reset])
            case name, args:
                plain = self._call(name, args, _PLAIN if name in _PLAIN_NUMBERS else None)
        return _converted(plain, own, wanted)

    def _product(self, expr: Expr, wanted: Dimension | None) -> Written:
        (left, right), own = expr.args, self.dimension(expr)
        sign = 1 if expr.op == "mul" else -1
        lacks = _times(wanted, own, -1) if wanted and own else _PLAIN
        sides = [self.dimension(left), self.dimension(right)]
        if own is None:
            sides[1] = wanted if expr.op == "mul" and left.op == "const" and not is_term(right) else None
        elif any(lacks):
            # The unit goes to a number among the factors: 0.1 V, say, where the model has 0.1.
            for index, power in ((0, 1), (1, sign)):
                dimension = _times(sides[index] or _PLAIN, lacks, power)
                factor = expr.args[index]
                is_bare = factor.op == "const"
                if (
                    dimension in _UNITS
                    if is_bare
                    else _has_a_factor(factor) and (sides[index] or is_term(factor))
                ):
                    sides[index], own = dimension, wanted
                    break
        if expr.op == "mul" and left.op == "const" and sides[0] is None:
            if left.tag == -1:
                return _converted((f"-{self._text(right, _ATOM, sides[1])}", _PRODUCT), own, wanted)
            if (divisor := _divisor(left.tag)) is not None:
                text = f"{self._text(right, _PRODUCT, sides[1])} / {divisor}"
                return _converted((text, _PRODUCT), own, wanted)
        first, second = self._text(left, _PRODUCT, sides[0]), self._text(right, _ATOM, sides[1])
        return _converted((f"{first} {'*' if sign > 0 else '/'} {second}", _PRODUCT), own, wanted)


def _times(first: Dimension, second: Dimension, power: int) -> Dimension:
    return tuple(mine + power * theirs for mine, theirs in zip(first, second, strict=True))


@cache
def _has_a_factor(value: Expr) -> bool:
    """Some product in it has a number that may stand for a quantity with a unit."""
    if is_term(value):
        return value.args[0].op == "const" or _has_a_factor(value.args[0])
    if value.op in ("mul", "div") and value.args[0].op == "const" and abs(abs(value.args[0].tag) - 1) > 0.01:
        return True
    return not value.is_bool and any(map(_has_a_factor, operands(value)))


@cache
def _prominence(value: Expr) -> int:
    if not any(each.op in ("pin", "var", "applied", "forced") for each in walk(value)):
        return 0 if value.op == "const" else 1
    return 2 if value.op in ("add", "sub", "mul", "div") else 3 if is_term(value) else 4


def _reads_as_a_premise(first: Expr, rest: Sequence[Expr]) -> bool:
    """`not a or not b` is plainer as it is."""
    if first.op != "not" or first.args[0].op == "ge":
        return False
    return first.args[0].op == "and" or not all(e.op == "not" and not operands(e.args[0]) for e in rest)


def _converted(written: Written, own: Dimension | None, wanted: Dimension | None) -> Written:
    """Factors of 1 change the unit and nothing else."""
    if own is None or wanted is None or own == wanted:
        return written
    lacks = _times(wanted, own, -1)
    if lacks in _UNITS:
        return f"{written[0]} * 1 {_UNITS[lacks]}", _PRODUCT
    powers = zip(BASE_UNITS, lacks, strict=True)
    return written[0] + "".join(f" {'*/'[n < 0]} 1 {unit}" * abs(n) for unit, n in powers), _PRODUCT


def _divisor(factor: Fraction) -> str | None:
    """For a factor that is plainer as a division: a half, or one that no decimal gives."""
    if factor > 0 and (factor == Fraction(1, 2) or _decimal(factor, "") is None):
        return _decimal(1 / factor, "")
    return None


def _number(value: Fraction, dimension: Dimension | None) -> Written:
    unit = _UNITS.get(dimension, "") if dimension else ""
    if text := _decimal(value, unit):
        return text, _PRODUCT if value < 0 else _ATOM
    return f"{value.numerator}{f' {unit}' * bool(unit)} / {value.denominator}", _SUM


def _decimal(value: Fraction, unit: str) -> str | None:
    """None unless it reads back as the very same number."""
    if exact(float(value)) != value:
        return None
    if (
        abs(value) <= 10**_MOST_DIGITS
        and parse_quantity(text := format_value(value, unit, _MOST_DIGITS))[0] == value
    ):
        return text
    return f"{float(value)!r} {unit}".strip()
