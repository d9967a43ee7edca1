"""A datasheet as loaded for one part: every number exact and in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from backlit.datasheet.schema import Assumption, Finding, Requirement, Switching
from backlit.errors import BacklitError
from backlit.language.expr import Expr, node, substitute, walk
from backlit.language.names import parameter
from backlit.language.parser import Term, parse
from backlit.units import DIMENSIONS, format_value

CORNERS = ("min", "typ", "max")


@dataclass(frozen=True)
class Pin:
    name: str
    text: str
    section: str
    role: str
    number: int | None
    unit: str
    default: Fraction | None
    """What a simulation applies when the stimulus does not name the pin; None leaves it undriven."""
    may_be_open: bool
    drawn: bool
    hidden: bool
    switching: Switching | None
    falls_on_a_stop: bool


@dataclass(frozen=True)
class Quantity:
    """A parameter of the chip or a value on the board."""

    name: str
    text: str
    section: str
    unit: str
    min: Fraction | None
    typ: Fraction | None
    max: Fraction | None
    low: Fraction | None
    """`min`, or the assumed limit where none is printed; `high` likewise."""
    high: Fraction | None
    nominal: Fraction | None
    """What the `typ` corner takes. None for a component that is absent by default."""
    assumption: str = ""
    conditions: str = ""
    equals: Expr | None = None
    """The same quantity in terms of other parameters, which its limits therefore tie together."""
    needs: str | None = None
    level_on: tuple[tuple[str, str], ...] = ()
    """Pins on which it is a `threshold`, an `output` or a `range`, where the model does not show that."""

    def range_text(self) -> str:
        return range_text(self.low, self.high, self.unit)


@dataclass(frozen=True)
class Formula:
    name: str
    text: str
    section: str
    unit: str
    written: str
    expr: Expr


@dataclass(frozen=True)
class Rating:
    name: str
    text: str
    section: str
    unit: str
    kind: str
    min: Fraction | None
    typ: Fraction | None
    max: Fraction | None
    applies_to: tuple[str, ...]
    max_above: str | None
    off_below: str | None
    unless_fitted: str | None
    also_on: tuple[str, ...]


@dataclass(frozen=True)
class Datasheet:
    part: str
    text: str
    vendor: str
    document: str
    pins: dict[str, Pin]
    board: dict[str, Quantity]
    parameters: dict[str, Quantity]
    formulas: dict[str, Formula]
    ratings: dict[str, Rating]
    requirements: dict[str, Requirement]
    assumptions: dict[str, Assumption]
    findings: dict[str, Finding]
    variants: tuple[str, ...] = ()
    """Every part that the datasheet covers."""

    @property
    def quantities(self) -> dict[str, Quantity]:
        return self.board | self.parameters

    @property
    def inputs(self) -> dict[str, Pin]:
        """The pins that a stimulus may drive."""
        return self.pins_with("input") | self.pins_with("forceable")

    @property
    def defaults(self) -> dict[str, Fraction | None]:
        return {name: pin.default for name, pin in self.inputs.items()}

    @property
    def signals(self) -> dict[str, Pin]:
        """Everything that has a waveform: the inputs, then the outputs."""
        return self.inputs | self.pins_with("logic") | self.pins_with("analog")

    @property
    def ambiguities(self) -> dict[str, Finding]:
        """The findings that have readings to choose from."""
        return {name: finding for name, finding in self.findings.items() if finding.readings}

    def broken_by(self, readings: Mapping[str, str]) -> set[str]:
        """The properties that are recorded as false under these readings."""
        return {id for name, choice in readings.items() for id in self.findings[name].breaks.get(choice, ())}

    def unproved_under(self, readings: Mapping[str, str]) -> set[str]:
        """The properties that are recorded as false, or as undecided, under these readings."""
        doubts = (self.findings[name].unproved.get(choice, ()) for name, choice in readings.items())
        return self.broken_by(readings).union(*doubts)

    @property
    def probed(self) -> dict[str, Pin]:
        """The signals that the chip drives and that a probe can reach."""
        return {name: pin for name, pin in self.signals.items() if pin.role != "input" and not pin.hidden}

    def seconds(self, formula: str) -> Expr:
        return self.expanded(parse(formula, self.symbols()).expr)

    def condition(self, claim: str) -> Expr:
        stated = parse(claim, self.symbols()).expr
        if not stated.is_bool:
            raise BacklitError(f"{claim!r} is a number, not a condition; compare it with something")
        return stated

    def pins_with(self, role: str) -> dict[str, Pin]:
        return {name: pin for name, pin in self.pins.items() if pin.role == role}

    def cite(self, section: str) -> str:
        return f"{self.document} §{section}"

    def meaning(self, name: str) -> Expr:
        """A parameter, board value or formula in terms of the independent quantities."""
        if name in self.formulas:
            return self.formulas[name].expr
        return parameter(name)

    def expanded(self, expr: Expr) -> Expr:
        """`expr` with each formula replaced by its meaning."""
        return substitute(expr, {each: self.meaning(each.tag) for each in walk(expr) if each.op == "param"})

    def unit_of(self, name: str) -> str:
        for table in (self.pins, self.quantities, self.formulas):
            if name in table:
                return table[name].unit
        raise BacklitError(f"{self.part} has nothing called {name}")

    def symbols(self) -> dict[str, Term]:
        """The names that a claim may use."""
        terms = {
            name: Term(parameter(name), DIMENSIONS[self.unit_of(name)])
            for name in (*self.quantities, *self.formulas)
        }
        for name, pin in self.signals.items():
            is_logic = pin.role == "logic"
            terms[name] = Term(
                node("pin", tag=name, is_bool=is_logic), DIMENSIONS["" if is_logic else pin.unit]
            )
        return terms


def range_text(low: Fraction | None, high: Fraction | None, unit: str) -> str:
    if low is None:
        return "any value" if high is None else f"at most {format_value(high, unit)}"
    if high is None:
        return f"at least {format_value(low, unit)}"
    return f"{format_value(low, unit)} to {format_value(high, unit)}"
