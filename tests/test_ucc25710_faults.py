"""Faults planted in the model are refuted, and the saved trace shows the fault at the pins."""

import operator
from itertools import pairwise

import pytest

pytestmark = pytest.mark.slow

BLOCKS, SUPERVISOR = "models/blocks.py", "models/ucc25710/supervisor.py"
DIMMING, OSCILLATOR = "models/ucc25710/dimming.py", "models/ucc25710/oscillator.py"
AMPLIFIER = "models/ucc25710/amplifier.py"


def test_no_dead_time(refute):
    (run,) = refute("dead-time-kept", BLOCKS, "running & last_edge.reached(dead_time)", "running")
    assert run.edges("GD1", 1)[-1] - run.edges("GD2", 0)[-1] < 400e-9


def test_a_gate_left_on(refute):
    stop = "else ~running,\n            do=[low(gate.pin), "
    (run,) = refute("over-voltage-holds-off", BLOCKS, stop, stop.replace("low(gate.pin), ", ""))
    last = run.rows[-1]
    assert last["OV"] > 2.46
    assert last["GD1"] or last["GD2"]


def test_blon_clears_the_latch(refute):
    # With CL still high the latch would be set again at once, and the machines would not settle.
    clears = 'reading("latch-without-blon", "clears")', "~severe_current"
    # The searches can take minutes to cycle BLON in the latch, so a scenario does it before any soft start.
    scenario = "spec/ucc25710/scenarios/latch-off.toml"
    sooner = [(scenario, '"30 ms"', '"1 ms"'), (scenario, '"31 ms"', '"2 ms"')]
    (run,) = refute("latch-holds-until-lockout", SUPERVISOR, *clears, also=sooner)
    latched = next(index for index, row in enumerate(run.rows) if row["CL"] > 1.75)
    assert min(row["VCC"] for row in run.rows[latched:]) >= 8.3
    assert min(row["BLON"] for row in run.rows[latched:]) <= 1.6
    assert run.rows[-1]["LEDSW"] == 1


def test_dim_obeyed_in_soft_start(refute):
    runs = refute("soft-start-ignores-dim", SUPERVISOR, "running & ~dim_high", "out_of_reset & ~dim_high")
    first, second = (run.rows[-1] for run in runs)
    assert first["SS"] < 4.4
    assert [pin for pin in ("VCC", "BLON", "DIM", "OV", "UV", "CL") if first[pin] != second[pin]] == ["DIM"]
    assert first["LEDSW"] != second["LEDSW"]


def test_uv_obeyed_in_soft_start(refute):
    runs = refute(
        "soft-start-ignores-uv", SUPERVISOR, 'source="running",', 'source=("soft_start", "running"),'
    )
    first, second = (run.rows[-1] for run in runs)
    assert first["UV"] != second["UV"]
    assert first["LEDSW"] != second["LEDSW"]


def test_no_reset_delay(refute):
    (run,) = refute("restart-waits-reset-delay", SUPERVISOR, "reached(p.T_RSTDLY)", "reached(0)")
    assert run.edges("LEDSW", 1)[-1] - run.edges("VREF", 1)[-1] < 7e-3


def test_a_dead_chip_fails_progress(refute):
    (run,) = refute(
        "starts-and-switches",
        "models/ucc25710/oscillator.py",
        "running=switching",
        "running=switching & (SS > 9)",
    )
    assert run.rows[-1]["time"] >= 9e-3
    assert run.rows[-1]["SS"] >= 0.85
    assert run.edges("GD2", 1) == []


def slope_while(run, pin, moves):
    """Over the last stretch between two rows in which the pin `moves`."""
    a, b = [(a, b) for a, b in pairwise(run.rows) if a["time"] < b["time"] and moves(a[pin], b[pin])][-1]
    return (b[pin] - a[pin]) / (b["time"] - a["time"])


def test_dadj_charges_a_thousand_times_too_fast(refute):
    (run,) = refute("extension-lasts", DIMMING, "dimmed, p.I_DADJCH", "dimmed, 1000 * p.I_DADJCH")
    # The strongest current into the smallest capacitor.
    assert slope_while(run, "DADJ", operator.lt) > 25e-6 / 47e-12


@pytest.mark.parametrize("share", [0.99, 1.01])
def test_soft_start_off_by_one_percent(refute, share):
    (run,) = refute("soft-start-takes-its-time", SUPERVISOR, "    p.C_SS,", f"    {share} * p.C_SS,")
    assert run.rows[-1]["SS"] > 0.98 * 3.95


def test_frequency_law_two_percent_too_steep(refute):
    (run,) = refute("gd2-follows-equation-9", OSCILLATOR, "p.VCO_GAIN *", "1.02 * p.VCO_GAIN *")
    assert run.edges("GD2", 0)[-1] == run.rows[-1]["time"]


def test_dsr_discharges_two_percent_too_slowly(refute):
    (run,) = refute("dsr-falls-at-its-slew", DIMMING, "-p.I_DSRDC", "-0.98 * p.I_DSRDC")
    assert run.rows[-1]["DSR"] > 0


def test_amplifier_gain_two_percent_too_high(refute):
    (run,) = refute("low-current-raises-icomp", AMPLIFIER, "p.GM_ICOMP *", "1.02 * p.GM_ICOMP *")
    assert run.rows[-1]["LEDSW"] == 1


def test_dty_settles_two_percent_too_slowly(refute):
    (run,) = refute("dty-follows-its-rc-curve", DIMMING, "DTY, p.C_DTY", "DTY, 1.02 * p.C_DTY")
    assert run.rows[-1]["VREF"] == 1
