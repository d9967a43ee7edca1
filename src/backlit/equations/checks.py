"""Compares an equation's forms with each other, and recomputes what the datasheet says about them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import sympy

from backlit.datasheet.sheet import range_text
from backlit.equations.book import Equation, Statement
from backlit.equations.notation import Relation, UnitError, common, split
from backlit.equations.numeric import Point, evaluate, names_in
from backlit.equations.scope import Scope
from backlit.equations.spread import extremes
from backlit.errors import BacklitError, ModelError, located, match_name
from backlit.units import format_value, parse_quantity

AGREEMENT = 0.005
ROUND_FIGURE = 0.02
"""The slack for a printed number that ends in a zero."""
ABOUT = 0.1
"""The slack for a number that the prose calls approximate, and the most that rounding is allowed."""
_EXACT = 1e-9
_SAMPLE_FACTORS = (0.8, 1.2)


@dataclass(frozen=True)
class Check:
    id: str
    kind: str
    """dimensions, derivation, form, table, neighbour or worked."""
    agrees: bool
    printed: str
    computed: str
    text: str
    finding: str | None = None
    """The recorded disagreement that this is."""


def form_checks(scope: Scope, equation: Equation) -> Iterator[Check]:
    """The units, print against derivation, and the form in use against the derivation, or else the print."""
    yield _dimensions(scope, equation)
    subject, id = equation.subject, equation.id
    printed = scope.isolate(scope.printed(equation), subject).expr if equation.printed else None
    derived = scope.derived(equation) if equation.laws else None
    print_is_derived = True
    if printed is not None and derived is not None:
        check = _compare(
            scope, f"{id}/derivation", subject, {"the printed form": printed, "the derived": derived}
        )
        print_is_derived = check.agrees
        yield check
    if equation.used == equation.printed:
        return
    whose = "the model's formula" if "model." in equation.used else "the form in use"
    used = {whose: scope.isolate(scope.used(equation), subject).expr}
    name = f"{id}/form" if equation.printed else f"{id}/derivation"
    if derived is not None:
        check = _compare(scope, name, subject, used | {"the derived": derived}, at_limits=True)
        # The form in use may leave the derivation only to side with a print that does so too.
        if check.agrees or print_is_derived:
            yield check
            return
    if printed is not None:
        yield _compare(scope, name, subject, {"the printed form": printed} | used)


def _dimensions(scope: Scope, equation: Equation) -> Check:
    relation = scope.printed(equation) if equation.printed else scope.used(equation)
    id = f"{equation.id}/dimensions"
    try:
        common(relation.left, relation.right)
    except UnitError as error:
        wanted, found = error.units
        return Check(
            id, "dimensions", False, found, wanted, f"The right side is in {found}, the left in {wanted}."
        )
    unit = relation.unit
    return Check(
        id, "dimensions", True, unit, unit, f"Both sides are {f'in {unit}' if unit else 'plain numbers'}."
    )


def _samples(scope: Scope, names: list[str], at_limits: bool) -> Iterator[Point]:
    """The example, and then each symbol moved in turn; parameters only if `at_limits`."""
    example = scope.example
    yield example
    for name in names:
        limits = scope.variables[name].limits
        moved = (
            [example[name] * factor for factor in _SAMPLE_FACTORS] if limits is None else limits * at_limits
        )
        yield from (example | {name: value} for value in moved)


def _compare(
    scope: Scope, id: str, subject: str, forms: dict[str, sympy.Expr], at_limits: bool = False
) -> Check:
    stated, found = forms.values()
    names = sorted({*names_in(stated), *names_in(found)})
    _need_examples(scope, names)
    pairs = [(evaluate(stated, point), evaluate(found, point)) for point in _samples(scope, names, at_limits)]
    if any(map(math.isnan, pairs[0])):
        raise ModelError(f"{id}: a form has no value at the example values of its symbols")
    worst = max(_gap(*pair) for pair in pairs)
    printed, computed = (format_value(value, scope.variables[subject].unit) for value in pairs[0])
    spread = "equal" if worst < _EXACT else f"up to {100 * worst:.3g} % apart"
    text = f"{' against '.join(forms).capitalize()}: {spread} at {len(pairs)} points; "
    text += f"{printed} and {computed} in the example."
    return Check(id, id.partition("/")[2], worst <= AGREEMENT, printed, computed, text)


def _gap(first: float, second: float) -> float:
    if math.isnan(first) or math.isnan(second):
        return 0 if math.isnan(first) and math.isnan(second) else math.inf
    return abs(first - second) / (max(abs(first), abs(second)) or 1)


def _need_examples(scope: Scope, names: list[str]) -> None:
    for name in names:
        if scope.variables[name].example is None:
            raise ModelError(f"{name} has no default; give it an example with book.symbol")


def statement_check(scope: Scope, statement: Statement) -> Check:
    with located(f"{scope.part.name} {statement.id}"):
        if statement.row:
            return _table(scope, statement, statement.row)
        left, sign, right = split(statement.relation)
        relation = Relation(scope.term(left, statement.at), sign, scope.term(right, statement.at))
        found, stated = (_at_example(scope, side.expr) for side in (relation.left, relation.right))
        computed, printed = (format_value(value, relation.unit) for value in (found, stated))
        if sign in "=≈":
            miss, rough = abs(found - stated), ABOUT * abs(stated)
            close = miss <= AGREEMENT * abs(stated)
            agrees = close or miss <= (rough if sign == "≈" else min(_slack(right), rough))
            outcome = f"{computed}, against {'about ' * (sign == '≈')}{printed}"
            outcome += ", which is rounded" * (agrees and not close and sign == "=")
        else:
            agrees = relation.holds(0 if _gap(found, stated) < _EXACT else found - stated)
            outcome = f"{computed}, which should be {sign} {printed}"
        return Check(statement.id, statement.kind, agrees, printed, computed, f"{statement.text}: {outcome}.")


def _at_example(scope: Scope, expr: sympy.Expr) -> float:
    _need_examples(scope, names_in(expr))
    value = evaluate(expr, scope.example)
    if math.isnan(value):
        raise ModelError(f"{expr} has no value here")
    return value


def _slack(written: str) -> float:
    """How far rounding may have moved a printed number. An expression has no slack."""
    try:
        value = float(parse_quantity(written)[0])
    except BacklitError:
        return 0
    digits = written.split()[0]
    half_a_digit = (
        abs(value / float(digits)) * 10.0 ** int(Decimal(digits).as_tuple().exponent) / 2 if value else 0
    )
    return max(half_a_digit, abs(value) * ROUND_FIGURE * (digits.endswith("0") and "." not in digits))


def _table(scope: Scope, statement: Statement, name: str) -> Check:
    row = scope.sheet.parameters[match_name(name, scope.sheet.parameters, "parameter")]
    term = scope.term(statement.relation, statement.at)
    common(term, scope.attribute("typ", name))
    value = _at_example(scope, term.expr)
    typical = "" if row.typ is None else format_value(row.typ, row.unit)
    floor = -math.inf if row.min is None else float(row.min) - _EXACT * abs(row.min)
    ceiling = math.inf if row.max is None else float(row.max) + _EXACT * abs(row.max)
    if row.min is None and row.max is None:
        printed, agrees = typical, _gap(value, float(row.typ or 0)) <= ROUND_FIGURE
    else:
        printed, agrees = range_text(row.min, row.max, row.unit), floor <= value <= ceiling
    computed = format_value(value, row.unit)
    text = f"{name}{f' at {statement.text}' if statement.text else ''}: {computed}, against {printed}"
    text += f" ({typical} typical)." if typical and typical != printed else "."
    limits = {name: each.limits for name, each in scope.variables.items() if each.limits}
    low, high = extremes(term.expr, scope.example, limits, [])
    if low < high:
        text += f" The corners give {format_value(low, row.unit)} to {format_value(high, row.unit)}"
        text += "." if floor <= low and high <= ceiling else ", so the row is the tighter limit."
    return Check(statement.id, "table", agrees, printed, computed, text)
