"""The boards that mutants are tried on, where those differ in which components they have."""

import math
from dataclasses import replace
from fractions import Fraction

from backlit.datasheet.intervals import round_digits
from backlit.datasheet.space import Space
from backlit.parts import Part
from backlit.simulation.scenario_file import board_and_settings


def boards(part: Part) -> list[Space]:
    """Those with no optional component, and those with all.

    Each optional one ranges over its limits, and is typically what the datasheet's example makes it.
    """
    sheet, example = part.datasheet, part.folder / "boards" / "example.toml"
    given = board_and_settings(sheet, example, None) if example.is_file() else {}
    fitted = {
        name: replace(row, nominal=given.get(name) or middle(row.low, row.high))
        for name, row in sheet.board.items()
        if row.nominal is None and (name in given or None not in (row.low, row.high))
    }
    sheets = [sheet, replace(sheet, board=sheet.board | fitted)] if fitted else [sheet]
    return [*map(Space, sheets)]


def middle(low: Fraction | None, high: Fraction | None) -> Fraction:
    """A round value between the two, on a logarithmic scale where there is one."""
    assert low is not None and high is not None
    return round_digits(Fraction(math.sqrt(low * high)) if low > 0 else (low + high) / 2, 3)
