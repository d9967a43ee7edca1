"""Faults planted in the LX27901 and UBA2071 are refuted, by traces that show them at the pins."""

import pytest

pytestmark = pytest.mark.slow

FAULTS, OSCILLATOR = "models/lx27901/faults.py", "models/lx27901/oscillator.py"
GATES, DIMMING = "models/uba2071/gates.py", "models/uba2071/dimming.py"


def test_lx27901_without_dead_time(refute):
    edit = OSCILLATOR, "LEDS_ON & half.reached(p.T_DEAD)", "LEDS_ON & half.reached(p.T_DEAD / 2)"
    (run,) = refute("dead-time-kept", *edit, part="lx27901")
    edges = sorted(time for pin in ("AOUT", "BOUT") for level in (0, 1) for time in run.edges(pin, level))
    assert edges[-1] - edges[-2] < 250e-9


def test_lx27901_bout_idling_low_in_synchronous_drive(refute):
    edit = OSCILLATOR, "choose(sync & powered, ~b_on, b_on)", "b_on"
    (run,) = refute("switches-never-overlap", *edit, part="lx27901")
    assert (run.rows[-1]["SYNC_DRIVE"], run.rows[-1]["AOUT"], run.rows[-1]["BOUT"]) == (1, 1, 0)


def test_lx27901_trips_one_clock_late(refute):
    edit = FAULTS, "shown >= p.N_FAULT", "shown > p.N_FAULT"
    (run,) = refute("over-current-trips-no-later-than-256", *edit, part="lx27901")
    assert (run.rows[-1]["OC_COUNT"], run.rows[-1]["FAULT"]) == (256, 1)


def test_lx27901_open_led_not_blanked(refute):
    edit = FAULTS, "counts=leds_on_now & timed_out", "counts=leds_on_now"
    (run,) = refute("open-led-is-blanked-at-start-up", *edit, part="lx27901")
    assert (run.rows[-1]["OPEN_COUNT"], run.rows[-1]["CLOCKS"] < 32767) == (1, True)


def test_uba2071_ignites_in_mid_cycle(refute):
    edit = "models/uba2071/supervisor.py", "(EN > p.V_EN_H2) & pause_ends", "(EN > p.V_EN_H2)"
    (run,) = refute("pre-charge-finishes-before-ignition", *edit, part="uba2071")
    assert (run.rows[-1]["IGNITED"], run.edges("GH", 0)) == (1, [])


def test_uba2071_sweeps_down_before_it_has_swept_up(refute):
    edit = DIMMING, 'source="closed",\n    dest="falling"', 'source=("closed", "rising"),\n    dest="falling"'
    (run,) = refute("sweep-up-finishes-first", *edit, part="uba2071")
    lamps_on = run.edges("LAMPS_OFF", 0)[-1]
    assert all(row["CSWP"] < row["CVFB"] for row in run.rows if row["time"] >= lamps_on)
    assert run.rows[-1]["LAMPS_OFF"] == 1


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
