"""Formulas as an SMT-LIB 2 script that any solver for linear real arithmetic reads."""

import copy
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Self

from backlit.kernel.unknowns import UNKNOWN_OPS
from backlit.language.expr import Expr, node, walk
from backlit.system.shapes import is_static
from backlit.units import decimal_text

_OPERATORS = {"ge": ">=", "add": "+", "sub": "-", "mul": "*", "if": "ite", "min": "smaller", "max": "larger"}
_LONGEST_REPEAT = 80
_PRELUDE = [
    "(set-logic QF_LRA)",
    "(define-fun smaller ((a Real) (b Real)) Real (ite (<= a b) a b))",
    "(define-fun larger ((a Real) (b Real)) Real (ite (>= a b) a b))",
]


def call(function: str, arguments: Sequence[Expr]) -> Expr:
    return node("call", tuple(arguments), function, is_bool=True)


def comment(text: str) -> list[str]:
    # Escaped, so that nothing in a user's text can end the comment.
    return [f"; {line}".encode("ascii", "backslashreplace").decode() for line in text.splitlines() if line]


class Script:
    def __init__(self) -> None:
        self.notes: dict[Expr, str] = {}
        """What some of the unknowns stand for."""
        self._declarations: list[str] = []
        self._functions: list[str] = []
        self._definitions: list[str] = []
        self._names: dict[Expr, str] = {}
        self._clauses: dict[Expr, str] = {}

    @property
    def parameters(self) -> dict[str, str]:
        """What the script calls each of those that it has declared."""
        return {each.tag: name for each, name in self._names.items() if each.op == "param"}

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.__dict__ = {name: copy.copy(value) for name, value in self.__dict__.items()}
        return twin

    def prepare(self, clauses: Sequence[Expr]) -> None:
        """Write clauses out ahead of the function that they are for."""
        new = [clause for clause in clauses if clause not in self._clauses]
        self._declare(*new)
        self._clauses |= {clause: self._closed(clause) for clause in new}

    def function(self, name: str, parameters: Sequence[Expr], clauses: Sequence[Expr], note: str) -> None:
        """Define a condition on the state, one clause to a line."""
        self._declare(*parameters)
        self.prepare(clauses)
        formal = " ".join(f"({self._names[each]} {_sort(each)})" for each in parameters)
        body = "".join(f"\n  {self._clauses[clause]}" for clause in clauses)
        self._functions += ["", *comment(note), f"(define-fun {name} ({formal}) Bool (and true true{body}))"]

    def define(self, name: str, value: Expr, note: str = "") -> None:
        self._declare(value)
        nodes = list(walk(value, skip=self._names, leaves=UNKNOWN_OPS))
        uses = Counter(arg for each in nodes for arg in each.args)
        for each in nodes:
            if each.args and (uses[each] > 1 or each.op == "if") and each is not value:
                self._name(f"t{len(self._names)}", each)
        self._definitions += ["", *comment(note)] if note else []
        self._name(name, value)

    def finish(self, heading: str, assumed: Sequence[str], failures: Sequence[str]) -> str:
        known = f"(define-fun known () Bool (and true {' '.join(assumed)}))"
        ending = [known, "(assert known)", f"(assert (or false {' '.join(failures)}))", "(check-sat)"]
        body = [*self._declarations, *self._functions, *self._definitions]
        return "\n".join([*comment(heading), *_PRELUDE, *body, "", *ending, ""])

    def _name(self, name: str, value: Expr) -> None:
        self._definitions.append(f"(define-fun {name} () {_sort(value)} {self._text(value, self._names)})")
        if value.args and value.op not in UNKNOWN_OPS:
            self._names.setdefault(value, name)

    def _declare(self, *roots: Expr) -> None:
        for each in walk(*roots, skip=self._names, leaves=UNKNOWN_OPS):
            if each.op in UNKNOWN_OPS:
                kind = "p" if each.op == "param" else "s"
                name = each.op if each.args else f"{kind}.{re.sub(r'[^A-Za-z0-9_.]', '-', each.tag)}"
                name += f".{len(self._names)}" * bool(each.args)
                while name in self._names.values():
                    name += f".{len(self._names)}"
                self._names[each] = name
                note = self.notes.get(each, str(each.args[0]) if each.args and is_static(each) else "")
                declaration = f"(declare-const {name} {_sort(each)})"
                self._declarations.append(" ".join([declaration, *comment(note)[:1]]))

    def _closed(self, clause: Expr) -> str:
        """Over its unknowns alone, which a function's parameters hide. Long terms that repeat get a `let`."""
        nodes = list(walk(clause, leaves=UNKNOWN_OPS))
        uses = Counter(arg for each in nodes if each.op not in UNKNOWN_OPS for arg in each.args)
        texts, lets = {each: self._names[each] for each in nodes if each.op in UNKNOWN_OPS}, list[str]()
        for each in nodes:
            texts[each] = self._text(each, texts)
            if uses[each] > 1 and len(texts[each]) > _LONGEST_REPEAT:
                lets.append(f"(let ((c{len(lets)} {texts[each]})) ")
                texts[each] = f"c{len(lets) - 1}"
        return "".join(lets) + texts[clause] + ")" * len(lets)

    def _text(self, expr: Expr, named: Mapping[Expr, str]) -> str:
        if expr.op == "const":
            return str(expr.tag).lower() if expr.is_bool else numeral(expr.tag)
        if expr in named:
            return named[expr]
        operator = expr.tag if expr.op == "call" else _OPERATORS.get(expr.op, expr.op)
        return f"({operator} {' '.join(self._text(arg, named) for arg in expr.args)})"


def _sort(expr: Expr) -> str:
    return "Bool" if expr.is_bool else "Real"


@cache
def numeral(value: Fraction) -> str:
    if value < 0:
        return f"(- {numeral(-value)})"
    text = decimal_text(value)
    if Fraction(text) != value:
        return f"(/ {value.numerator}.0 {value.denominator}.0)"
    return text if "." in text else f"{text}.0"
