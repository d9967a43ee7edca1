"""A four-channel scope, and an edit to what it would see."""

from pathlib import Path

import numpy as np

import backlit
from backlit.parts import as_part

GATE_VOLTS = 11.0


def simulated(part, stimulus, **options):
    """Every signal of a run, as columns."""
    if "\n" in str(stimulus):
        Path("stimulus.csv").write_text("\n".join(stimulus.split()), encoding="utf-8")
        stimulus = "stimulus.csv"
    run = backlit.simulate(part, stimulus, output="run.csv", **options)
    with Path("run.csv").open(encoding="utf-8") as file:
        names = file.readline().strip().split(",")
        return run, dict(zip(names, np.loadtxt(file, delimiter=",", ndmin=2).T, strict=True))


def save(columns, pins=None, path="capture.csv"):
    names = ["time", *(pins.split() if isinstance(pins, str) else pins or list(columns)[1:])]
    table = np.column_stack([columns[name] for name in names])
    np.savetxt(
        path,
        table,
        fmt=["%.13f"] + ["%.9g"] * len(names[1:]),
        delimiter=",",
        header=",".join(names),
        comments="",
    )
    return path


def sampled(part, columns, pins, start, interval, samples, noise=0.004, seed=0):
    """Outputs come as volts. Each channel has noise in proportion to its range, and eight bits."""
    sheet, random = as_part(part).datasheet, np.random.default_rng(seed)
    times = start + interval * np.arange(samples)
    times = times[times <= columns["time"][-1]]
    row = columns["time"].searchsorted(times, "right") - 1
    capture = {"time": times}
    for pin in pins.split() if isinstance(pins, str) else pins:
        values = columns[pin][row] * (GATE_VOLTS if sheet.pins[pin].role == "logic" else 1)
        screen = GATE_VOLTS if sheet.pins[pin].role == "logic" else np.abs(columns[pin]).max() or 1e-6
        step = 1.25 * screen / 256
        capture[pin] = np.round((values + random.normal(0, noise * screen, len(times))) / step) * step
    return capture
