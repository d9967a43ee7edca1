"""Levels on one pin that can meet or cross, or pass a rating, and hysteresis rows that do not add up."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from backlit.datasheet.intervals import bounds
from backlit.datasheet.sheet import Datasheet, Quantity
from backlit.datasheet.space import Values
from backlit.findings.levels import Level, Meeting, levels, reaches, typical_gap, values_of
from backlit.findings.results import Evidence, Finding
from backlit.system.system import System
from backlit.units import format_value

_ROLES = {
    "threshold": "the threshold",
    "clamp": "the clamp level",
    "regulation": "the regulation point",
    "output": "the chip's own level",
    "range": "the working range's end",
    "absolute": "the absolute maximum",
}
_EVERY_CHIP = "Each level anywhere within its own limits; nothing says that they track."


def check_limits(system: System) -> tuple[list[Finding], list[Values]]:
    """The findings, and the chips that show them."""
    found: dict[str, Finding] = {}
    chips = []
    for pair in combinations(levels(system), 2):
        for lower, upper in _orders(*pair, system):
            # Twin pins, and the mirror image on a rectified pin, say nothing new.
            names = (
                [lower.name, upper.name]
                if "absolute" in (lower.kind, upper.kind)
                else sorted(each.name.lstrip("-") for each in pair)
            )
            key = "limits/" + "/".join(names)
            if key not in found and (meeting := reaches(lower, upper, system.space)):
                found[key] = _crossing(system.sheet, key, lower, upper, meeting)
                chips.append(meeting.chip)
    return [*found.values(), *_hysteresis(system)], chips


def _orders(first: Level, second: Level, system: System) -> Iterator[tuple[Level, Level]]:
    """The order that the two should keep, if the behaviour or the chip's life depends on it."""
    if first.signal != second.signal or (
        first.kind == second.kind and first.kind in ("output", "range", "absolute")
    ):
        return
    # A level that equals itself says nothing, but a number that equals a rating leaves no margin.
    at_a_rating = "absolute" in (first.kind, second.kind) and first.expr.op == "const"
    if bounds(first.expr - second.expr, system.space.ranges) == (0, 0) and not at_a_rating:
        return
    for limit, level in ((first, second), (second, first)):
        if limit.kind == "absolute" or (limit.kind, level.kind) == ("range", "output"):
            if level.side != -limit.side:
                yield (level, limit) if limit.side > 0 else (limit, level)
            return
    yield (first, second) if typical_gap(first, second, system.space) <= 0 else (second, first)


def _crossing(sheet: Datasheet, key: str, lower: Level, upper: Level, meeting: Meeting) -> Finding:
    unit = sheet.pins[lower.signal].unit
    verb = "meet" if meeting.first == meeting.second else "pass"
    moving, fixed = (
        (upper, lower) if lower.kind in ("absolute", "range") and upper.kind != "absolute" else (lower, upper)
    )
    summary = f"On {lower.signal}, {_described(moving)} can {verb} {_described(fixed)}."
    where = "".join(f", with {pin} set {end}" for pin, end in meeting.setting.items())
    text = (
        f"On {lower.signal}, {lower.text} can be {format_value(meeting.first, unit)} "
        f"while {upper.text} is {format_value(meeting.second, unit)}{where}."
    )
    is_rating = "absolute" in (lower.kind, upper.kind)
    severity = "design" if "range" in (lower.kind, upper.kind) else "behaviour"
    return Finding(
        sheet.part,
        _slug(key),
        "limits",
        "design" if meeting.assumed else "damage" if is_rating else severity,
        summary,
        sheet.cite(", ".join(dict.fromkeys(", ".join(lower.sections + upper.sections).split(", ")))),
        _EVERY_CHIP,
        "Keep the pin inside its rating, and ask the vendor which row is right."
        if is_rating
        else "Do not rely on their order, or screen for it.",
        [Evidence("limits", text, key, values_of(meeting.varied, meeting.chip, sheet))],
        doubt=f"It rests on assumed limits for {', '.join(meeting.assumed)}." if meeting.assumed else "",
        recorded=False,
    )


def _described(level: Level) -> str:
    return f"{_ROLES[level.kind]} ({level.text})"


def _hysteresis(system: System) -> Iterator[Finding]:
    """For each row that is the difference of two others."""
    sheet = system.sheet
    for row in sheet.parameters.values():
        tie = row.equals
        if tie is None or tie.op != "sub" or any(arg.op != "param" for arg in tie.args):
            continue
        on, off = (sheet.quantities[arg.tag] for arg in tie.args)
        if doubts := list(_mismatches(row, on, off, system)):
            key = f"limits/{row.name}"
            yield Finding(
                sheet.part,
                _slug(key),
                "limits",
                "design",
                f"The hysteresis {row.name} does not follow from its thresholds, {on.name} and {off.name}.",
                sheet.cite(row.section),
                "All three rows hold at once, so the thresholds track.",
                "Design for each threshold's own limits, and for the least hysteresis.",
                [Evidence("limits", " ".join(doubts), key)],
                recorded=False,
            )


def _mismatches(row: Quantity, on: Quantity, off: Quantity, system: System) -> Iterator[str]:
    shown = partial(format_value, unit=row.unit)
    if row.typ is not None and on.typ is not None and off.typ is not None and on.typ - off.typ != row.typ:
        yield f"Typically they are {shown(on.typ - off.typ)} apart, but {row.name} is {shown(row.typ)}."
    if row.equals is not None and None not in (on.min, on.max, off.min, off.max):
        low, high = bounds(row.equals, system.space.ranges)
        if low <= 0 or (row.min is not None and low < row.min) or (row.max is not None and high > row.max):
            printed = "has no limits" if row.min is None and row.max is None else f"is {row.range_text()}"
            yield f"Their limits allow {shown(low)} to {shown(high)}, but {row.name} {printed}."


def _slug(key: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", key.replace("/-", "/minus-").lower())
