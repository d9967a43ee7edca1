"""Faults planted in the UCC3972/3 and UCC3974 are refuted, by traces that show them at the pins."""

from itertools import pairwise

import pytest

import backlit

pytestmark = pytest.mark.slow

SHARED = "models/ccfl.py"
DIMMING, SUPERVISOR = "models/ucc3974/dimming.py", "models/ucc3974/supervisor.py"


def dips(run, buck, rail, depth):
    return sum(a[rail] - a[buck] <= depth < b[rail] - b[buck] for a, b in pairwise(run.rows))


def test_drive_under_the_mode_threshold(refute):
    edit = "models/ucc3972.py", 'is_in("blanking", "running")', 'is_in("standby", "blanking", "running")'
    (run,) = refute("low-mode-stops-drive", *edit, part="ucc3972")
    assert (run.rows[-1]["MODE"] < 1.15, run.rows[-1]["OUT"]) == (True, 1)


def test_a_trip_during_blanking(refute):
    edit = "models/ucc3972.py", 'modes=["running"]', 'modes=["blanking", "running"]'
    (run,) = refute("crossing-turns-output-on", *edit, part="ucc3972")
    assert max(row["OPEN_COUNT"] for row in run.rows if row["MODE"] < 3.25) == 7
    assert run.rows[-1]["OUT"] == 0


def test_a_trip_one_cycle_early(refute):
    (run,) = refute("trips-no-sooner-than-seven", SHARED, ">= p.N_OPEN)", ">= p.N_OPEN - 1)", part="ucc3972")
    assert (max(row["OPEN_COUNT"] for row in run.rows), run.rows[-1]["OUT"]) == (6, 0)


def test_a_trip_one_cycle_late(refute):
    (run,) = refute("trips-no-later-than-seven", SHARED, ">= p.N_OPEN)", "> p.N_OPEN)", part="ucc3972")
    assert dips(run, "BUCK", "VBAT", 6) >= 6
    assert (run.rows[-1]["OPEN_COUNT"], run.rows[-1]["OUT"]) == (7, 1)


def test_mode_low_clears_the_latch(refute):
    edit = SHARED, ' & reading("latch-with-mode-low", "clears")', ""
    (run,) = refute("stuck-buck-trips", *edit, part="ucc3972")
    tripped = next(index for index, row in enumerate(run.rows) if row["OPEN_COUNT"] == 7)
    assert min(row["VDD"] for row in run.rows[tripped:]) >= 3.3
    assert min(row["MODE"] for row in run.rows[tripped:]) < 1.15
    assert run.rows[-1]["OUT"] == 1


def test_a_clamp_current_on_the_ucc3972(refute):
    edit = "models/ucc3972.py", "maximum(p.I_CLAMP + p.GM_CLAMP *", "maximum(1e-4 + 1e-4 *"
    (run,) = refute("no-clamp-current", *edit, part="ucc3972")
    assert run.rows[-1]["IFB"] > 0


def test_an_oscillator_that_does_not_free_run(refute):
    edit = SHARED, "when=times_out,", "when=times_out & ~enabled,"
    (run,) = refute("every-cycle-has-an-off-time", *edit, part="ucc3972")
    assert run.rows[-1]["time"] - run.edges("OUT", 1)[-1] > 12.5e-6


def test_a_counter_that_never_counts_down(refute):
    edit = "models/ucc3974/channels.py", "forgiven=1", "forgiven=0"
    (run,) = refute("trips-no-sooner-than-sixteen-1", *edit, part="ucc3974")
    assert max(max(row["OPEN_COUNT1"], row["OPEN_COUNT2"]) for row in run.rows) == 16
    assert run.rows[-1]["OUT1"] == 0


def test_lfdsync_changes_the_dimming_type_at_any_time(refute):
    edit = SUPERVISOR, ' & reading("digital-select", "held")', ""
    (run,) = refute("digital-dimming-follows-dim", *edit, part="ucc3974")
    levels = [row["LFDSYNC"] for row in run.rows if row["MODE"] >= 3.8]
    assert any(high >= 0.7 and low < min(high, 2.25) for high, low in pairwise(levels))
    assert run.rows[-1]["MODE"] >= 3.8


