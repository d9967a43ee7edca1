"""The name and the unit in a column's heading."""

import re
import unicodedata
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from backlit.errors import BacklitError
from backlit.units import parse_unit
from backlit.waveforms.tables.layout import Column

Unit = tuple[Fraction, str]
"""The scale to SI, and the SI unit."""

SAMPLE_NUMBERS = "sequence"
"""What Rigol writes for the unit of a column that counts samples."""

_TIME_NAMES = (
    "time", "t", "x-axis", "timestamp", "elapsed", "elapsed time", "relative time", "zeit", "temps", "tiempo",
    "tempo", "tijd", "tid", "aika", "czas", "čas", "время", "时间", "時間", "시간",
)  # fmt: skip
_LONGEST_HEADING = 200
_BRACKETED = re.compile(r"(.*?)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*/\s*|[\s_]+)(\S+)")
_RIGOL_CHANNEL = re.compile(r"(CH\d|MATH\d?)(m?[VA])", re.IGNORECASE)
_SPICE_TRACE = re.compile(r"(v|i[a-z]?)\(([^()]+)\)", re.IGNORECASE)
_SPELT_UNIT = re.compile(r"(milli|micro|nano|pico|)(sec|volt|amp)(?:ond|ere|age)?s?")
_SPELT_PREFIXES = {"": "", "milli": "m", "micro": "u", "nano": "n", "pico": "p"}
_OTHER_UNITS: dict[str, Unit] = {
    **dict.fromkeys(["min", "minute", "minutes"], (Fraction(60), "s")),
    **dict.fromkeys(["h", "hour", "hours"], (Fraction(3600), "s")),
    **dict.fromkeys(["", "-", "value", "logic"], (Fraction(1), "")),
    "hertz": (Fraction(1), "Hz"),
    "watt": (Fraction(1), "W"),
    "%": (Fraction(1, 100), ""),
}


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit | None:
    """The unit of `mV`, `(ms)`, `Volt` or `V DC`; None if the text is not one."""
    text = unicodedata.normalize("NFKC", text).strip("()[] ").removesuffix(" DC").removesuffix(" dc")
    folded = text.casefold()
    if folded in _OTHER_UNITS:
        return _OTHER_UNITS[folded]
    if spelt := _SPELT_UNIT.fullmatch(folded):
        folded = _SPELT_PREFIXES[spelt[1]] + spelt[2][0]
    # A heading in capitals still means milli by `MV` and `MS`: nothing here is in megavolts.
    for spelling, wanted in ((folded, ("s", "V", "A")), (text, None)):
        try:
            scale, unit = parse_unit(spelling, "s")
        except BacklitError:
            continue
        if unit and (wanted is None or unit in wanted):
            return scale, unit
    return None


def is_time_unit(text: str) -> bool:
    unit = read_unit(text)
    return text.casefold() == SAMPLE_NUMBERS or (unit is not None and unit[1] == "s")


def is_spice_trace(heading: str) -> bool:
    """Whether the brackets hold a node or a device, as in `V(out)`, and not a unit, as in `I(mA)`."""
    trace = _SPICE_TRACE.fullmatch(heading)
    return trace is not None and (read_unit(trace[2]) or (1, ""))[1] != _spice_unit(heading)


def _spice_unit(heading: str) -> str:
    return "V" if heading[0] in "vV" else "A"


def split_heading(heading: str) -> tuple[str, str]:
    """The text before any closing pair of brackets, and the text within them."""
    parts = _BRACKETED.fullmatch(heading) if len(heading) < _LONGEST_HEADING else None
    return (parts[1], parts[2]) if parts else (heading, "")


def time_index(cells: list[str]) -> int | None:
    """The column that this row heads as the time, if it heads one."""
    named = [(len(name), -index) for index, cell in enumerate(cells) if (name := _time_heading(cell))]
    if named:
        # `time` wins over a `T` that may be a temperature.
        return -max(named)[1]
    if not cells:
        return None
    name, unit = split_heading(cells[0])
    is_bare_unit = is_time_unit(cells[0]) and cells[0].casefold() not in ("min", "h")
    return 0 if name.casefold() == "x" or is_time_unit(unit) or is_bare_unit else None


def _time_heading(heading: str) -> str:
    name = _time_parts(heading)[0].casefold()
    return name if name in _TIME_NAMES else ""


def _time_parts(heading: str) -> tuple[str, str]:
    """Only a time takes its unit without brackets (`time_ms`, `t/s`), as `FB_A` may be a net's name."""
    suffixed = _SUFFIXED.fullmatch(heading) if len(heading) < _LONGEST_HEADING else None
    if suffixed and is_time_unit(suffixed[2]):
        return suffixed[1], suffixed[2]
    return ("", heading) if is_time_unit(heading) else split_heading(heading)


def is_another_time(heading: str, first: str) -> bool:
    """Whether `heading` opens a further time axis, in a row whose first one is headed `first`."""
    return heading == first or len(_time_heading(heading)) > 1


def time_column(index: int, heading: str, unit_cell: str) -> Column:
    stated = _stated_unit(heading, _time_parts(heading)[1], unit_cell)
    unit = read_unit("" if stated.casefold() == SAMPLE_NUMBERS else stated)
    if unit is None or unit[1] not in ("s", ""):
        raise BacklitError(
            f"the column {heading!r} is in {stated!r}, which is not a unit of time; use s, ms, us or ns"
        )
    return Column(index, "time", "s", unit[0])


def channel_column(index: int, heading: str, unit_cell: str = "") -> Column:
    if is_spice_trace(heading):
        return Column(index, heading, _spice_unit(heading))
    joined = _RIGOL_CHANNEL.fullmatch(heading)
    name, stated = (joined[1], joined[2]) if joined else split_heading(heading)
    if not name or read_unit(stated) is None or name.endswith(("*V", "*I", "-V", "+V", "*v", "-v", "+v")):
        name, stated = heading, ""
    stated = _stated_unit(heading, stated, unit_cell)
    if (unit := read_unit(stated)) is None:
        # An unknown unit stays in the name, so that the column is never taken for plain volts.
        return Column(index, f"{name} ({stated.strip('()[]')})")
    return Column(index, name, unit[1], unit[0])


def with_unit(column: Column, stated: str) -> Column:
    """`column` in a unit that the file gives elsewhere, unless it has one already."""
    unit = read_unit(stated)
    return column if column.unit or unit is None else replace(column, unit=unit[1], scale=unit[0])


def _stated_unit(heading: str, in_heading: str, in_row: str) -> str:
    if in_heading and read_unit(in_row) not in (read_unit(in_heading), _OTHER_UNITS[""]):
        raise BacklitError(f"the column {heading!r} has another unit below it, {in_row!r}; keep one")
    return in_heading or in_row
