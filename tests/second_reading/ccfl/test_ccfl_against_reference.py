"""The simulator against the second reading's reference model, on random stimuli."""

import csv
from bisect import bisect_right
from collections import defaultdict
from pathlib import Path

import ccfl_reference as reference
import pytest
from bench import record
from hypothesis import example, given, seed, settings
from hypothesis import strategies as st

# Each tank cycle starts at the rail. The slow pins move, and then the tank dips.
PERIOD, MOVE, DIP = 10e-6, 1e-6, 2e-6
C_MODE = 1.03e-9  # puts no MODE threshold on an edge of the tank

# The first level of each pin is the healthy one. The others lie either side of a typical threshold.
# DEPTH is the trough of a tank, in volts below the rail.
SINGLE = {
    "VDD": [12, 0, 3.79, 3.81, 3.99, 4.01],
    "MODE": [3.5, "z", "z", 0, 0.99, 1.01, 2.99, 3.01],
    "FB": [1, 2],
    "DEPTH": [5, 6.99, 7.01, 7.01, 8.5],
}
DUAL = {
    "VIN": [12, 0, 3.87, 3.89, 3.99, 4.01],
    "MODE": [3.5, "z", "z", 0.3, 0.99, 1.01, 2.99, 3.01, 3.99, 4.01, 4.2],
    "FB1": [1, 2],
    "FB2": [1, 2],
    "DIM": [3.3, 0, 0, 2.5],
    "LFDSYNC": [2.5, 0],
    "DEPTH1": [5, 7.79, 7.81, 7.81, 8.5],
    "DEPTH2": [5, 7.79, 7.81, 7.81, 8.5],
}


def steps(levels):
    """Lists of (tank cycles, pins that change). Lengths cluster at the open-lamp counts."""
    upset = st.one_of(st.fixed_dictionaries({pin: st.sampled_from(values)}) for pin, values in levels.items())
    healthy = {pin: values[0] for pin, values in levels.items()}
    change = st.builds(
        lambda restored, first, second: {pin: healthy[pin] for pin in restored} | first | second,
        st.sets(st.sampled_from(list(levels))),
        upset,
        upset,
    )
    return st.lists(st.tuples(st.sampled_from([3, 1, 6, 7, 15, 16, 40]), change), min_size=12, max_size=24)


def simulate(part, changes, board):
    """`changes` maps a time to the pins that change then."""
    with Path("in.csv").open("w", newline="") as file:
        names = sorted({pin for pins in changes.values() for pin in pins})
        writer = csv.DictWriter(file, ["time", *names])
        writer.writeheader()
        writer.writerows({"time": f"{time:.12f}", **changes[time]} for time in sorted(changes))
    return record(Path("in.csv"), part, settings=board)


def levels_between(recording, pin, start, end):
    first, last = (bisect_right(recording.rows, time, key=lambda row: row["time"]) for time in (start, end))
    return {row[pin] for row in recording.rows[max(first - 1, 0) : last]}


def compare(part, levels, stimulus):
    chip = reference.Controller(part, C_MODE)
    channels = ["1", "2"] if chip.dual else [""]
    pins = {pin: values[0] for pin, values in levels.items()}
    changes, expected = {}, []

    def drive(time, dipped):
        rail = pins.get("VIN", 12)
        changes[time] = {pin: value for pin, value in pins.items() if not pin.startswith("DEPTH")}
        changes[time] |= {f"BUCK{n}": rail - dipped * pins[f"DEPTH{n}"] for n in channels}
        changes[time] |= {} if chip.dual else {"VBAT": rail}

    def answers():
        return [chip.switching(pins[f"FB{n}"]) for n in channels]

    chip.apply(pins)
    for cycles, change in [(2, {}), *stimulus]:
        for _ in range(cycles):
            start = len(expected) * PERIOD
            drive(start, dipped=False)
            seen = [answers()]
            chip.wait(MOVE)
            pins = pins | change
            drive(start + MOVE, dipped=False)
            chip.apply(pins)
            chip.wait(DIP - MOVE)
            drive(start + DIP, dipped=True)
            seen.append(answers())
            chip.dip([pins[f"DEPTH{n}"] for n in channels])
            chip.wait(PERIOD - DIP)
            seen.append(answers())
            expected.append([set(each) for each in zip(*seen, strict=True)])
    changes[len(expected) * PERIOD] = {}

    recording = simulate(part, changes, {"C_MODE": C_MODE})
    for cycle, outputs in enumerate(expected):
        start = cycle * PERIOD
        for n, allowed in zip(channels, outputs, strict=True):
            # A cycle in which the answer changes may or may not have a pulse.
            if allowed in ({True}, {False}):
                pulsed = 1 in levels_between(recording, f"OUT{n}", start + 1e-9, start + PERIOD - 1e-9)
                assert {pulsed} == allowed, f"OUT{n} in cycle {cycle}"


