"""Solves one equation for one of its symbols."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from backlit.datasheet.space import Space
from backlit.equations.book import Equation
from backlit.equations.notation import Relation, parse_relation
from backlit.equations.numeric import Point, evaluate, is_flat, names_in, roots
from backlit.equations.scope import Scope
from backlit.errors import BacklitError, NoSolution, located, match_name
from backlit.parts import Part, as_part
from backlit.simulation.scenario_file import board_and_settings
from backlit.units import format_value, parse_value


@dataclass(frozen=True)
class Solution:
    part: str
    equation: str
    form: str
    formulas: dict[str, str]
    """The formulas of the model that `form` rests on."""
    symbol: str
    value: float
    unit: str
    other_roots: list[float]
    """Further physical roots, all above `value`."""
    assumed: dict[str, float]
    """The parameters that were not given."""
    units: dict[str, str]
    warnings: list[str]


def solve(
    part: str | Part,
    equation: str,
    unknown: str,
    values: Mapping[str, str | float],
    *,
    printed: bool = False,
    corner: str = "typ",
    board: str | Path | None = None,
) -> Solution:
    """The physical root of `equation` for `unknown`; raises `NoSolution` if there is none.

    Parameters that are not among `values` are taken at `corner`, and components from `board`.
    `printed` solves the datasheet's form even where backlit uses another.
    """
    scope = Scope(as_part(part))
    chosen = scope.equation(equation)
    relation = scope.printed(chosen) if printed else scope.used(chosen)
    symbols = names_in(relation.difference)
    with located(chosen.id):
        unknown = own_name(scope, unknown, symbols)
        given = read_values(scope, values, symbols)
        if unknown in given:
            raise BacklitError(f"{unknown} is what is solved for; leave out its value")
    fitted = board_and_settings(scope.sheet, board, None)
    chip = scope.own_names(Space(scope.sheet, fitted).corner(corner))
    chip = {name: value for name, value in chip.items() if scope.variables[name].limits}
    point = chip | scope.own_names(fitted) | given
    if missing := [name for name in symbols if name not in point and name != unknown]:
        wanted = "; ".join(f"{name} ({scope.variables[name].text})" for name in missing)
        raise BacklitError(f"{chosen.id} also needs NAME=VALUE for: {wanted}")
    value, *others = physical_roots(scope, chosen, relation, unknown, point)
    form = chosen.printed if printed and chosen.printed else chosen.used
    return Solution(
        part=scope.part.name,
        equation=chosen.id,
        form=form,
        formulas=scope.formulas_in(form),
        symbol=unknown,
        value=value,
        unit=scope.variables[unknown].unit,
        other_roots=others,
        assumed={name: point[name] for name in symbols if name not in given and name != unknown},
        units={name: scope.variables[name].unit for name in symbols},
        warnings=_warnings(scope, chosen, printed, unknown, given | {unknown: value}, point),
    )


def own_name(scope: Scope, typed: str, known: Collection[str]) -> str:
    """The equations' name for a symbol, which may be typed as the board file has it."""
    spellings = {name: own for name, own in scope.book.renamed.items() if own in known and name[0] != "-"}
    spellings |= {name: name for name in known}
    return spellings[match_name(typed, spellings, "symbol")]


def read_values(scope: Scope, values: Mapping[str, object], known: Collection[str]) -> dict[str, float]:
    given: dict[str, float] = {}
    for typed, text in values.items():
        name = own_name(scope, typed, known)
        if name in given:
            raise BacklitError(f"{name} is given twice; keep one")
        with located(name):
            given[name] = float(parse_value(text, scope.variables[name].unit))
        if objection := scope.variables[name].objection(given[name]):
            raise BacklitError(f"{objection}, not {text}")
    return given


def physical_roots(
    scope: Scope, equation: Equation, relation: Relation, unknown: str, point: Point
) -> list[float]:
    each = scope.variables[unknown]
    conditions = {text: parse_relation(text, scope) for text in equation.valid}

    def objection(root: float) -> str:
        there = {**point, unknown: root}
        broken = (
            f"the equation holds only for {text}"
            for text, condition in conditions.items()
            if there.keys() >= set(names_in(condition.difference))
            and not condition.holds(evaluate(condition.difference, there))
        )
        return each.objection(root) or next(broken, "")

    found = [float(f"{root:.14g}") for root in roots(relation.left.expr, relation.right.expr, unknown, point)]
    physical = [root for root in found if not objection(root)]
    if any(
        is_flat(relation.left.expr, relation.right.expr, unknown, {**point, unknown: x}) for x in physical
    ):
        raise NoSolution(
            f"{equation.id} does not fix {unknown} with these values: a whole range satisfies it"
        )
    if physical:
        return physical
    reason = f"no real value of {unknown} satisfies it"
    if found:
        reason = f"it gives {format_value(found[-1], each.unit)}, but {objection(found[-1])}"
    raise NoSolution(f"{equation.id} has no physical solution for {unknown}: {reason}")


def _warnings(
    scope: Scope, equation: Equation, printed: bool, unknown: str, stated: Point, point: Point
) -> list[str]:
    warnings = []
    for name, (own, sign) in scope.quantities.items():
        row = scope.sheet.quantities[name]
        if own in stated and (name in scope.sheet.board or own not in scope.book.variables):
            low, high = (None if end is None else float(end) for end in (row.min, row.max))
            value = sign * stated[own]
            if (low is not None and value < low) or (high is not None and value > high):
                warnings.append(
                    f"{name} = {format_value(value, row.unit)} is outside {row.range_text()} "
                    f"({scope.sheet.cite(row.section)})"
                )
    if equation.printed and not printed:
        form = scope.printed(equation)
        symbols = set(names_in(form.difference))
        if unknown in symbols and symbols <= {*point, unknown}:
            found = roots(form.left.expr, form.right.expr, unknown, point)
            if found and not any(math.isclose(root, stated[unknown], rel_tol=0.005) for root in found):
                shown = format_value(found[-1], scope.variables[unknown].unit)
                warnings.append(f"the printed form, {equation.printed}, gives {shown}")
    return warnings
