"""Turns a list of steps into a scenario, and runs it."""

import json
from functools import cache
from pathlib import Path

import pytest
from bench import record
from conftest import DEEP

import backlit

loaded = cache(backlit.load_part)


def cases(names, values):
    """Each simulation has a set-up cost, so all but the first case wait for BACKLIT_DEEP."""
    return pytest.mark.parametrize(names, values if DEEP else values[:1])


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value)


def scenario(steps, until):
    """`steps` maps a time to the pins that change then."""
    lines = [f"until = {until!r}"]
    for time, pins in sorted(steps.items()):
        lines += ["[[step]]", f"time = {time!r}", *(f"{pin} = {toml(each)}" for pin, each in pins.items())]
    Path("bench.toml").write_text("\n".join(lines), encoding="utf-8")
    return Path("bench.toml")


def pulses(high, low, period, width):
    return {"high": high, "low": low, "frequency": 1 / period, "duty": width / period}


def sine(peak, frequency, foot=0):
    return {"shape": "rectified sine", "from": foot, "to": peak, "frequency": frequency}


class Bench:
    """A part with healthy levels on its pins, which the steps then upset."""

    def __init__(self, part, pins, board):
        self.part, self.pins, self.board = part, pins, board

    def _scenario(self, steps, until):
        return scenario(steps | {0: self.pins | steps.get(0, {})}, until)

    def run(self, steps, until, corner="typ", **board):
        """Only the timeline and the final levels, which is cheap for a long run."""
        stimulus = self._scenario(steps, until)
        return backlit.simulate(loaded(self.part), stimulus, corner=corner, settings=self.board | board)

    def scope(self, steps, until, corner="typ", **board):
        return record(
            self._scenario(steps, until), loaded(self.part), corner=corner, settings=self.board | board
        )


def entered(run, mode):
    return [change.time for change in run.timeline if change.mode == mode]


def levels(recording, pin, start, end):
    """Every level that a pin holds between two times."""
    before = [row[pin] for row in recording.rows if row["time"] <= start]
    return {before[-1]} | {row[pin] for row in recording.rows if start < row["time"] < end}