@pytest.mark.parametrize("part", ["ucc3972", "ucc3973"])
@seed(3972)
@settings(max_examples=6)
@given(steps(SINGLE))
@example([(6, {"DEPTH": 7.01}), (5, {"DEPTH": 6.99}), (3, {"VDD": 3.81})])
@example([(7, {"DEPTH": 7.01}), (3, {"DEPTH": 5, "MODE": 0}), (3, {"MODE": 3.5, "VDD": 3.81})])
@example([(7, {"DEPTH": 7.01}), (1, {"VDD": 3.79, "MODE": "z"}), (30, {"VDD": 4.01})])
def test_single_channel_supervisor(part, stimulus):
    compare(part, SINGLE, stimulus)


@seed(3974)
@settings(max_examples=10)
@given(steps(DUAL))
@example([(15, {"DEPTH1": 7.81}), (3, {"DEPTH1": 7.79}), (3, {"DEPTH1": 7.81}), (3, {"DEPTH1": 5})])
@example([(15, {"DEPTH2": 7.81}), (3, {"DEPTH2": 7.79}), (4, {"DEPTH2": 7.81}), (3, {"DEPTH2": 5})])
@example([(1, {"VIN": 3.87, "MODE": "z", "DIM": 0}), (100, {"VIN": 4.01}), (3, {"DIM": 2.5})])
@example([(3, {"MODE": 3.99, "DIM": 0}), (3, {"MODE": 4.01}), (3, {"DIM": 2.5}), (3, {"MODE": 0.99})])
@example([(1, {"LFDSYNC": 0}), (3, {"MODE": 4.01}), (3, {"LFDSYNC": 2.5}), (3, {"VIN": 3.89})])
def test_dual_channel_supervisor(stimulus):
    compare("ucc3974", DUAL, stimulus)


@seed(3974)
@settings(max_examples=10)
@given(
    r_c=st.sampled_from([100e3, 220e3, 400e3]),
    r_d=st.sampled_from([10e3, 20e3, 47e3]),
    c_lfd=st.sampled_from([4.7e-9, 10e-9]),
    dim=st.sampled_from([1.5, 0, 0.45, 0.6, 1, 2, 2.5, 2.75, 2.95, 3.15]),
    ratio=st.sampled_from([None, None, 1.03, 1.11, 1.2, 2]),
    phase=st.integers(1, 97),
)
def test_analog_dimming(r_c, r_d, c_lfd, dim, ratio, phase):
    board = {"R_C": r_c, "R_D": r_d, "C_LFD": c_lfd}
    period = c_lfd * (1.126 * r_c + 1.792 * r_d)  # equation 3
    until = 6 * period
    syncs = [(2.2 + phase / 100 + n / ratio) * period for n in range(12)] if ratio else []
    syncs = [time for time in syncs if time < until - 1e-4]

    # At 100 % duty an output is high for as long as the lamp is on, with the tank at rest.
    changes = defaultdict(dict)
    changes[0] = {"VIN": 12, "MODE": 3.5, "FB1": 1, "FB2": 1, "DIM": 0, "LFDSYNC": 0}
    changes[1e-4] = {"MODE": 4.2}
    changes[until] = {}
    # The first phase is not fixed. With DIM at 0 V, the end of a burst shows where a valley is.
    first = simulate("ucc3974", changes, board)
    valley = first.edges("OUT1", 0, after=first.edges("OUT1", 1, after=2e-4)[0])[0]
    assert valley < 2.2 * period
    changes[valley - 1e-6] = {"DIM": dim}
    for time in syncs:
        changes[time]["LFDSYNC"], changes[time + 2e-6]["LFDSYNC"] = 2.5, 0
    recording = simulate("ucc3974", changes, board)

    bursts = reference.bursts(board, dim, valley, syncs, until)
    rises = [on for on, _ in bursts[1:] if on < until - 1e-7]
    falls = [off for _, off in bursts if off < until - 1e-7]
    for pin in ("OUT1", "OUT2"):
        for level, times in ((1, rises), (0, falls)):
            found = [time for time in recording.edges(pin, level, valley - 1e-7) if time < until - 1e-7]
            assert found == pytest.approx(times, rel=0, abs=1e-7), (pin, level)
