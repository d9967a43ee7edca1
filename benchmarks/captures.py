"""The time and memory that `check` takes for a long capture."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import backlit

from .rows import Options, Row

_INTERVAL = 100e-9
_STIMULUS = "time,OV,ICOMP\n0,2,1.5\n0.06,3,\n0.062,2,\n1.01,,\n"
_SWINGS = {"OV": 1, "GD1": 11, "GD2": 11, "LEDSW": 5}
# The peak is the child's own, so the check runs in a new process that reports it.
_CHECK = """
import sys, backlit
result = backlit.check("ucc25710", sys.argv[1])
assert (result.verdict, len(result.stops)) == ("conforms", 1), result
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def _write_captures(folder: Path, sizes: list[int]) -> Iterator[Path]:
    """A UCC25710 at about 270 kHz with one over-voltage, as an eight-bit scope sees it at 10 MS/s."""
    (folder / "stimulus.csv").write_text(_STIMULUS, encoding="utf-8")
    backlit.simulate("ucc25710", folder / "stimulus.csv", settings={"C_SS": "10n"}, output=folder / "run.csv")
    with (folder / "run.csv").open(encoding="utf-8") as file:
        names = file.readline().strip().split(",")
        run = np.loadtxt(file, delimiter=",", usecols=[0, *map(names.index, _SWINGS)])
    random = np.random.default_rng(1)
    for size in sizes:
        path = folder / f"capture-{size}.csv"
        with path.open("w", encoding="utf-8") as file:
            file.write(",".join(["time", *_SWINGS]) + "\n")
            for first in range(0, size, 10**6):
                times = 0.005 + _INTERVAL * np.arange(first, first + 10**6)
                volts = run[run[:, 0].searchsorted(times, "right") - 1, 1:] * list(_SWINGS.values())
                volts = np.round((volts + random.normal(0, 0.02, volts.shape)) * 25) / 25
                np.savetxt(file, np.column_stack([times, volts]), ["%.9f"] + ["%.2f"] * 4, ",")
        yield path


def long_captures(options: Options) -> Iterator[Row]:
    measured = []
    for path in _write_captures(options.scratch, [10**6, 10**7]):
        start = time.perf_counter()
        done = subprocess.run([sys.executable, "-c", _CHECK, path], stdout=subprocess.PIPE, check=True)
        measured.append((time.perf_counter() - start, int(done.stdout) / 1000))
        path.unlink()
    (short, memory), (long, more) = measured
    work = "`check`, {} rows of four channels"
    yield Row(
        work.format("a million"),
        f"{short:.1f} s, {memory:.0f} MB",
        "",
        "",
        "under 5 s and 500 MB",
        short < 5 and memory < 500,
    )
    yield Row(
        work.format("ten million"),
        f"{long:.0f} s, {more:.0f} MB",
        "a million",
        f"{long / short:.1f}",
        "at most 12 times as long",
        long <= 12 * short,
    )
