"""A few chips that between them reach the extremes of every threshold, ramp, oscillator and timer."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, product

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.space import Values
from backlit.errors import BacklitError
from backlit.language.expr import FALSE, NOW, Expr, leaf_names, magnitude, node, number, substitute, walk
from backlit.language.names import parameter
from backlit.system.landmarks import landmarks
from backlit.system.shapes import variables
from backlit.system.system import System

# The rows of a two-level design over: ramps, levels, oscillators and timers. 1 is slow, or high.
_DESIGN = [
    (1, 1, 1, 1),
    (-1, -1, -1, -1),
    (1, -1, 1, 1),
    (-1, 1, -1, -1),
    (1, 1, -1, 1),
    (-1, -1, 1, -1),
    (1, -1, -1, -1),
    (-1, 1, 1, 1),
]
_MOST_CHIPS = 14
_MID_RANGE = 1.75
_RAMPS, _LEVELS, _OSCILLATORS, _TIMERS = range(4)
_BY_UNIT = {
    "A": (_RAMPS, -1),
    "S": (_RAMPS, -1),
    "Ω": (_RAMPS, 1),
    "F": (_RAMPS, 1),
    "Hz": (_OSCILLATORS, -1),
    "": (_OSCILLATORS, -1),
    "s": (_TIMERS, 1),
}


@lru_cache(maxsize=16)
def ensemble(system: System) -> list[Values]:
    """The slowest with every level high, the quickest with every level low, and others."""
    space, factors = system.space, _factors(system)

    def chip(signs: dict[str, int]) -> Values:
        ends = {name: space.ranges[name][sign > 0] for name, sign in signs.items()}
        return space.chip({name: end for name, end in ends.items() if isinstance(end, Fraction)})

    rows = [{name: row[factor] * sign for name, (factor, sign) in factors.items()} for row in _DESIGN]
    # Neighbours in the table often race or are subtracted, as a charge and a discharge current are.
    for turn in (1, -1):
        order = (enumerate(n for n, (own, _) in factors.items() if own == factor) for factor in range(4))
        rows.append({name: turn * (-1) ** index for members in order for index, name in members})
    thresholds = _threshold_signs(system, factors, space.corner())
    open_to_change = {n for n, (own, _) in factors.items() if own == _LEVELS or not system.sheet.unit_of(n)}
    fixed = [set(factors) - open_to_change | set(thresholds if n < 4 else ()) for n in range(len(_DESIGN))]
    fixed += [set(), set()]
    # Every row at its minimum, and at its maximum: the chips that users try first.
    for sign in (-1, 1):
        rows.append(dict.fromkeys(factors, sign))
        fixed.append(set(factors))
    for wanted in _directions(system, factors):
        clashes = [{name for name in wanted if row[name] != wanted[name]} for row in rows]
        able = [index for index, clash in enumerate(clashes) if not clash & fixed[index]]
        if not able and len(rows) < _MOST_CHIPS:
            rows.append(dict(rows[clashes.index(min(clashes, key=len))]))
            fixed.append(set())
            able, clashes = [len(rows) - 1], [*clashes, set()]
        for index in sorted(able, key=lambda each: len(clashes[each]))[:1]:
            rows[index] |= wanted
            fixed[index] |= wanted.keys()
    chips = [*map(chip, rows)]
    return [
        *chips[:2],
        *(each for index, each in enumerate(chips) if index > 1 and each not in chips[:index]),
    ]


def _directions(system: System, free: Collection[str]) -> Iterator[dict[str, int]]:
    """For each time that the model works out, the parameters' ends that make it longest and shortest."""
    typical, sheet = system.space.corner(), system.sheet
    quantities = [each.expr for each in sheet.formulas.values() if each.unit in ("s", "Hz")]
    gaps = []
    for machine in system.machines.values():
        limits = (e.args[1] for e in walk(machine.enabled) if e.op == "ge" and NOW in variables(e.args[0]))
        values = (value for bound in machine.rules for _, value in bound.writes if NOW is not value)
        times = [case for each in dict.fromkeys([*values, *limits]) for case in _cases(each)]
        times = [each for each in dict.fromkeys(times) if each.op != "const"]
        quantities += times
        gaps += [first - second for first, second in combinations(times, 2)]
    for ramp in system.ramps:
        marks = [
            each
            for each in landmarks(system)
            if each.signal == ramp.pin and not leaf_names("pin", each.level)
        ]
        ends, tests = (
            [sheet.expanded(m.level) for m in marks if m.kind == kind] for kind in ("output", "threshold")
        )
        drives = (
            parameter(name) for name in leaf_names("param", ramp.rate) if sheet.unit_of(name) in ("A", "S")
        )
        speed = sum((magnitude(each) for each in drives), start=number(0))
        quantities += [*_cases(ramp.rate), sum(_cases(ramp.rate), start=number(0))]
        spans = [*product(ends, tests), *combinations(tests, 2)] if speed.op != "const" else []
        quantities += [magnitude(first - second) / speed for first, second in spans]
    for quantity in dict.fromkeys([*quantities, *gaps]):
        names = leaf_names("param", quantity)
        if set(names) <= typical.keys():
            signs = {name: _slope(quantity, name, typical) for name in names if name in free}
            if len(signs := {name: sign for name, sign in signs.items() if sign}) > 1:
                yield from (signs, {name: -sign for name, sign in signs.items()})


