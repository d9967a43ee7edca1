"""Scenario and board files in TOML."""

import json
import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from backlit.datasheet.sheet import CORNERS, Datasheet
from backlit.datasheet.space import Values, read_settings
from backlit.errors import BacklitError, located, match_name
from backlit.files import check_format, read_toml
from backlit.simulation.drives import Drive, Periodic, Pulses, Ramp, RectifiedSine
from backlit.simulation.stimulus import Scenario, input_name, read_level, read_time
from backlit.simulation.trace import Trace
from backlit.system.crossings import TICK
from backlit.system.system import System
from backlit.units import decimal_text, parse_value

FORMAT = 1
_KEYS = ("format", "part", "text", "until", "corner", "board", "parameters", "readings", "step")
_SHORTEST_PERIOD = Fraction(1, 10**9)


def board_and_settings(
    sheet: Datasheet, board: str | Path | None, settings: Mapping[str, object] | None
) -> Values:
    """The flat `NAME = value` pairs of a board file, with `settings` on top."""
    values = {}
    if board is not None:
        pairs = read_toml(Path(board))
        with located(board):
            check_format(pairs.pop("format", FORMAT), FORMAT)
            values = read_settings(sheet, pairs)
    return values | read_settings(sheet, settings or {})


def read_scenario(path: Path, sheet: Datasheet) -> Scenario:
    document = read_toml(path)
    with located(path):
        tables = _with_keys(document, _KEYS)
        check_format(tables.get("format", FORMAT), FORMAT)
        steps = _steps(tables.get("step"), sheet)
        with located("until"):
            until = read_time(tables["until"]) if "until" in tables else steps[-1][0]
        scenario = Scenario(path.stem, steps, until, str(tables.get("text", "")))
        scenario.corner = match_name(str(tables.get("corner", "typ")), CORNERS, "corner")
        scenario.settings = read_settings(sheet, _table(tables, "board") | _table(tables, "parameters"))
        scenario.readings = {name: str(choice) for name, choice in _table(tables, "readings").items()}
        if str(tables.get("part", sheet.part)).casefold() != sheet.part.casefold():
            scenario.warnings.append(f"{path} was written for {tables['part']}, not {sheet.part}")
        return scenario


def scenario_text(system: System, trace: Trace, text: str) -> str:
    """A scenario that gives exactly the run of `trace`."""
    sheet = system.sheet
    lines = [f"format = {FORMAT}", f"part = {quoted(sheet.part)}", f"text = {quoted(text)}"]
    lines.append(f"until = {decimal_text(trace.end * TICK)}")
    independent = {name: value for name, value in trace.chip.items() if sheet.quantities[name].equals is None}
    sections = {
        "board": {name: decimal_text(independent[name]) for name in sheet.board if name in independent},
        "parameters": {
            name: decimal_text(independent[name])
            for name, quantity in sheet.parameters.items()
            if independent.get(name, quantity.nominal) != quantity.nominal
        },
        "readings": {quoted(name): quoted(choice) for name, choice in system.readings.items()},
    }
    for title, pairs in sections.items():
        lines += ["", f"[{title}]", *(f"{name} = {value}" for name, value in pairs.items())] if pairs else []
    for time, changes in trace.rows:
        levels = [f"{pin} = {quoted('z') if v is None else decimal_text(v)}" for pin, v in changes.items()]
        lines += ["", "[[step]]", f"time = {decimal_text(time * TICK)}", *levels] if changes else []
    return "\n".join([*lines, ""])


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _with_keys(table: Mapping[str, Any], known: tuple[str, ...]) -> dict[str, Any]:
    return {match_name(key, known, "key"): value for key, value in table.items()}


def _table(tables: Mapping[str, Any], key: str) -> dict[str, Any]:
    found = tables.get(key, {})
    if not isinstance(found, dict):
        raise BacklitError(f"{key} must be a table: write [{key}], then NAME = value lines")
    return found


def _steps(tables: object, sheet: Datasheet) -> list[tuple[Fraction, dict[str, Drive]]]:
    if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
        raise BacklitError("a scenario needs at least one [[step]], with a time and the pins that change")
    steps: list[tuple[Fraction, dict[str, Drive]]] = []
    latest: dict[str, tuple[Fraction, Drive]] = {
        name: (Fraction(), p.default) for name, p in sheet.inputs.items()
    }
    for index, table in enumerate(tables, 1):
        with located(f"step {index}"):
            times = [value for key, value in table.items() if key.casefold() == "time"]
            if len(times) != 1:
                raise BacklitError('give it one time, such as time = "5 ms"')
            time = read_time(times[0], steps[-1][0] if steps else None)
            drives = {}
            for key, value in table.items():
                if key.casefold() != "time":
                    pin = input_name(sheet, key)
                    with located(pin):
                        if pin in drives:
                            raise BacklitError("given twice; keep one")
                        drives[pin] = read_drive(sheet, pin, value, _level_at(time, *latest[pin]))
                    latest[pin] = time, drives[pin]
            steps.append((time, drives))
    return steps


def _level_at(time: Fraction, start: Fraction, drive: Drive) -> Fraction | None:
    if isinstance(drive, Ramp):
        return drive.start + (drive.end - drive.start) * min((time - start) / drive.seconds, Fraction(1))
    return None if isinstance(drive, Periodic) else drive


def read_drive(sheet: Datasheet, pin: str, value: object, present: Fraction | None) -> Drive:
    if not isinstance(value, dict):
        return read_level(sheet, pin, value)
    keys = _with_keys(value, ("shape", "from", "to", "over", "high", "low", "frequency", "duty"))
    unit = sheet.pins[pin].unit

    def ends() -> tuple[Fraction, Fraction]:
        start = parse_value(keys["from"], unit) if "from" in keys else present
        if start is None:
            raise BacklitError("the pin has no steady level to start from; add `from`")
        return start, parse_value(keys["to"], unit)

    if keys.keys() - {"from"} == {"to", "over"}:
        if not (seconds := read_time(keys["over"])):
            raise BacklitError("a ramp needs a time `over` 0")
        return Ramp(*ends(), seconds)
    if keys.keys() - {"from"} == {"shape", "to", "frequency"}:
        match_name(re.sub(r"[-_]", " ", str(keys["shape"])), ["rectified sine"], "shape")
        return RectifiedSine(*ends(), _period(keys["frequency"]))
    if keys.keys() == {"high", "low", "frequency", "duty"}:
        period, duty = _period(keys["frequency"]), parse_value(keys["duty"], "")
        if not 0 <= duty <= 1:
            raise BacklitError(f'the duty {keys["duty"]} is not between 0 and 1; write 0.1 or "10%"')
        high, low = (read_level(sheet, pin, keys[key]) for key in ("high", "low"))
        return Pulses(high, low, period, duty * period)
    raise BacklitError(
        "a ramp is { from, to, over }, a pulse train is { high, low, frequency, duty }, "
        'and a rectified sine is { shape = "rectified sine", from, to, frequency }'
    )


def _period(typed: object) -> Fraction:
    frequency = parse_value(typed, "Hz")
    if not 0 < frequency <= 1 / _SHORTEST_PERIOD:
        raise BacklitError("the frequency must be above 0, and 1 GHz at most")
    return 1 / frequency
