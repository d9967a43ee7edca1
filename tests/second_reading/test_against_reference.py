"""The simulator against the second reading's event model, on random stimuli."""

import csv
import random
from bisect import bisect_right
from itertools import pairwise

import pytest
import reference

import backlit

C_SS = 10e-9
# The lowest recommended frequencies, for the fewest gate edges.
BOARD = {"C_SS": "10n", "R_MAX": "53.6k", "R_MIN": "102k"}
TOLERANCE = 1e-9

# Levels just either side of each typical threshold and well clear of it, then the healthy ones.
UPSETS = {
    "VCC": [0, 8.9, 8.99, 9.01, 9.29, 9.31],
    "BLON": [0, 1.19, 1.21],
    "DIM": [0, 0, 1.49, 1.51],
    "OV": [2.35, 2.37, 2.59, 2.61, 4],
    "UV": [0, 2.39, 2.41, 2.63, 2.65],
    "CL": [0.47, 0.48, 0.94, 0.96, 1.89, 1.91],
    "TJ": [134, 136, 159, 161],
}


def stimulus(seed, steps=50):
    """Upsets a few pins at a time, and undoes them often enough for soft start to finish."""
    rng = random.Random(seed)
    favoured = rng.sample(sorted(UPSETS), 2)
    pins, time = dict(reference.HEALTHY), 0
    rows = [(0, dict(pins))]
    for _ in range(steps):
        time = round(time + rng.uniform(0.01, 1) * rng.choice([1e-4, 3e-3, 12e-3, 40e-3]), 9)
        upset = [pin for pin in pins if pins[pin] != reference.HEALTHY[pin]]
        changes = {pin: reference.HEALTHY[pin] for pin in upset if rng.random() < 0.35}
        for pin in rng.choices([*UPSETS, *favoured * 3, "DIM", "DIM"], k=rng.choice([0, 1, 1, 1, 2])):
            changes[pin] = rng.choice(UPSETS[pin])
        pins.update(changes)
        rows.append((time, changes))
    return [*rows, (round(time + 0.03, 9), {})]


def simulate(rows, folder, icomp):
    """The timeline and the output rows, with ICOMP forced to a level or left to the chip ("z")."""
    source, output = folder / "in.csv", folder / "out.csv"
    with source.open("w", newline="") as file:
        writer = csv.DictWriter(file, ["time", *reference.HEALTHY, "ICOMP"])
        writer.writeheader()
        writer.writerows({"time": time, **changes, "ICOMP": icomp} for time, changes in rows)
    result = backlit.simulate("ucc25710", source, corner="typ", settings=BOARD, output=output)
    with output.open(newline="") as file:
        names = ("time", "VREF", "LEDSW", "GD1", "GD2")
        return result.timeline, [{name: float(row[name]) for name in names} for row in csv.DictReader(file)]


def assert_same_edges(name, actual, expected):
    actual, expected = reference.edges(actual), reference.edges(expected)
    assert [time for time, _ in actual] == pytest.approx(
        [time for time, _ in expected], rel=0, abs=TOLERANCE
    ), name


def compare(rows, folder, icomp):
    states = reference.run(rows, C_SS)
    timeline, samples = simulate(rows, folder, icomp)
    for pin in ("VREF", "LEDSW"):
        assert_same_edges(
            pin,
            [(row["time"], row[pin]) for row in samples],
            [(state.time, getattr(state, pin.lower())) for state in states],
        )
    assert_same_edges(
        "soft start",
        [(item.time, item.mode == "soft_start") for item in timeline],
        [(state.time, state.phase == "soft_start") for state in states],
    )
    return states, samples


# With these seeds, moving any one threshold or hysteresis by 20 mV or 2 °C moves an edge.
@pytest.mark.parametrize("seed", [*range(25), 30])
def test_supervisor(seed, tmp_path):
    _, samples = compare(stimulus(seed), tmp_path, icomp=0)
    assert not any(row["GD1"] or row["GD2"] for row in samples)  # 6, ICOMP


@pytest.mark.parametrize("seed", range(100, 103))
def test_gates_are_low_while_the_converter_is_off(seed, tmp_path):
    # A healthy first 15 ms, so that every run has gate pulses to judge.
    power_up, *rest = stimulus(seed, steps=20)
    rows = [power_up, *((round(time + 0.015, 9), changes) for time, changes in rest)]
    states, samples = compare(rows, tmp_path, icomp="z")
    times = [state.time for state in states]
    pulses = [(row["time"], after["time"]) for row, after in pairwise(samples) if row["GD1"] or row["GD2"]]
    assert pulses
    for start, end in pulses:
        first, last = bisect_right(times, start + TOLERANCE), bisect_right(times, end - TOLERANCE)
        assert all(state.phase in ("soft_start", "run") for state in states[first - 1 : last]), start
