"""A part's properties and terms, as they read for its variant and the readings in force."""

from dataclasses import dataclass

from backlit.errors import ModelError
from backlit.language.expr import TRUE, Expr, all_of, walk
from backlit.language.parser import Term
from backlit.language.properties import Independence, Property
from backlit.language.shorthand import spelled
from backlit.parts import Part
from backlit.statements.numbers import Number, Numbers
from backlit.statements.scope import scope_words
from backlit.statements.shortening import Shortener
from backlit.statements.writing import Writer, is_term, operands
from backlit.system.system import System
from backlit.units import Dimension


@dataclass(frozen=True)
class Definition:
    name: str
    text: str
    """Empty for a term that was named automatically."""
    statement: str
    numbers: list[Number]


@dataclass(frozen=True)
class Statement:
    id: str
    statement: str
    """A claim, which `prove --claim` takes as it is."""
    witness: str
    """What the run that shows it to say something must reach, besides its premise. It may be empty."""
    stated_for: str
    """In words. Empty if it is for every variant, board and reading."""
    readings: list[str]
    """Those in force that it would read otherwise without, as FINDING=CHOICE."""
    terms: list[str]
    """All that it uses, directly or not, each after those that define it."""
    numbers: list[Number]
    """Of the formulas and the products of parameters in the statement itself."""


class Statements:
    def __init__(self, part: Part, system: System) -> None:
        self._part, self._system = part, system
        self._rows = system.sheet.symbols()
        taken = {name.casefold(): name for name in (*self._rows, "and", "or", "not", "true", "false")}
        for name in part.terms:
            if name.casefold() in taken:
                raise ModelError(
                    f"a claim could not tell the term {name} of {part.name} from {taken[name.casefold()]}; "
                    "rename the term"
                )
        self._write = Writer(self._rows)
        self._numbers = Numbers(system, self._write)
        variables = None if part.terms else part.property_variables
        self._short = Shortener(system, self._write, [*self._rows, *part.terms], variables)
        if not part.terms:
            sides = ("premise", "conclusion", "during")
            self._short.name_repeats(
                e for p in part.properties.values() for n, e in p.written.items() if n in sides
            )
        self._declared = {name: self._short(spelled(name, t.written)) for name, t in part.terms.items()}
        self._shown = {id: self._shortened(each) for id, each in part.properties.items()}
        self._write.learn_units(spelled(name, body) for name, body in self._short.terms.items())

    @property
    def symbols(self) -> dict[str, Term]:
        """The names that a claim may use: the datasheet's, and the terms."""
        terms = self._declared | self._short.terms
        return self._rows | {name: Term(body, self._dimension(name, body)) for name, body in terms.items()}

    @property
    def terms(self) -> list[Definition]:
        """Those that some property uses."""
        return [self.term(name) for name in self._used(*(e for each in self._shown.values() for e in each))]

    def term(self, name: str) -> Definition:
        body, declared = self._short.terms[name], self._part.terms.get(name)
        text = self._write(body, self._dimension(name, body))
        own = self._numbers.of(spelled(name, body))
        numbers = [own] if own else self._numbers(body)
        return Definition(name, declared.text if declared else "", text, numbers)

    def of(self, id: str) -> Statement:
        stated, (claim, witness) = self._part.properties[id], self._shown[id]
        text = (self._opening(stated) if isinstance(stated, Independence) else "") + self._write(claim)
        written = stated.written["during" if isinstance(stated, Independence) else "formula"]
        findings = dict.fromkeys(each.tag[0] for each in walk(written) if each.op == "reading")
        readings = self._system.readings
        return Statement(
            id,
            text,
            "" if witness is TRUE else self._write(witness),
            scope_words(self._part, stated.applies),
            [f"{name}={readings[name]}" for name in findings if name in readings],
            self._used(claim, witness),
            self._numbers(claim),
        )

    def numbers_behind(self, id: str) -> list[Number]:
        """Those of the statement, of its witness and of all their terms, with the rows of the tables."""
        shown = self._shown[id]
        bodies = [self._short.terms[name] for name in self._used(*shown)]
        return self._numbers(*shown, *(e for e in bodies if not self._numbers.of(e)), rows=True)

    def _shortened(self, stated: Property) -> tuple[Expr, Expr]:
        """Its claim, or for two runs the phase, and its witness."""
        written = stated.written
        if isinstance(stated, Independence):
            during = self._short.beside(written["during"], len(self._opening(stated)))
            return during, self._short(written["trigger"])
        premise = written["premise"]
        formula = spelled("implies", written["formula"], premise, written["conclusion"])
        given = _conjuncts(premise)
        witness = all_of(*(each for each in _conjuncts(written["trigger"]) if each not in given))
        return self._short(formula), self._short(witness)

    def _dimension(self, name: str, body: Expr) -> Dimension | None:
        return self._write.dimension(spelled(name, body))

    def _opening(self, stated: Independence) -> str:
        outputs = ", ".join(self._write(self._short(each)) for each in stated.outputs)
        return f"{stated.ignored} has no effect on {outputs} while "

    def _used(self, *shown: Expr) -> list[str]:
        found, seen, pending = set(), set(), list(shown)
        while pending:
            if (each := pending.pop()) not in seen:
                seen.add(each)
                found |= {each.tag} if is_term(each) else set()
                pending += each.args if is_term(each) else operands(each)
        return [name for name in self._short.terms if name in found]


def _conjuncts(condition: Expr) -> tuple[Expr, ...]:
    return condition.args if condition.op == "and" else (condition,)
