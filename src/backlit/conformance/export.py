"""Writes vectors as JSON, and each stimulus as waveform CSV, SPICE sources and VCD."""

import heapq
import io
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby, pairwise
from operator import itemgetter
from pathlib import Path

from backlit.conformance.plans import plan_of
from backlit.conformance.schema import SUITE_FILE, Analog, Suite, Vector, json_schema, to_json
from backlit.datasheet.sheet import Datasheet
from backlit.files import make_folder, write_text
from backlit.parts import Part
from backlit.simulation.codegen import TICKS_PER_SECOND, to_ticks
from backlit.simulation.stimulus import Inputs
from backlit.system.system import System
from backlit.units import decimal_text, exact

Rows = list[tuple[int, dict[str, float | None]]]
"""Each a tick, with every input."""

_RISE = TICKS_PER_SECOND // 10**9
_PICOSECOND = TICKS_PER_SECOND // 10**12


def write_suite(folder: Path, suite: Suite, part: Part) -> None:
    """The vector file comes last, so it never lists a file that is not there."""
    system = part.system()
    for name in ("csv", "board", "spice", "vcd"):
        make_folder(folder / name)
    for vector in suite.vectors:
        rows = stimulus_rows(vector, system)
        write_text(folder / "csv" / f"{vector.id}.csv", csv_text(rows))
        write_text(folder / "board" / f"{vector.id}.toml", board_text(vector))
        write_text(folder / "spice" / f"{vector.id}.inc", _spice_text(vector, rows, system.sheet))
        write_text(folder / "vcd" / f"{vector.id}.vcd", _vcd_text(rows, system.sheet))
    write_text(folder / "schema.json", to_json(json_schema()))
    write_text(folder / SUITE_FILE, to_json(suite))


def stimulus_rows(vector: Vector, system: System) -> Rows:
    """A row for each change, and one at each time that an analog signal is judged."""
    plan = plan_of(vector, system.sheet)
    changes = Inputs(plan.scenario(), system, {}, plan.end).changes()
    sampled = sorted(
        {to_ticks(exact(each.start)) for each in vector.expectations if isinstance(each, Analog)}
    )
    merged = heapq.merge(changes, ((time, {}) for time in sampled), key=itemgetter(0))
    rows: Rows = []
    levels: dict[str, float | None] = dict.fromkeys(system.sheet.inputs)
    for time, group in groupby(merged, key=itemgetter(0)):
        levels = levels | {pin: v if v is None else float(v) for _, row in group for pin, v in row.items()}
        rows.append((time, levels))
    return rows


def csv_text(rows: Rows) -> str:
    lines = (",".join([_seconds(time), *map(_level, row.values())]) for time, row in rows)
    return "\n".join([",".join(["time", *rows[0][1]]), *lines, ""])


def board_text(vector: Vector) -> str:
    return "".join(f"{name} = {value!r}\n" for name, value in vector.board.items())


def _seconds(ticks: int) -> str:
    whole, rest = divmod(ticks, TICKS_PER_SECOND)
    return f"{whole}.{rest:015d}".rstrip("0").rstrip(".")


@lru_cache(maxsize=1024)
def _level(value: float | None) -> str:
    return "z" if value is None else decimal_text(exact(value))


def _spice_text(vector: Vector, rows: Rows, sheet: Datasheet) -> str:
    """A source for each input that is ever driven. One that is sometimes released drives through a switch."""
    lines = [f"* {vector.id}", *(f".param {name}={value!r}" for name, value in vector.board.items())]
    lines += [f".param T_END={vector.end!r}", ".model released SW(RON=1m ROFF=1e12 VT=0.5)"]
    for pin, row in sheet.inputs.items():
        levels = [(time, levels[pin]) for time, levels in rows]
        released = {level is None for _, level in levels}
        driven = [(time, level or 0.0) for time, level in levels]
        if released == {False}:
            lines += _source(f"{'I' if row.unit == 'A' else 'V'}{pin} {pin} 0", driven)
        elif released != {True}:
            # The source keeps its level while the switch opens, or it would drag the pin with it.
            lines += _source(f"V{pin} {pin}_source 0", [(t, v) for t, v in levels if v is not None])
            lines += _source(f"V{pin}_on {pin}_on 0", [(t, float(level is not None)) for t, level in levels])
            lines.append(f"S{pin} {pin}_source {pin} {pin}_on 0 released")
    return "\n".join([*lines, ""])


def _source(head: str, levels: list[tuple[int, float]]) -> Iterator[str]:
    changes = [after for before, after in pairwise([(0, 0.0), *levels]) if after[1] != before[1]]
    rise = min([_RISE, *((later - time) // 2 for (time, _), (later, _) in pairwise(changes))])
    yield f"{head} PWL(0 0"
    present = 0.0
    for time, level in changes:
        before = f"{_seconds(time)} {_level(present)} " * bool(time)
        yield f"+ {before}{_seconds(time + rise)} {_level(level)}"
        present = level
    yield f"+ {_seconds(levels[-1][0] + 2 * _RISE)} {_level(present)})"


def _vcd_text(rows: Rows, sheet: Datasheet) -> str:
    """In picoseconds. A pin that is ever released has a wire that is 1 while it is driven."""
    from vcd import VCDWriter

    text = io.StringIO()
    with VCDWriter(text, timescale="1 ps", date="") as writer:
        reals = {pin: writer.register_var(sheet.part, pin, "real", 64) for pin in sheet.inputs}
        released = [pin for pin in sheet.inputs if any(row[pin] is None for _, row in rows)]
        wires = {pin: writer.register_var(sheet.part, f"{pin}_FORCED", "wire", 1) for pin in released}
        previous: dict[str, float | None] = {}
        for time, row in rows:
            for pin in (pin for pin in row if not previous or row[pin] != previous[pin]):
                writer.change(reals[pin], time // _PICOSECOND, row[pin] or 0.0)
                if pin in wires:
                    writer.change(wires[pin], time // _PICOSECOND, int(row[pin] is not None))
            previous = row
        writer.close(rows[-1][0] // _PICOSECOND)
    return text.getvalue()
