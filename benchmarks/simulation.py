"""Simulation, in CPU seconds: beside `transitions`' own dispatch, and a long run beside a short one."""

import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import backlit

from .rows import Options, Row

_TIMES_FASTER = 10
_REPEATS = 3
_SHORT, _LONG = 1, 100
_FLAT = 1.2
_WITH_STATUS = """
import backlit, sys
backlit.simulate(sys.argv[1], sys.argv[2], until=sys.argv[3], details=False)
print(open("/proc/self/status").read())
"""

_TANK = '{ shape = "rectified sine", from = 12, to = 7, frequency = "100 kHz" }'
_RUNNING = {
    "lx27901": (0.025, "", ""),
    "uba2071": (0.05, "C_CPWM = 0", ""),
    "ucc25710": (0.06, "", "DTY = 1"),
    "ucc3972": (0.02, 'C_MODE = "10n"', f"BUCK = {_TANK}"),
    "ucc3974": (0.02, "", f"MODE = 3.5\nBUCK1 = {_TANK}\nBUCK2 = {_TANK}"),
}
"""For each datasheet: the seconds of which every edge is written, and a board and inputs that do not dim."""


def every_edge(options: Options) -> Iterator[Row]:
    for part in map(backlit.load_part, options.parts):
        simulate = partial(backlit.simulate, part, _stimulus(options, part))
        files = [options.scratch / name for name in ("stepper.csv", "reference.csv")]
        seconds, ours = min((_timed(partial(simulate, output=files[0])) for _ in range(_REPEATS)), key=_first)
        slower, theirs = _timed(partial(simulate, output=files[1], reference=True))
        if ours != theirs or files[0].read_bytes() != files[1].read_bytes():
            sys.exit(f"{part.name}: the stepper and transitions give different results")
        rows = files[0].read_bytes().count(b"\n") - 1
        yield Row(
            f"{part.name}, every edge written",
            f"{seconds:.2f} s for {rows:,} rows",
            f"`transitions`: {slower:.1f} s, identical",
            f"{slower / seconds:.1f} times faster",
            f"{_TIMES_FASTER} times",
            slower >= _TIMES_FASTER * seconds,
        )


def steady(options: Options) -> Iterator[Row]:
    for part in map(backlit.load_part, options.parts):
        stimulus = _stimulus(options, part)
        simulate = partial(backlit.simulate, part, stimulus, details=False)
        runs = [partial(simulate, until=until) for until in (_SHORT, _LONG)]
        (short, first), (long, second) = (min((_timed(r) for _ in range(_REPEATS)), key=_first) for r in runs)
        if replace(second, end=first.end, final=first.final) != first or first.timeline[-1].mode != "running":
            sys.exit(f"{part.name}: the two runs do not both stay running")
        least, most = (_peak_megabytes(part, stimulus, until) for until in (_SHORT, _LONG))
        yield Row(
            f"{part.name}, {_LONG} s of steady running",
            f"{long * 1000:.0f} ms, {most:.0f} MB",
            f"{_SHORT} s: {short * 1000:.0f} ms, {least:.0f} MB, same timeline",
            f"{long / short:.2f} times the time",
            "under twice; flat memory",
            long < 2 * short and most < _FLAT * least,
        )


def _stimulus(options: Options, part: backlit.Part) -> Path:
    until, board, inputs = _RUNNING[part.folder.name]
    path = options.scratch / "running.toml"
    path.write_text(f"until = {until}\n[board]\n{board}\n[[step]]\ntime = 0\n{inputs}\n", encoding="utf-8")
    return path


def _timed(work: Callable[[], backlit.Simulation]) -> tuple[float, backlit.Simulation]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def _first(timed: tuple[float, backlit.Simulation]) -> float:
    return timed[0]


def _peak_megabytes(part: backlit.Part, stimulus: Path, until: int) -> float:
    """Of a process of its own. The peak that `getrusage` gives would start from this one's."""
    command = [sys.executable, "-c", _WITH_STATUS, part.name, str(stimulus), str(until)]
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", subprocess.check_output(command, text=True))
    return int(kibibytes) * 1024 / 1e6
