"""Fits expressions to one variant and its readings, and names as much of them as keeps each one short."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from backlit.language.expr import FALSE, TRUE, Expr, Substitution, node, rebuild, walk
from backlit.language.shorthand import spelled, spelled_out
from backlit.statements.writing import Writer, is_term, operands
from backlit.system.system import System

LONGEST = 580
"""Characters in a statement, which leaves room under 600 for the units that a term is given later."""
_LONGEST_UNTIDIED = 250
"""The same, for properties that were written without any terms."""
_WORTH_A_NAME = 30
_RESERVED = ("and", "or", "not", "true", "false")


def decided(choice: Expr, part: str, readings: Mapping[str, str]) -> Expr:
    """A `reading` or a `variant`, as true or false."""
    holds = choice.tag == part if choice.op == "variant" else readings.get(choice.tag[0]) == choice.tag[1]
    return TRUE if holds else FALSE


class Shortener:
    def __init__(
        self, system: System, write: Writer, taken: Iterable[str], variables: Mapping[str, Expr] | None
    ) -> None:
        """`variables` are the Python names in properties that have no terms, and None if they have some."""
        self._system, self._write = system, write
        self._longest = LONGEST if variables is None else _LONGEST_UNTIDIED
        self._taken = {name.casefold() for name in (*taken, *_RESERVED)}
        self._names: dict[Expr, str] = {}
        for name, value in (variables or {}).items():
            if value.args and value not in self._names and name.casefold() not in self._taken:
                self._names[value] = name
                self._taken.add(name.casefold())
        self._junctions = sorted(
            (e for e in self._names if e.op in ("and", "or")), key=lambda e: -len(e.args)
        )
        self._done: dict[Expr, Expr] = {}
        self._repeated: set[Expr] = set()
        self._automatic: dict[Expr, Expr] = {}
        self.terms: dict[str, Expr] = {}
        """What each name stands for. It comes after those that it uses."""

    def name_repeats(self, roots: Iterable[Expr]) -> None:
        """A long condition that several others use is to be named, even where there is room for it."""
        users = Counter(arg for each in walk(*roots) for arg in set(operands(each)))
        self._repeated = {each for each, count in users.items() if count > 2 and each.op != "not"}

    def __call__(self, expr: Expr) -> Expr:
        if expr not in self._done:
            short = self._shortened(expr)
            if (
                (name := self._names.get(expr))
                and short.args
                and len(self._write(short)) > _WORTH_A_NAME // 2
            ):
                short = short if is_term(short) else self._term(name, short)
            elif expr in self._repeated and short.is_bool and len(self._write(short)) > 2 * _WORTH_A_NAME:
                short = self._named(short)
            self._done[expr] = short
        return self._automatic.get(self._done[expr], self._done[expr])

    def beside(self, expr: Expr, others: int) -> Expr:
        """For a statement that has so many other characters."""
        short = self(expr)
        return self._named(short) if len(self._write(short)) + others > LONGEST else short

    def _shortened(self, expr: Expr) -> Expr:
        if expr.op in ("reading", "variant"):
            return decided(expr, self._system.sheet.part, self._system.readings)
        if expr.op in ("named", "assuming"):
            return self(expr.args[0])
        if is_term(expr):
            body = self(expr.args[0])
            return body if body.is_bool and body.op == "const" else self._term(expr.tag, body)
        if expr.op == "spelled":
            shown = [self(each) for each in operands(expr)]
            if expr.tag == "implies" and shown[0] is TRUE:
                return shown[1]
            meaning = self._in_force(spelled_out(expr))
            return self._fitted(node("spelled", (meaning, *shown), expr.tag, expr.is_bool))
        args = self._grouped(expr) if expr.op in ("and", "or") else expr.args
        return self._fitted(rebuild(expr, map(self, args))) if args else expr

    def _in_force(self, expr: Expr) -> Expr:
        return Substitution({e: self(e) for e in walk(expr) if e.op in ("reading", "variant")})(expr)

    def _grouped(self, junction: Expr) -> Sequence[Expr]:
        """Its operands, with each run of them that a variable holds put together again."""
        args = list(junction.args)
        for named in self._junctions:
            size = len(named.args)
            if named.op == junction.op and named is not junction:
                starts = (i for i in range(len(args) - size + 1) if tuple(args[i : i + size]) == named.args)
                if (start := next(starts, None)) is not None:
                    args[start : start + size] = [named]
        return args

    def _fitted(self, expr: Expr) -> Expr:
        """Names its longest operands, until it is short enough."""
        while len(self._write(expr)) > self._longest:
            shown = list(operands(expr))
            longest = max(shown, key=lambda each: len(self._write(each)), default=expr)
            if len(self._write(longest)) > _WORTH_A_NAME and operands(longest):
                shown = [self._named(each) if each is longest else each for each in shown]
            elif len(shown) > 2 and expr.op in ("and", "or"):
                half = len(shown) // 2 + 1
                shown[:half] = [self._named(self._fitted(rebuild(expr, shown[:half])))]
            else:
                break
            expr = rebuild(expr, [expr.args[0], *shown] if expr.op == "spelled" else shown)
        return expr

    def _named(self, expr: Expr) -> Expr:
        if expr not in self._automatic:
            stem, number = "condition" if expr.is_bool else "value", 1
            while (name := f"{stem}_{number}") in self._taken:
                number += 1
            self._taken.add(name)
            self._automatic[expr] = self._term(name, expr)
        return self._automatic[expr]

    def _term(self, name: str, body: Expr) -> Expr:
        self.terms[name] = body
        return spelled(name, body)
