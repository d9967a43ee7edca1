"""A datasheet's equations as they are declared. `scope.py` turns the text into sympy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from backlit.errors import ModelError
from backlit.units import parse_quantity

Domain = Literal["positive", "zero or more", "share", "negative", "signed"]
Basis = Literal["derived", "rule of thumb", "empirical", "definition"]


@dataclass(frozen=True)
class Variable:
    name: str
    text: str
    unit: str
    domain: Domain
    example: float | None
    """Where checks evaluate it: the datasheet's example, a board default or a parameter's typical value."""
    limits: tuple[float, float] | None = None
    """The spread between chips. Only a value that needs no choosing has one."""

    def objection(self, value: float) -> str:
        """Why `value` is not physical; empty if it is."""
        allowed, rule = {
            "positive": (value > 0, "above 0"),
            "zero or more": (value >= 0, "0 or more"),
            "share": (0 <= value <= 1, "from 0 to 1 (100 %)"),
            "negative": (value < 0, "below 0"),
            "signed": (True, ""),
        }[self.domain]
        return "" if allowed else f"{self.name} must be {rule}"


def variable(name: str, example: str, text: str, domain: Domain) -> Variable:
    value, unit = parse_quantity(example)
    return Variable(name, text, unit.strip("%"), domain, float(value))


@dataclass(frozen=True)
class Equation:
    id: str
    text: str
    section: str
    printed: str | None
    used: str
    subject: str
    """The symbol that its forms are solved for when they are compared."""
    basis: Basis
    why: str
    laws: tuple[str, ...]
    valid: tuple[str, ...]
    word: str | None


@dataclass(frozen=True)
class Statement:
    """Something that the datasheet says, to be recomputed."""

    id: str
    kind: Literal["worked", "table", "neighbour"]
    text: str
    relation: str
    at: Mapping[str, str]
    row: str | None = None


class Book:
    """The equations of one datasheet. docs/design.md has the notation."""

    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self.renamed: dict[str, str] = {}
        self.equations: dict[str, Equation] = {}
        self.statements: dict[str, Statement] = {}

    def symbol(self, name: str, example: str, text: str, domain: Domain = "positive") -> None:
        """Declare a symbol that is neither a parameter nor on the board. `example` gives its unit."""
        if name in self.variables:
            raise ModelError(f"the symbol {name} is declared twice")
        self.variables[name] = variable(name, example, text, domain)

    def rename(self, quantity: str, name: str) -> None:
        """Call a parameter or board value what the equations do. `-V_OPEN` takes its magnitude."""
        self.renamed[quantity] = name

    def equation(
        self,
        id: str,
        text: str,
        section: str,
        *,
        printed: str | None = None,
        uses: str | None = None,
        why: str,
        laws: Sequence[str] = (),
        basis: Basis = "derived",
        subject: str | None = None,
        valid: Sequence[str] = (),
        word: str | None = None,
    ) -> None:
        """Add an equation. `uses` is the form to compute with, where that is not the printed one.

        `laws` derive it and `why` says how; without them, `basis` and `why` say what it rests on.
        `valid` bounds the physical roots, and `word` is a second name.
        """
        first, used = printed or uses, uses or printed
        if first is None or used is None:
            raise ModelError(f"{id} needs a `printed` form, or one that it `uses`")
        if bool(laws) != (basis == "derived"):
            raise ModelError(f"{id} needs either `laws` to derive it, or another `basis`")
        if id in self.equations:
            raise ModelError(f"there are two equations called {id}")
        subject = subject or first.partition("=")[0].strip()
        self.equations[id] = Equation(
            id, text, section, printed, used, subject, basis, why, tuple(laws), tuple(valid), word
        )

    def borrow(self, other: "Book", section: str, words: str) -> None:
        """Take equations of another datasheet, which `section` of this one says apply."""
        by_word = {each.word or each.id: each for each in other.equations.values()}
        for word in words.split():
            self.equations[word] = replace(by_word[word], id=word, section=section, printed=None, word=None)
        self.variables = other.variables | self.variables
        self.renamed = other.renamed | self.renamed

    def worked(self, id: str, text: str, relation: str, **at: str) -> None:
        """A number in the prose, as `sum = printed`. `id` is `EQUATION/name`, or `prose/name`."""
        self._add(Statement(id, "worked", text, relation, at))

    def table(self, equation: str, row: str, expression: str, **at: str) -> None:
        """`expression`, at the row's test conditions, should lie within the row's limits."""
        text = ", ".join(f"{name} = {value}" for name, value in at.items())
        self._add(Statement(f"{equation}/{row}", "table", text, expression, at, row))

    def neighbour(self, id: str, text: str, relation: str, **at: str) -> None:
        """What another equation or passage implies, as `computed = printed` or an inequality."""
        self._add(Statement(id, "neighbour", text, relation, at))

    def _add(self, statement: Statement) -> None:
        if statement.id.partition("/")[0] not in (*self.equations, "prose"):
            raise ModelError(f"{statement.id} must start with `prose/` or with an equation's id")
        if statement.id in self.statements:
            raise ModelError(f"there are two checks called {statement.id}")
        self.statements[statement.id] = statement
