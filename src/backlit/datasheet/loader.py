"""Reads a `spec/` folder, and refuses wrong units, limits out of order and dangling references."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import msgspec

from backlit.datasheet import schema
from backlit.datasheet.sheet import Datasheet, Formula, Pin, Quantity, Rating
from backlit.errors import BacklitError, ModelError, located, suggestion
from backlit.files import read_toml
from backlit.language.expr import Expr, number, substitute
from backlit.language.names import parameter
from backlit.language.parser import Term, parse, unit_name
from backlit.units import DIMENSIONS, parse_unit, parse_value

# A symbol's first letter says what it measures, which is what exposes a wrong unit.
_UNITS_BY_LETTER = {
    "V": ("V",),
    "I": ("A",),
    "R": ("Ω", "°C/W"),
    "C": ("F",),
    "L": ("H",),
    "F": ("Hz",),
    "T": ("s", "°C"),
    "GM": ("S",),
    "K": ("",),
    "N": ("",),
    "D": ("",),
}
_REQUIRED_FILES = ("pins", "parameters", "requirements")

Row = TypeVar("Row", bound=schema.Table)
Loaded = TypeVar("Loaded")


def load_cover(folder: Path) -> schema.Cover:
    path = folder / "datasheet.toml"
    tables = read_toml(path)
    with located(path):
        if tables.get("format") != schema.FORMAT:
            raise ModelError(f"this version of backlit reads `format = {schema.FORMAT}`")
        return convert(tables, schema.Cover)


def read_rows(
    folder: Path, file: str, row_type: type[Row], build: Callable[[str, Row], Loaded]
) -> dict[str, Loaded]:
    """What `build` makes of each table of one of the folder's files."""
    path = folder / f"{file}.toml"
    tables = read_toml(path) if path.exists() or file in _REQUIRED_FILES else {}
    loaded = {}
    for name, table in tables.items():
        with located(f"{path} [{name}]"):
            loaded[name] = build(name, convert(table, row_type))
    return loaded


def load_datasheet(folder: Path, part: str) -> Datasheet:
    cover = load_cover(folder)

    def read(file: str, row_type: type[Row], build: Callable[[str, Row], Loaded]) -> dict[str, Loaded]:
        return read_rows(folder, file, row_type, build)

    pins = read("pins", schema.PinRow, _pin)
    units = {name: pin.unit for name, pin in pins.items()}
    symbols: dict[str, Term] = {}

    def declare(name: str, unit: str, meaning: Expr) -> None:
        if name.casefold() in map(str.casefold, units):
            raise ModelError("this name is used twice; names match in any letter case")
        units[name], symbols[name] = unit, Term(meaning, DIMENSIONS[unit])

    def quantity(name: str, row: schema.BoardRow | schema.ParameterRow) -> Quantity:
        loaded = (
            _board_value(name, row)
            if isinstance(row, schema.BoardRow)
            else _parameter(name, row, cover, part)
        )
        declare(name, loaded.unit, parameter(name))
        refer((pin for _, pin in loaded.level_on), pins, "pin")
        return loaded

    def formula(name: str, row: schema.FormulaRow) -> Formula:
        unit = _unit(name, row.unit)[1]
        expr = _formula(row.formula, unit, symbols)
        declare(name, unit, expr)
        return Formula(name, row.text, row.section, unit, row.formula, expr)

    def tied(name: str, row: schema.ParameterRow) -> Quantity:
        if row.equals is None:
            return parameters[name]
        refer(row.at, board, "board value")
        test_board = {parameter(key): number(parse_value(value, units[key])) for key, value in row.at.items()}
        return replace(
            parameters[name], equals=substitute(_formula(row.equals, units[name], symbols), test_board)
        )

    def requirement(_: str, row: schema.Requirement) -> schema.Requirement:
        refer(row.uses, [*units, *ratings], "parameter, formula or rating")
        refer(row.assumes, assumptions, "assumption")
        if row.status == "computed" and not row.uses:
            raise ModelError("a computed requirement lists what computes it in `uses`")
        if row.status == "not modelled" and not row.reason:
            raise ModelError("a requirement that is not modelled gives its `reason`")
        return row

    board = read("board", schema.BoardRow, quantity)
    read("board", schema.BoardRow, lambda _, row: refer(filter(None, [row.needs]), board, "board value"))
    parameters = read("parameters", schema.ParameterRow, quantity)
    formulas = read("formulas", schema.FormulaRow, formula)
    ratings = read("ratings", schema.RatingRow, lambda name, row: _rating(name, row, units))
    assumptions = read("assumptions", schema.Assumption, lambda _, row: row)
    for name, pin in pins.items():
        with located(f"{folder / 'pins.toml'} [{name}]"):
            for written in (times.high, times.low, times.pause) if (times := pin.switching) else ():
                _formula(written, "s", symbols)
    requirements = read("requirements", schema.Requirement, requirement)
    with located(folder / "requirements.toml"):
        refer((name for row in requirements.values() for name in row.outranks), requirements, "requirement")
    return Datasheet(
        part=part,
        text=cover.parts[part].text,
        vendor=cover.vendor,
        document=cover.document,
        pins=pins,
        board=board,
        # A tie may use formulas, which use parameters, so ties take a second pass.
        parameters=read("parameters", schema.ParameterRow, tied),
        formulas=formulas,
        ratings=ratings,
        requirements=requirements,
        assumptions=assumptions,
        findings=read("findings", schema.Finding, lambda _, row: _finding(row, cover)),
        variants=tuple(cover.parts),
    )


