"""The findings in `findings.toml`, joined with what the checks have come upon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from backlit.datasheet import schema
from backlit.datasheet.intervals import evaluate
from backlit.datasheet.sheet import Datasheet, Quantity, Rating
from backlit.datasheet.space import Space
from backlit.errors import ModelError, located
from backlit.findings.levels import values_of
from backlit.findings.results import Evidence, Finding
from backlit.language.expr import leaf_names
from backlit.language.names import parameter
from backlit.language.parser import Term, parse, unit_name
from backlit.units import DIMENSIONS, format_value

_MOST_VARIED = 10


def join(space: Space, observed: Sequence[Finding], unchecked: tuple[str, ...] = ()) -> list[Finding]:
    """Each recorded finding with the evidence that it claims, and then what none of them claims.

    Keys that start as one of `unchecked` does were not looked for.
    """
    sheet = space.sheet
    rows = {id: row for id, row in sheet.findings.items() if not row.parts or sheet.part in row.parts}
    by_key = {each.evidence[0].key: each for each in observed}
    found = []
    for id, row in rows.items():
        with located(f"findings.toml [{id}]"):
            found.append(_finding(space, id, row, by_key, unchecked))
    claimed = {key.removesuffix("?") for row in rows.values() for key in row.evidence}
    others = (each for key, each in by_key.items() if key not in claimed)
    return [
        *found,
        *(replace(each, id=f"{each.kind}-{each.id}") if each.id in rows else each for each in others),
    ]


def _finding(
    space: Space, id: str, row: schema.Finding, observed: dict[str, Finding], unchecked: tuple[str, ...]
) -> Finding:
    sheet = space.sheet
    evidence, stale = [], []
    for key in row.evidence:
        if source := observed.get(key.removesuffix("?")):
            evidence += source.evidence
            stale += source.stale
        elif not (key.endswith("?") or key.startswith(unchecked)):
            stale.append(f"the checks no longer find {key}")
    for claim in row.shows:
        shown = _numbers(space, claim)
        evidence += [shown] if shown else []
        stale += [] if shown else [f"no corner gives {claim}"]
    evidence += [Evidence("passage", each) for each in row.says]
    takes = row.takes or row.readings.get(row.default, "")
    return Finding(
        sheet.part,
        id,
        row.kind,
        row.severity,
        row.text,
        sheet.cite(row.section),
        takes,
        row.advice,
        evidence,
        doubt=row.doubt,
        stale=stale,
    )


def _numbers(space: Space, claim: str) -> Evidence | None:
    """The corner that satisfies the comparison by most."""
    sheet = space.sheet
    symbols = sheet.symbols() | dict(_printed_limits(sheet))
    with located(repr(claim)):
        stated = parse(claim, symbols).expr
        truth = stated.op != "not"
        atom = sheet.expanded(stated if truth else stated.args[0])
        names = leaf_names("param", atom)
        if atom.op == "const":
            raise ModelError(
                "name a row that this compares; as it is, no change of the tables could affect it"
            )
        if (
            atom.op != "ge"
            or leaf_names("pin", atom)
            or not set(names) <= set(space.ranges) | set(_limit_values(sheet))
        ):
            raise ModelError("write one comparison, with < or >, of parameters, board values and numbers")
    varied = [name for name in names if name in space.ranges][:_MOST_VARIED]
    chips = [chip | _limit_values(sheet) for chip in space.corners(varied)]
    chip = (max if truth else min)(chips, key=lambda each: evaluate(atom.args[0] - atom.args[1], each))
    if evaluate(atom, chip) != truth:
        return None
    written = next(sign for sign in ("<=", ">=", "<", ">") if sign in claim)
    texts = claim.split(written)
    terms = [parse(text, symbols) for text in texts]
    dimension = next((term.dimension for term in terms if term.dimension), DIMENSIONS[""])
    unit = unit_name(dimension) if dimension in DIMENSIONS.values() and any(dimension) else ""
    left, right = (format_value(evaluate(sheet.expanded(term.expr), chip), unit) for term in terms)
    return Evidence(
        "numbers", f"{claim}, as {left} {written} {right}.", values=values_of(varied, chip, sheet)
    )


def _rows(sheet: Datasheet) -> list[Quantity | Rating]:
    return [*sheet.quantities.values(), *sheet.ratings.values()]


def _limit_values(sheet: Datasheet) -> dict[str, Fraction]:
    ends = (
        (row.name, word, getattr(row, word.lower())) for row in _rows(sheet) for word in ("MIN", "TYP", "MAX")
    )
    return {f"{name}__{word}": value for name, word, value in ends if value is not None}


def _printed_limits(sheet: Datasheet) -> Iterator[tuple[str, Term]]:
    """`V_OVTH__MAX` is that row's printed maximum, and likewise for a rating."""
    units = {row.name: row.unit for row in _rows(sheet)}
    for name in _limit_values(sheet):
        yield name, Term(parameter(name), DIMENSIONS[units[name.rpartition("__")[0]]])