def _cases(value: Expr) -> list[Expr]:
    """Its branches, with each signal at a level that is likely to be within a control range."""
    if value.is_bool:
        return []
    if value.op == "if":
        return [case for branch in value.args[1:] for case in _cases(branch)]
    return [
        substitute(value, {own: FALSE if own.is_bool else number(_MID_RANGE) for own in variables(value)})
    ]


def _factors(system: System) -> dict[str, tuple[int, int]]:
    """Each parameter's column of the design, and whether its top end makes things slow or high."""
    sheet, typical = system.sheet, system.space.corner()
    used = system.quantities_behind([*system.state, *system.signals.values()])
    free = [name for name in sheet.parameters if name in used and len(set(system.space.ranges[name])) > 1]
    factors = {name: _BY_UNIT.get(sheet.unit_of(name), (_LEVELS, 1)) for name in free}
    for formula in sheet.formulas.values():
        for name in (each for each in leaf_names("param", formula.expr) if each in factors):
            if (
                formula.unit == "s"
                and not sheet.unit_of(name)
                and (sign := _slope(formula.expr, name, typical))
            ):
                factors[name] = _OSCILLATORS, sign
    return factors | {
        name: (_LEVELS, sign) for name, sign in _threshold_signs(system, factors, typical).items()
    }


def _threshold_signs(system: System, factors: Collection[str], typical: Values) -> dict[str, int]:
    """For the parameters of the thresholds on inputs, whether their top end raises the threshold."""
    sheet = system.sheet
    signs: dict[str, int] = {}
    for mark in landmarks(system, on_inputs=True):
        level = sheet.expanded(mark.level)
        level = substitute(level, {node("pin", tag=pin): number(1) for pin in leaf_names("pin", level)})
        names = leaf_names("param", level)
        if mark.kind == "threshold" and mark.signal in sheet.inputs and set(names) <= typical.keys():
            own = (n for n in names if n in factors and sheet.unit_of(n) == sheet.pins[mark.signal].unit)
            # The mirror image on a rectified pin comes second, and so does not count.
            signs = {name: _slope(level, name, typical) or 1 for name in own} | signs
    return signs


def _slope(expr: Expr, name: str, chip: Values) -> int:
    nudged = chip | {name: chip[name] + (abs(chip[name]) or 1) / Fraction(1000)}
    try:
        rise = evaluate(expr, nudged) - evaluate(expr, chip)
    except (BacklitError, OverflowError):
        return 0
    return int(rise > 0) - int(rise < 0)
