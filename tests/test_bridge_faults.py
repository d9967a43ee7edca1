"""Faults planted in the UBA2071 are refuted, by traces that show them at the pins."""

import pytest

import backlit

pytestmark = pytest.mark.slow

GATES, DIMMING = "models/uba2071/gates.py", "models/uba2071/dimming.py"


def test_uba2071_ignites_in_mid_cycle(refute):
    edit = "models/uba2071/supervisor.py", ' & assuming("always-pre-charges", pause_ends)', ""
    (run,) = refute("pre-charge-finishes-before-ignition", *edit, part="uba2071")
    assert (run.rows[-1]["IGNITED"], run.edges("GH", 0)) == (1, [])


def test_uba2071_sweeps_down_before_it_has_swept_up(refute):
    edit = DIMMING, 'source="closed",\n    dest="falling"', 'source=("closed", "rising"),\n    dest="falling"'
    (run,) = refute("sweep-up-finishes-first", *edit, part="uba2071")
    lamps_on = run.edges("LAMPS_OFF", 0)[-1]
    assert all(row["CSWP"] < row["CVFB"] for row in run.rows if row["time"] >= lamps_on)
    last = run.rows[-1]
    assert last["LOOP_CLOSED"] == 0
    assert last["PWMD_OUT"] == 1 or last["PWMD"] > 0.85


def test_uba2071_ignores_an_over_voltage(refute):
    edit = "models/uba2071/detectors.py", '    named("VFB is over V_OV", over_voltage),\n', ""
    (run,) = refute("over-voltage-is-a-fault", *edit, part="uba2071")
    assert max(row["VFB"] for row in run.rows) > 2.4
    assert run.rows[-1]["FAULT_TIMER"] == 0


def test_uba2071_stops_with_gl_low(refute):
    edit = (
        GATES,
        "when=alive & ~oscillating & last_edge",
        "when=alive & ~oscillating & (VDD > 20) & last_edge",
    )
    (run,) = refute("idle-chip-holds-gl-high", *edit, part="uba2071")
    assert (run.rows[-1]["VDD"] >= 1, run.rows[-1]["GL"], run.rows[-1]["GH"]) == (True, 0, 0)


LOOPS = "models/uba2071/loops.py"
UBA2071_WRONG_CURRENTS = {
    "hard-switching": ("hard-switching-raises-the-frequency", "-p.I_CVFB_HSW", "p.I_CVFB_HSW"),
    "ignition-sweep": ("cvfb-sweeps-the-frequency-down", "p.I_CVFB_CH", "10 * p.I_CVFB_CH"),
    "sweep-down": ("sweep-down-ends-in-lamps-off", "-p.I_CSWP_DCH", "-10 * p.I_CSWP_DCH"),
}


@pytest.mark.parametrize("requirement", UBA2071_WRONG_CURRENTS)
def test_uba2071_with_a_wrong_current(refute, requirement):
    name, right, wrong = UBA2071_WRONG_CURRENTS[requirement]
    assert requirement in backlit.load_part("uba2071").properties[name].requirements
    (run,) = refute(name, LOOPS, right, wrong, part="uba2071")
    assert run.rows[-1]["IGNITED"] == 1
