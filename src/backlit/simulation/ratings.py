"""Warnings for a stimulus or a board that is outside the datasheet's ratings."""

from collections.abc import Iterator
from fractions import Fraction

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.sheet import Datasheet, Rating, range_text
from backlit.datasheet.space import Values
from backlit.simulation.stimulus import Scenario, stated_levels
from backlit.units import format_value


def rating_warnings(sheet: Datasheet, chip: Values, scenario: Scenario) -> Iterator[str]:
    """One warning for each signal and rating, at the first value that breaks it."""
    values: dict[str, list[tuple[Fraction | None, Fraction]]] = {}
    for name, drives in scenario.drives(sheet).items():
        values[name] = [
            (time, level) for time, drive in drives for level in stated_levels(drive) if level is not None
        ]
    for rating in sheet.ratings.values():
        low, high = rating.min, _highest(rating, chip)
        for name in rating.applies_to:
            found = values[name] if name in values else [(None, evaluate(sheet.meaning(name), chip))]
            for time, value in found:
                is_off = rating.off_below is not None and value < chip[rating.off_below]
                if (low is not None and value < low and not is_off) or (high is not None and value > high):
                    when = "" if time is None else f" at {format_value(time, 's')}"
                    yield (
                        f"{name} = {format_value(value, rating.unit)}{when} is outside its {rating.kind} "
                        f"rating, {range_text(low, high, rating.unit)} ({sheet.cite(rating.section)})"
                    )
                    break


def _highest(rating: Rating, chip: Values) -> Fraction | None:
    if rating.max is None or rating.max_above is None:
        return rating.max
    return rating.max + chip[rating.max_above] if rating.max_above in chip else None
