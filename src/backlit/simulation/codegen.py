"""Compiles expressions to Python functions over a list of slots.

Numbers are integers in units of 1e-24, so that a rate times a whole number of ticks is exact,
and splitting a time step changes nothing.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from operator import itemgetter
from typing import Any, Self

from backlit.language.expr import Expr, walk
from backlit.simulation.clearing import SCALE as SCALE
from backlit.simulation.clearing import cleared
from backlit.system.crossings import TICK
from backlit.system.observers import VOLTAGE_STEP
from backlit.system.shapes import UNROUNDED, is_static

PER_TICK = int(TICK * SCALE)
TICKS_PER_SECOND = int(1 / TICK)

Slots = list[Any]

_DEEPEST_INLINE = 16
_STEP = int(VOLTAGE_STEP * SCALE)
_TEMPLATES = {
    "not": "(not {0})",
    "ge": "({0} >= {1})",
    "add": "({0} + {1})",
    "sub": "({0} - {1})",
    "mul": f"({{0}} * {{1}} // {SCALE})",
    "div": f"({{0}} * {SCALE} // {{1}})",
    "ln": f"round(log({{0}} / {SCALE}) * {SCALE})",
    "exp": f"round(exp({{0}} / {SCALE}) * {SCALE})",
    # Calls of min() and max() would cost more than all the rest of a step.
    "min": "(a{n} if (a{n} := {0}) < (b{n} := {1}) else b{n})",
    "max": "(a{n} if (a{n} := {0}) > (b{n} := {1}) else b{n})",
    "if": "({1} if {0} else {2})",
    "opaque": f"({{0}} // {PER_TICK} * {PER_TICK})",
    "truncate": "truncate({0})",
    "age": f"round(-{{2}} * log((abs({{1}} - {{0}}) or {SCALE}) / {SCALE}))",
}


def to_fixed(value: Fraction) -> int:
    whole, rest = divmod(value.numerator * SCALE, value.denominator)
    return round(value * SCALE) if rest else whole


def to_ticks(seconds: Fraction) -> int:
    # Halves go up, not to even, so that a pulse train rounds the same way in every cycle.
    return (2 * seconds.numerator * TICKS_PER_SECOND + seconds.denominator) // (2 * seconds.denominator)


def getter(places: Sequence[int]) -> Callable[[Slots], object]:
    return itemgetter(*places) if places else lambda _: None


def _truncate(value: int) -> int:
    return abs(value) // _STEP * _STEP * (1 if value > 0 else -1)


class Compiler:
    def __init__(self) -> None:
        self.slots: dict[Expr, int] = {}
        """Variables, `previous` values, and the expressions that are constant over a run."""
        self._tests: dict[Expr, Callable[[Slots], Any]] = {}
        self._inherited = self._highest = 0

    def copy(self) -> Self:
        """Code that this has generated also runs on the slots of the copy."""
        twin = type(self)()
        twin.slots, twin._tests, twin._inherited = self.slots.copy(), self._tests, len(self.slots)
        return twin

    def slot(self, expr: Expr) -> int:
        index = self.slots.setdefault(expr, len(self.slots))
        self._highest = max(self._highest, index)
        return index

    def reserve(self, exprs: Sequence[Expr]) -> None:
        """Give slots to the constants in `exprs`, so that any part of them can be compiled during a run."""
        for each in walk(*exprs, *map(cleared, exprs), skip=_Static(), leaves=["previous"]):
            for arg in (arg for arg in each.args if arg.op != "const" and is_static(arg)):
                self.slot(arg)
            if each.op == "div" and is_static(each.args[1]):
                self.slot(1 / each.args[1])

    def function(
        self, results: Expr | Sequence[Expr], assignments: Iterable[tuple[Expr, Expr]] = ()
    ) -> Callable[[Slots], Any]:
        """A function that makes the assignments in order, and returns a value or a tuple of them."""
        lines, texts = self.code([results] if isinstance(results, Expr) else results, assignments)
        returned = texts[0] if isinstance(results, Expr) else f"({''.join(t + ',' for t in texts)})"
        return define("s", [*lines, f"return {returned}"])

    def test(self, condition: Expr) -> Callable[[Slots], Any]:
        """As `function`. The copies of one compiler share those that read only the slots that it had."""
        if condition in self._tests:
            return self._tests[condition]
        self._highest = 0
        compiled = self.function(condition)
        if self._highest < self._inherited:
            self._tests[condition] = compiled
        return compiled

    def code(
        self, results: Sequence[Expr], assignments: Iterable[tuple[Expr, Expr]] = ()
    ) -> tuple[list[str], list[str]]:
        """Statements that make the assignments in order, and then an expression for each result."""
        steps = [(target, cleared(value)) for target, value in assignments]
        results = [cleared(each) for each in results]
        roots = [*(value for _, value in steps), *results]
        uses = Counter([*roots, *(arg for each in walk(*roots, skip=_Static()) for arg in each.args)])
        lines: list[str] = []
        code: dict[Expr, tuple[str, int]] = {}

        def emit(expr: Expr) -> tuple[str, int]:
            if expr.op == "const":
                return repr(expr.tag if expr.is_bool else to_fixed(expr.tag)), 0
            if expr.op in ("var", "previous") or is_static(expr):
                return f"s[{self.slot(expr)}]", 0
            if expr.op == "div" and is_static(expr.args[1]):
                # Computed as a run starts, so that a zero is reported by name.
                self.slot(1 / expr.args[1])
            if expr not in code:
                texts, depths = zip(*map(emit, expr.args), strict=True)
                template = _TEMPLATES.get(expr.op) or "(" + f" {expr.op} ".join(["{}"] * len(texts)) + ")"
                text = template.format(*texts, n=len(code))
                if expr.tag == UNROUNDED:
                    text = texts[0]
                if expr.op == "mul" and expr.args[0].op == "const":
                    # As a ratio, so that two thirds of 10.5 V is exactly 7 V.
                    above, below = expr.args[0].tag.as_integer_ratio()
                    text = f"({texts[1]} * {above}{f' // {below}' * (below > 1)})"
                code[expr] = text, max(depths) + 1
                if uses[expr] > 1 or max(depths) > _DEEPEST_INLINE:
                    lines.append(f"v{len(code)} = {text}")
                    code[expr] = f"v{len(code)}", 0
            return code[expr]

        for target, value in steps:
            lines.append(f"s[{self.slot(target)}] = {emit(value)[0]}")
        return lines, [emit(each)[0] for each in results]


class _Static:
    """The expressions that have a slot of their own, and so are not compiled."""

    def __contains__(self, expr: Any) -> bool:
        return is_static(expr)


def define(parameters: str, lines: Sequence[str]) -> Callable[..., Any]:
    """A function with this body. It holds only slot numbers, integers and operators: never a user's text."""
    return _defined(f"def compiled({parameters}):\n " + "\n ".join(lines))


@lru_cache(maxsize=1024)
def _defined(source: str) -> Callable[..., Any]:
    namespace: dict[str, Any] = {"truncate": _truncate, "log": math.log, "exp": math.exp}
    exec(source, namespace)
    compiled: Callable[..., Any] = namespace["compiled"]
    return compiled