def test_dim_obeyed_before_dimming_is_enabled(refute):
    edit = DIMMING, 'is_in("digital_dimming")', 'is_in("running", "digital_dimming")'
    first, second = (run.rows[-1] for run in refute("dim-is-ignored-until-enabled", *edit, part="ucc3974"))
    assert first["MODE"] < 4.1
    assert first["DIM"] != second["DIM"]
    assert (first["OUT1"], first["OUT2"]) != (second["OUT1"], second["OUT2"])


def test_one_feedback_pin_steers_both_channels(refute):
    edit = "models/ucc3974/pins.py", "FB{n} COMP{n}", "FB1 COMP{n}"
    first, second = (run.rows[-1] for run in refute("other-channel-ignores-fb-1", *edit, part="ucc3974"))
    assert first["FB2"] == second["FB2"]
    assert first["COMP2"] != second["COMP2"]


def test_a_mode_capacitance_of_two_nanofarads_at_most(refute):
    edit = "models/ucc3972.py", "    p.C_MODE,\n", "    minimum(p.C_MODE, 2e-9),\n"
    (run,) = refute("blanking-lasts", *edit, part="ucc3972")
    assert run.rows[-1]["MODE"] >= 2.75
    assert run.rows[-1]["time"] - next(row["time"] for row in run.rows if row["MODE"] >= 0.85) < 1e-3


@pytest.mark.parametrize(("id", "scale"), [("blanking-lasts", 1.01), ("blanking-ends", 0.99)])
def test_a_mode_current_that_is_one_percent_off(edited, id, scale):
    """A small capacitor keeps the run to a few cycles."""
    library = edited(("models/ucc3972.py", ", p.I_MODE)", f", {scale} * p.I_MODE)"))
    (result,) = backlit.prove(
        backlit.load_part("ucc3972", library), only=[id], settings={"C_MODE": "1n"}
    ).results
    assert result.verdict == "refuted"


def test_a_shunt_that_draws_no_extra_current(refute):
    edit = "models/ucc3972.py", "maximum(into_shunt, p.I_DD)", "p.I_DD"
    (run,) = refute("shunt-holds-supply", *edit, part="ucc3972")
    assert (run.rows[-1]["VDD"] > 17, run.rows[-1]["IDD"] <= 1.5e-3) == (True, True)


def test_a_highest_duty_that_is_too_low(refute):
    edit = SHARED, "retrace = retrace_of(span)", "retrace = 1.05 * retrace_of(span)"
    (run,) = refute("crossing-turns-output-on", *edit, part="ucc3972")
    assert (run.rows[-1]["COMP"] >= 2.15, run.rows[-1]["OUT"]) == (True, 0)


@pytest.mark.parametrize(("scale", "out"), [(0.99, 0), (1.01, 1)])
def test_a_duty_that_is_one_percent_off(refute, scale, out):
    edit = SHARED, "retrace + duty * span", f"retrace + {scale} * duty * span"
    (run,) = refute("locked-pulse-follows-comp", *edit, part="ucc3972")
    assert (0.35 < run.rows[-1]["COMP"] < 3.2, run.rows[-1]["OUT"]) == (True, out)


def test_a_clamp_current_that_rises_too_slowly(refute):
    edit = "models/ucc3972.py", "+ p.GM_CLAMP *", "+ 0.99 * p.GM_CLAMP *"
    (run,) = refute("clamp-sources-current", *edit, part="ucc3973")
    assert run.rows[-1]["IFB"] > 0


def test_dimming_that_ends_each_pulse_early(refute):
    edit = DIMMING, "assign(time_to_dim, time_up_to_dim)", "assign(time_to_dim, 0.99 * time_up_to_dim)"
    (run,) = refute("lamps-turn-off-at-dim", *edit, part="ucc3974")
    assert (run.rows[-1]["CT"] < run.rows[-1]["DIM"], run.rows[-1]["DIMMED"]) == (True, 1)
