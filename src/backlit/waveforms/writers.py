"""Writes a run, as it goes, to CSV or VCD."""

from collections.abc import Collection, Iterator
from itertools import compress, count
from operator import ne
from pathlib import Path

from backlit.simulation.codegen import SCALE
from backlit.simulation.run import Run
from backlit.system.system import System
from backlit.waveforms.csv_reader import FORCED_SUFFIX

_TICKS_PER_PICOSECOND = 1000
_NO_VALUE = SCALE**3


def write_csv(path: Path, system: System, runs: Iterator[Run], undriven: Collection[str]) -> None:
    """A row for each change. The `undriven` pins get a column that says when the stimulus drives them."""
    inputs = len(system.sheet.inputs)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(["time", *system.signals, *(pin + FORCED_SUFFIX for pin in undriven)]) + "\n")
        values: tuple[int, ...] = (_NO_VALUE,) * (len(system.signals) + len(undriven))
        cells = [""] * len(values)
        time = written = -1
        for run in runs:
            previous, values, time = values, run.program.read_signals(run.slots), run.time
            if undriven:
                values += tuple(bool(run.slots[run.program.input_slots[pin][1]]) for pin in undriven)
            for index in compress(count(), map(ne, values, previous)):
                cells[index], written = _cell(values[index], index < inputs), time
            if written == time:
                file.write(f"{_seconds(time)},{','.join(cells)}\n")
        if written != time:
            file.write(f"{_seconds(time)},{','.join(cells)}\n")


def _cell(value: int, is_input: bool) -> str:
    if isinstance(value, bool):
        return "1" if value else "0"
    # Inputs keep every digit that a float has, so that the file replays.
    return f"{value / SCALE:.{15 if is_input else 9}g}"


def _seconds(ticks: int) -> str:
    digits = str(ticks).zfill(16)
    return f"{digits[:-15]}.{digits[-15:]}".rstrip("0").rstrip(".")


def write_vcd(path: Path, system: System, runs: Iterator[Run]) -> None:
    """Pins as wires and reals, and a wire for each mode, in picoseconds."""
    from vcd import VCDWriter

    part, machine = system.sheet.part, system.model.mode_machine
    with path.open("w", encoding="utf-8") as file, VCDWriter(file, timescale="1 ps", date="") as writer:
        pins = [
            writer.register_var(part, name, *(("wire", 1) if signal.is_bool else ("real", 64)))
            for name, signal in system.signals.items()
        ]
        modes = {
            state: writer.register_var([part, "mode"], state, "wire", 1)
            for state in system.machines[machine].states
        }
        time = 0
        for run in runs:
            time = (run.time + _TICKS_PER_PICOSECOND // 2) // _TICKS_PER_PICOSECOND
            for pin, value in zip(pins, run.program.read_signals(run.slots), strict=True):
                writer.change(pin, time, int(value) if isinstance(value, bool) else value / SCALE)
            mode = run.mode
            for state, wire in modes.items():
                writer.change(wire, time, int(state == mode))
        writer.close(time)