def convert(table: object, row_type: type[Row]) -> Row:
    try:
        return msgspec.convert(table, row_type)
    except msgspec.ValidationError as error:
        raise ModelError(f"{error}; the keys here are {', '.join(row_type.__struct_fields__)}") from None


def refer(names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise ModelError(f"there is no {what} {name!r}; {suggestion(name, known)}")


def _unit(name: str, written: str) -> tuple[Fraction, str]:
    scale, unit = parse_unit(written)
    unit = unit.strip("%")
    letter, underscore, _ = name.partition("_")
    allowed = _UNITS_BY_LETTER.get(letter) if underscore else None
    if allowed and unit not in allowed:
        wanted = " or ".join(option or "no unit" for option in allowed)
        raise ModelError(f"wrong unit {written!r}: a name that starts with {letter}_ takes {wanted}")
    return scale, unit


def _scaled(scale: Fraction, *values: schema.Written) -> list[Fraction | None]:
    return [None if value is None else parse_value(value, "") * scale for value in values]


def _in_order(**limits: Fraction | None) -> None:
    given = [(name, value) for name, value in limits.items() if value is not None]
    for (first, low), (second, high) in pairwise(given):
        if low > high:
            raise ModelError(f"the limits are out of order: {first} is above {second}")


def _pin(name: str, row: schema.PinRow) -> Pin:
    scale, unit = parse_unit(row.unit) if row.role in ("logic", "passive") else _unit(name, row.unit)
    if (row.default is not None) != (row.role == "input") and not (row.role == "input" and row.may_be_open):
        raise ModelError("an input, and only an input, has a `default`, unless it `may_be_open`")
    (default,) = _scaled(scale, row.default)
    may_be_open = row.may_be_open or row.role == "forceable"
    drawn = (row.number is not None or row.role != "analog") if row.drawn is None else row.drawn
    traits = may_be_open, drawn, row.hidden, row.switching, row.falls_on_a_stop
    return Pin(name, row.text, row.section, row.role, row.number, unit, default, *traits)


def _quantity(name: str, row: schema.BoardRow | schema.ParameterRow, limits: schema.Limits) -> Quantity:
    scale, unit = _unit(name, row.unit)
    assumed = limits.assumed or schema.Assumed(reason="")
    printed = _scaled(scale, limits.min, limits.typ, limits.max)
    guessed = _scaled(scale, assumed.min, assumed.typ, assumed.max)
    if any(None not in pair for pair in zip(printed, guessed, strict=True)):
        raise ModelError("an assumed limit may only stand where the datasheet prints none")
    low, nominal, high = (a if a is not None else b for a, b in zip(printed, guessed, strict=True))
    _in_order(min=low, typ=nominal, max=high)
    if nominal is None:
        ends = [end for end in printed if end is not None] or [end for end in guessed if end is not None]
        if not ends:
            raise ModelError("give at least one of min, typ and max")
        nominal = sum(ends, Fraction()) / len(ends)
    return Quantity(
        name,
        row.text,
        row.section,
        unit,
        printed[0],
        printed[1],
        printed[2],
        low,
        high,
        nominal,
        assumed.reason,
    )


def _parameter(name: str, row: schema.ParameterRow, cover: schema.Cover, part: str) -> Quantity:
    refer(row.parts, cover.parts, "part")
    levels = {"threshold": row.threshold_on, "output": row.output_on, "range": row.range_on}
    level_on = tuple((kind, pin) for kind, pins in levels.items() for pin in pins)
    return replace(
        _quantity(name, row, row.parts.get(part, row)), conditions=row.conditions, level_on=level_on
    )


def _board_value(name: str, row: schema.BoardRow) -> Quantity:
    loaded = _quantity(name, row, row)
    (default,) = _scaled(_unit(name, row.unit)[0], row.default)
    _in_order(min=loaded.low, default=default, max=loaded.high)
    return replace(loaded, nominal=default, needs=row.needs)


def _formula(text: str, unit: str, symbols: dict[str, Term]) -> Expr:
    try:
        term = parse(text, symbols)
    except BacklitError as error:
        raise ModelError(f"in {text!r}: {error}") from None
    if term.dimension not in (None, DIMENSIONS[unit]):
        raise ModelError(f"wrong unit: {text!r} gives {unit_name(term.dimension or ())}, not {unit}")
    return number(term.expr)


def _rating(name: str, row: schema.RatingRow, units: dict[str, str]) -> Rating:
    scale, unit = _unit(name, row.unit)
    for target in filter(None, [*row.applies_to, *row.also_on, row.max_above, row.off_below]):
        refer([target], units, "pin or formula")
        if units[target] != unit:
            raise ModelError(f"wrong unit {row.unit!r}: {target} is in {units[target]}")
    refer(filter(None, [row.unless_fitted]), units, "board value")
    low, typ, high = _scaled(scale, row.min, row.typ, row.max)
    _in_order(min=low, typ=typ, max=None if row.max_above else high)
    return Rating(
        name,
        row.text,
        row.section,
        unit,
        row.kind,
        low,
        typ,
        high,
        row.applies_to,
        row.max_above,
        row.off_below,
        row.unless_fitted,
        row.also_on,
    )


def _finding(row: schema.Finding, cover: schema.Cover) -> schema.Finding:
    refer([row.default, *row.breaks] if row.readings or row.default else row.breaks, row.readings, "reading")
    refer(row.unproved, row.readings, "reading")
    refer(row.parts, cover.parts, "part")
    return row
