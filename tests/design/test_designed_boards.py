"""A designed board, simulated, gives the timings that were asked for."""

from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest
from bench import record
from conftest import EFFORT
from hypothesis import given, settings
from hypothesis import strategies as st

import backlit

few = settings(max_examples=3 * EFFORT)
part = cache(backlit.load_part)


def asked(value):
    """E192 is within 0.9 % of any value, and a timing may rest on two components."""
    return pytest.approx(value, rel=0.02)


def board(name, **wanted):
    fine = {"R_SERIES": "E192", "C_SERIES": "E192"}
    assert backlit.design(part(name), settings=wanted | fine, output="board.toml").feasible
    return {"part": part(name), "board": "board.toml"}


def entered(rows, designed):
    """The time at which each mode was first entered."""
    Path("stimulus.csv").write_text("\n".join(rows.split()), encoding="utf-8")
    timeline = backlit.simulate(stimulus="stimulus.csv", **designed).timeline
    return {change.mode: change.time for change in reversed(timeline)}


@few
@given(st.floats(50e3, 90e3), st.floats(10e-3, 15e-3))
def test_ucc25710(lowest, ramp):
    designed = board("ucc25710", F_SW_MIN=lowest, F_SW=110e3, F_SW_MAX=250e3, T_SS=ramp)
    # With no LED current the loop asks for ever more, so the frequency sweeps down through F_SW.
    run = record("time,VCC,CS 0,12,0 0.045,,", **designed)
    rises = run.edges("GD2", 1)
    regulation = next(a for a, b in pairwise(rises) if b - a >= 1 / 110e3)
    assert regulation - rises[0] == asked(ramp)
    assert run.frequency("GD1", after=0.044) == asked(lowest)


@few
@given(st.sampled_from(["ucc3972", "ucc3973", "ucc3974"]), st.floats(0.005, 0.2))
def test_blanking(name, blanking):
    supply = "VIN" if name == "ucc3974" else "VDD"
    modes = entered(f"time,{supply} 0,12 {2 * blanking:.6f},", board(name, T_SS=blanking))
    assert modes["running"] - modes["blanking"] == asked(blanking)


@few
@given(st.floats(150, 700), st.floats(0.03, 0.4))
def test_ucc3974_dimming(frequency, duty):
    run = record(
        f"time,MODE,DIM 0,4.2,0 {4 / frequency:.6f},,", **board("ucc3974", F_LFD=frequency, D_MIN=duty)
    )
    found = run.frequency("DIMMED", after=0.5 / frequency)
    assert found == asked(frequency)
    assert 1 - run.width("DIMMED", after=0.5 / frequency) * found == asked(duty)


@few
@given(st.floats(60e3, 135e3), st.floats(2e-3, 6e-3))
def test_lx27901(frequency, soft_start):
    designed = board("lx27901", F_SW=frequency, T_SOFTSTART=soft_start)
    rows = "time,ENABLE,ISNS 0,3.5,0.2 0.007,,"
    modes = entered(rows, designed)
    assert modes["running"] - modes["soft_start"] == asked(soft_start)
    assert record(rows, **designed).frequency("AOUT", after=0.0065) == asked(frequency)


@few
@given(st.floats(20e3, 60e3), st.floats(200, 600), st.floats(0.015, 0.03))
def test_uba2071(lowest, dimming, time_out):
    designed = board("uba2071", F_SW_MIN=lowest, F_DIM=dimming, T_TIMEOUT=time_out, T_IGNITION="0.5m")
    # Lamps that are lit, but short of current, take the frequency to its lowest; then a fault comes in.
    run = record("time,IFB,PWMA,NONFAULT_SINK 0,1.1,3.3,0 0.012,,2, 0.025,,3.3,1e-4 0.06,,,", **designed)
    rises = run.edges("GH", 1, after=0.011)
    assert 1 / (rises[1] - rises[0]) == asked(lowest)
    bursts = run.edges("PWMD_OUT", 0, after=0.012)
    assert 1 / (bursts[1] - bursts[0]) == asked(dimming)
    assert run.edges("STOPPED", 1)[0] - run.edges("FAULT_TIMER", 1, after=0.025)[0] == asked(time_out)
