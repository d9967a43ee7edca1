"""Warnings for a stimulus or a board that is outside the datasheet's ratings."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.sheet import Datasheet, Rating, range_text
from backlit.datasheet.space import Values
from backlit.simulation.drives import stated_levels
from backlit.simulation.stimulus import Drives, Scenario
from backlit.units import format_value


def rating_warnings(sheet: Datasheet, chip: Values, scenario: Scenario) -> Iterator[str]:
    """One warning for each signal and rating, at the first value that breaks it."""
    drives = scenario.drives(sheet)
    for rating in sheet.ratings.values():
        for name in () if rating.unless_fitted in chip else rating.applies_to:
            for time, value in _values(sheet, chip, drives, name):
                low, high = rating.min, _highest(rating, chip, drives, time)
                is_off = rating.off_below is not None and value < chip[rating.off_below]
                if (low is not None and value < low and not is_off) or (high is not None and value > high):
                    when = "" if time is None else f" at {format_value(time, 's')}"
                    yield (
                        f"{name} = {format_value(value, rating.unit)}{when} is outside its {rating.kind} "
                        f"rating, {range_text(low, high, rating.unit)} ({sheet.cite(rating.section)})"
                    )
                    break


def _values(
    sheet: Datasheet, chip: Values, drives: Drives, name: str
) -> Iterator[tuple[Fraction | None, Fraction]]:
    if name not in sheet.pins:
        yield None, evaluate(sheet.meaning(name), chip)
    for time, drive in drives.get(name, ()):
        yield from ((time, level) for level in stated_levels(drive) if level is not None)


def _highest(rating: Rating, chip: Values, drives: Drives, time: Fraction | None) -> Fraction | None:
    if rating.max is None or rating.max_above is None:
        return rating.max
    base = chip.get(rating.max_above)
    if time is not None and (steps := drives.get(rating.max_above)):
        drive = steps[bisect_right(steps, time, key=itemgetter(0)) - 1][1]
        base = max((level for level in stated_levels(drive) if level is not None), default=None)
    return None if base is None else rating.max + base
