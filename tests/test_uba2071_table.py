"""The UBA2071 can be every chip that its table prints, and does what each reading says."""

from pathlib import Path

import pytest
from bench import record
from pytest import approx

import backlit
from backlit.datasheet.space import Space

SLAVE = {"C_CPWM": 0, "C_CF": "400p", "C_CT": "100p"}


@pytest.mark.parametrize("name", ["uba2071", "uba2071a"])
def test_every_printed_value_is_some_chips(name):
    sheet = backlit.load_part(name).datasheet
    rows = sheet.parameters
    printed = [
        (id, each) for id, row in rows.items() for each in (row.min, row.typ, row.max) if each is not None
    ]
    typical = {id: row.typ for id, row in rows.items() if row.typ is not None}
    for values in [typical, *({id: each} for id, each in printed)]:
        space = Space(sheet, values)
        assert (space.warnings, {id: space.corner()[id] for id in values}) == ([], values)


@pytest.mark.parametrize(("supply", "level"), [(13, 12), (11, 11), (5, 5), (0, 0)])
def test_comm_is_never_over_the_supply(supply, level):
    run = record(f"time,PWMD,VDD 0,3,13 0.006,3,{supply} 0.007,,", "uba2071", settings=SLAVE)
    assert run.rows[-1]["COMM"] == approx(level)


@pytest.mark.parametrize(("microseconds", "fault"), [(0.9, 0), (1.1, 1)])
def test_a_strong_short_current_from_comm_counts_in_full(microseconds, fault):
    """GH is high for 19.5 µs at 24 kHz, so a mean of 100 µA takes 2 mA for 0.98 µs."""
    start = record("time,EN 0,5 0.001,", "uba2071", settings=SLAVE).edges("GH", 1, 0.0005)[0] + 2e-6
    stimulus = f"time,COMM_SINK 0,0 {start},0.002 {start + microseconds * 1e-6},0 0.001,"
    assert len(record(stimulus, "uba2071", settings=SLAVE).edges("FAULT_TIMER", 1)) == fault


def test_the_timer_runs_on_into_a_fault_that_is_sampled_as_the_last_one_ends():
    def run(stimulus):
        return record(stimulus, "uba2071", settings=SLAVE | {"F_MIN": "40k", "K_FMAX": 2.5, "T_NO": "1.25u"})

    # With these values every edge is on a round time, which a stimulus can hit exactly.
    rise = round(run("time,IFB 0,1.5 0.001,").edges("GH", 1, 0.0007)[0], 9)
    seen = run(f"time,IFB,NONFAULT_SINK,SH_STEP 0,1.5,0,0 0.0005,,1e-4,0 {rise},,0,100 0.002,,,")
    assert seen.edges("STOPPED", 1) == approx([0.0005 + 0.001])


@pytest.mark.parametrize(("choice", "stops"), [("runs-on", 1), ("stalls", 0)])
def test_a_short_on_ct_while_running(choice, stops):
    scenario = Path(backlit.load_part("uba2071").scenarios["ct-shorts-while-running"])
    run = record(scenario, "uba2071", readings={"ct-short-while-running": choice})
    assert (run.rows[-1]["STOPPED"], len(run.edges("NONFAULT", 0))) == (stops, stops)


@pytest.mark.parametrize(("choice", "first_pulse"), [("always", 1 / 96e3), ("skipped", 0.5 / 96e3)])
def test_a_start_with_en_high_through_the_lockout(choice, first_pulse):
    run = record("time,VDD 0,5 0.0001,13 0.0002,", "uba2071", readings={"pre-charge-may-be-skipped": choice})
    assert run.width("GH", 0) == approx(first_pulse - 1.3e-6, rel=0.01)


@pytest.mark.parametrize(("choice", "first"), [("gl-first", "GL"), ("gh-first", "GH")])
def test_the_first_gate_after_lamps_off(choice, first):
    readings = {"high-side-has-no-lockout": choice}
    run = record("time,PWMD 0,3 0.006,0 0.0061,", "uba2071", settings=SLAVE, readings=readings)
    assert run.edges(first, 1, 0.0059)[0] == approx(0.006)
