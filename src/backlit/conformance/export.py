"""Writes vectors as JSON, and each stimulus as waveform CSV, SPICE sources and VCD."""

import heapq
import io
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from pathlib import Path

from backlit.conformance.plans import plan_of
from backlit.conformance.schema import SUITE_FILE, Analog, Suite, Vector, json_schema, to_json
from backlit.datasheet.sheet import Datasheet
from backlit.files import make_folder, write_text
from backlit.parts import Part
from backlit.simulation.codegen import to_ticks
from backlit.simulation.stimulus import Inputs
from backlit.system.crossings import TICK
from backlit.system.system import System
from backlit.units import decimal_text, exact

Rows = list[tuple[Fraction, dict[str, Fraction | None]]]
"""Each with every input."""

_RISE = Fraction(1, 10**9)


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
    merged = heapq.merge(changes, ((time, {}) for time in sampled), key=lambda row: row[0])
    rows: Rows = []
    levels = system.sheet.defaults
    for time, group in groupby(merged, key=lambda row: row[0]):
        levels = levels | {pin: level for _, row in group for pin, level in row.items()}
        rows.append((time * TICK, levels))
    return rows


def csv_text(rows: Rows) -> str:
    texts = {
        level: "z" if level is None else decimal_text(level) for _, row in rows for level in row.values()
    }
    lines = (",".join([decimal_text(time), *map(texts.__getitem__, row.values())]) for time, row in rows)
    return "\n".join([",".join(["time", *rows[0][1]]), *lines, ""])


def board_text(vector: Vector) -> str:
    return "".join(f"{name} = {value!r}\n" for name, value in vector.board.items())


def _spice_text(vector: Vector, rows: Rows, sheet: Datasheet) -> str:
    """A source for each input that is ever driven. One that is sometimes released drives through a switch."""
    lines = [f"* {vector.id}", *(f".param {name}={value!r}" for name, value in vector.board.items())]
    lines += [f".param T_END={vector.end!r}", ".model released SW(RON=1m ROFF=1e12 VT=0.5)"]
    for pin, row in sheet.inputs.items():
        levels = [(time, levels[pin]) for time, levels in rows]
        released = {level is None for _, level in levels}
        driven = [(time, level or Fraction()) for time, level in levels]
        if released == {False}:
            lines += _source(f"{'I' if row.unit == 'A' else 'V'}{pin} {pin} 0", driven)
        elif released != {True}:
            lines += _source(f"V{pin} {pin}_source 0", driven)
            lines += _source(
                f"V{pin}_on {pin}_on 0", [(t, Fraction(level is not None)) for t, level in levels]
            )
            lines.append(f"S{pin} {pin}_source {pin} {pin}_on 0 released")
    return "\n".join([*lines, ""])


def _source(head: str, levels: list[tuple[Fraction, Fraction]]) -> Iterator[str]:
    yield f"{head} PWL(0 0"
    present = Fraction()
    for time, level in levels:
        if level != present:
            before = f"{decimal_text(time)} {decimal_text(present)} " * bool(time)
            yield f"+ {before}{decimal_text(time + _RISE)} {decimal_text(level)}"
            present = level
    yield f"+ {decimal_text(levels[-1][0] + 2 * _RISE)} {decimal_text(present)})"


def _vcd_text(rows: Rows, sheet: Datasheet) -> str:
    """In picoseconds. A pin that is ever released has a wire that is 1 while it is driven."""
    from vcd import VCDWriter

    text = io.StringIO()
    with VCDWriter(text, timescale="1 ps", date="") as writer:
        reals = {pin: writer.register_var(sheet.part, pin, "real", 64) for pin in sheet.inputs}
        released = [pin for pin in sheet.inputs if any(row[pin] is None for _, row in rows)]
        wires = {pin: writer.register_var(sheet.part, f"{pin}_FORCED", "wire", 1) for pin in released}
        previous: dict[str, Fraction | None] = {}
        for time, row in rows:
            for pin in (pin for pin in row if not previous or row[pin] is not previous[pin]):
                writer.change(reals[pin], round(time * 10**12), float(row[pin] or 0))
                if pin in wires:
                    writer.change(wires[pin], round(time * 10**12), int(row[pin] is not None))
            previous = row
        writer.close(round(rows[-1][0] * 10**12))
    return text.getvalue()
