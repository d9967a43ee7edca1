"""A few chips that between them reach the extremes of every threshold, ramp, oscillator and timer."""

from fractions import Fraction

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.space import Values
from backlit.language.expr import Expr, leaf_names, node, number, substitute
from backlit.system.landmarks import landmarks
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
    (1, 1, 1, -1),
    (-1, -1, -1, 1),
]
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


def ensemble(system: System, typical: Values) -> list[Values]:
    """The typical chip, the slowest with every level high, the quickest with every level low, and others."""
    space, factors = system.space, _factors(system)

    def chip(signs: dict[str, int]) -> Values:
        ends = {name: space.ranges[name][sign > 0] for name, sign in signs.items()}
        return space.chip({name: end for name, end in ends.items() if isinstance(end, Fraction)})

    rows = [{name: row[factor] * sign for name, (factor, sign) in factors.items()} for row in _DESIGN]
    # Neighbours in the table are often subtracted: two levels on a ramp, or a charge and a discharge current.
    for turn in (1, -1):
        for flipped, slow in ((_LEVELS, 1), (_LEVELS, -1), (_RAMPS, turn)):
            members = [name for name, (factor, _) in factors.items() if factor == flipped]
            rows.append(rows[slow < 0] | {name: turn * (-1) ** index for index, name in enumerate(members)})
    chips = [typical, *map(chip, rows)]
    return [
        *chips[:3],
        *(each for index, each in enumerate(chips) if index > 2 and each not in chips[:index]),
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
    signs: dict[str, int] = {}
    for mark in landmarks(system, on_inputs=True):
        level = sheet.expanded(mark.level)
        level = substitute(level, {node("pin", tag=pin): number(1) for pin in leaf_names("pin", level)})
        names = leaf_names("param", level)
        if mark.kind == "threshold" and set(names) <= typical.keys():
            own = (n for n in names if n in factors and sheet.unit_of(n) == sheet.pins[mark.signal].unit)
            # The mirror image on a rectified pin comes second, and so does not count.
            signs = {name: _slope(level, name, typical) or 1 for name in own} | signs
    return factors | {name: (_LEVELS, sign) for name, sign in signs.items()}


def _slope(expr: Expr, name: str, chip: Values) -> int:
    nudged = chip | {name: chip[name] + (abs(chip[name]) or 1) / Fraction(1000)}
    rise = evaluate(expr, nudged) - evaluate(expr, chip)
    return int(rise > 0) - int(rise < 0)
