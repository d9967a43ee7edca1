"""Applies a stimulus and measures the output file, as one would on a bench."""

import csv
from itertools import pairwise
from pathlib import Path

import backlit


def record(stimulus, part="ucc25710", **options):
    """`stimulus` is the text of a waveform CSV, or a path."""
    if isinstance(stimulus, str):
        Path("stimulus.csv").write_text("\n".join(stimulus.split()), encoding="utf-8")
        stimulus = "stimulus.csv"
    backlit.simulate(part, stimulus, output="response.csv", **options)
    return Recording("response.csv")


class Recording:
    def __init__(self, path):
        with Path(path).open(encoding="utf-8") as file:
            self.rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]

    def edges(self, pin, level, after=0):
        steps = pairwise([{pin: 0}, *self.rows])
        return [b["time"] for a, b in steps if a[pin] != level == b[pin] and b["time"] >= after]

    def frequency(self, pin, after):
        rises = self.edges(pin, 1, after)
        return (len(rises) - 1) / (rises[-1] - rises[0])

    def width(self, pin, after):
        rise = self.edges(pin, 1, after)[0]
        return self.edges(pin, 0, rise)[0] - rise

    def at(self, pin, time):
        """A capacitor's voltage, which moves in a straight line between rows."""
        a, b = next((a, b) for a, b in pairwise(self.rows) if b["time"] >= time)
        return a[pin] + (b[pin] - a[pin]) * (time - a["time"]) / (b["time"] - a["time"])

    def slope(self, pin, start, end):
        return (self.at(pin, end) - self.at(pin, start)) / (end - start)

    def starts_falling(self, pin, after):
        return next(a["time"] for a, b in pairwise(self.rows) if a["time"] >= after and b[pin] < a[pin])
