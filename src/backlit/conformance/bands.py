"""The bands in which each input's thresholds can lie, and the levels just outside them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from backlit.conformance.rig import Rig
from backlit.datasheet.intervals import evaluate, round_digits
from backlit.datasheet.sheet import Datasheet
from backlit.language.expr import leaf_names, node, number, substitute
from backlit.system.landmarks import landmarks

_MARGIN = Fraction(1, 200)
_LEAST_MARGIN = Fraction(1, 200)
"""Volts."""


@dataclass(frozen=True)
class Band:
    pin: str
    name: str
    under: Fraction | None
    over: Fraction | None
    """Just outside it; None where that is beyond a rating, and the band is not."""
    middle: Fraction
    requirement: str
    parameters: tuple[str, ...]
    is_threshold: bool


def bands(rig: Rig, present: Mapping[str, Fraction]) -> list[Band]:
    """In rising order. Where one input is measured from another, that one is at its `present` level."""
    sheet = rig.system.sheet
    found: dict[tuple[str, str], Band] = {}
    others = {node("pin", tag=name): number(present[name]) for name in sheet.pins_with("input")}
    for mark in landmarks(rig.system, on_inputs=True):
        level = substitute(sheet.expanded(mark.level), others)
        names = leaf_names("param", mark.level)
        if mark.signal not in sheet.inputs or mark.kind == "output" or leaf_names("pin", level) or not names:
            continue
        if any(sheet.pins[pin].default is None for pin in leaf_names("pin", mark.level)):
            continue
        values = [evaluate(level, chip) for chip in rig.chips]
        low, high = min(values), max(values)
        floor, ceiling = _rating(sheet, mark.signal, present, rig)
        # The mirror image on a rectified pin adds nothing that is worth breaking a rating for.
        if high < floor:
            continue
        margin = max(_MARGIN * max(-low, high), _LEAST_MARGIN * (sheet.pins[mark.signal].unit == "V"))
        under, over = round_digits(low - margin, 3, math.floor), round_digits(high + margin, 3, math.ceil)
        if under < floor <= low:
            under = Fraction(floor)
        if high <= ceiling < over:
            over = Fraction(ceiling)
        name = "-".join(names).lower().replace("_", "-") + "-negative" * (high < 0 <= present[mark.signal])
        sides = under if under < low else None, over if over > high else None
        band = Band(
            mark.signal, name, *sides, values[0], mark.requirement, tuple(names), mark.kind == "threshold"
        )
        found.setdefault((mark.signal, name), band)
    return sorted(found.values(), key=lambda band: (list(sheet.inputs).index(band.pin), band.middle))


def _rating(
    sheet: Datasheet, pin: str, present: Mapping[str, Fraction], rig: Rig
) -> tuple[Fraction | float, Fraction | float]:
    floors: list[Fraction | float] = [-math.inf]
    ceilings: list[Fraction | float] = [math.inf]
    for rating in sheet.ratings.values():
        if rating.kind == "absolute maximum" and pin in rating.applies_to:
            floors += [] if rating.min is None else [rating.min]
            base = {**rig.chips[2], **present}.get(rating.max_above or "", Fraction())
            ceilings += [] if rating.max is None else [rating.max + base]
    return max(floors), min(ceilings)
