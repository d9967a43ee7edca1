"""Jumping over steady cycles changes nothing, and a rectified sine crosses each threshold on time."""

import math
from fractions import Fraction
from pathlib import Path

import pytest
from bench import record
from conftest import EFFORT
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import backlit
from backlit.simulation.drives import Pulses, Ramp, RectifiedSine
from backlit.simulation.program import Program
from backlit.simulation.run import Run
from backlit.simulation.simulate import load_stimulus
from backlit.simulation.steady import every_event, skipping
from backlit.simulation.stimulus import Inputs, Scenario


def both_ways(part, scenario, board):
    """For each way to run it: the events, the firings of all but the clocks, and the last state."""
    system = backlit.load_part(part).system(board)
    chip, program = system.space.corner(), Program(system)
    for follow in (every_event, skipping):
        run = Run(program, chip)
        story = [
            (run.time, rule)
            for _ in follow(run, Inputs(scenario, system, chip, scenario.until))
            for name, rule in run.fired
            if name not in system.model.clock_machines
        ]
        yield run.events, story, (run.time, run.slots, run.states)


def volts(*choices):
    return st.sampled_from(choices).map(lambda each: Fraction(str(each)))


PERIODS = st.sampled_from([100_000, 90_000, 50_000, 2_000]).map(lambda hertz: Fraction(1, hertz))
TANK = (
    st.builds(lambda low, period: Pulses(Fraction(12), low, period, period / 2), volts(7, 3), PERIODS)
    | st.builds(RectifiedSine, volts(12), volts(7, 2), PERIODS)
    | volts(12, 3)
)
DRIVES = {
    "BUCK": TANK,
    "FB": volts(0, 1.4, 1.5, 2) | st.builds(Ramp, volts(1), volts(2), volts(0.001)),
    "MODE": volts(0, 2, 3.5) | st.none(),
    "VDD": volts(12, 0),
}
STEPS = st.dictionaries(st.integers(1, 29), st.fixed_dictionaries({}, optional=DRIVES), max_size=3)
BOARDS = st.fixed_dictionaries({"C_MODE": st.sampled_from(["4.7n", "10n"])}).flatmap(
    lambda board: st.sampled_from([board, board | {"R_FB": "68k", "C_FB": "4.7n"}])
)


@settings(max_examples=15 * EFFORT)
@given(tank=TANK, steps=STEPS, board=BOARDS)
@example(
    tank=Pulses(Fraction(12), Fraction(3), Fraction(1, 90_000), Fraction(1, 180_000)),
    steps={},
    board={"C_MODE": "10n"},
)
def test_random_stimuli(tank, steps, board):
    timed = [(Fraction(), {"BUCK": tank}), *((Fraction(n, 10_000), steps[n]) for n in sorted(steps))]
    (_, *stepped), (_, *skipped) = both_ways("ucc3973", Scenario("random", timed, Fraction(3, 1000)), board)
    assert skipped == stepped


@pytest.mark.parametrize(
    ("part", "name"), [("ucc25710", "over-voltage"), ("ucc3973", "brown-out"), ("ucc3974", "analog-dimming")]
)
def test_bundled_scenarios(part, name):
    scenario = load_stimulus(backlit.load_part(part), name)
    (events, *stepped), (fewer, *skipped) = both_ways(part, scenario, scenario.settings)
    assert skipped == stepped
    assert fewer < events


def test_an_hour_of_steady_running_is_within_the_event_limit():
    assert backlit.simulate("ucc3972", "start-up", until=3600).timeline[-1].mode == "running"


def test_a_rectified_sine_crosses_a_threshold_that_another_pin_sets():
    Path("in.toml").write_text(
        'until = "10 us"\n[[step]]\ntime = 0\nVBAT = 20\nMODE = 3.5\n'
        'BUCK = { shape = "rectified sine", from = 20, to = 10, frequency = "100 kHz" }'
    )
    run = record(Path("in.toml"), "ucc3972")
    assert run.edges("OPEN_COUNT", 1) == [approx(10e-6 * math.asin(0.7) / math.pi)]
    assert (run.rows[0]["BUCK"], min(row["BUCK"] for row in run.rows), run.rows[-1]["BUCK"]) == (20, 10, 20)
    area = sum(a["BUCK"] * (b["time"] - a["time"]) for a, b in zip(run.rows, run.rows[1:], strict=False))
    assert area / 10e-6 == approx(20 - 10 * 2 / math.pi, rel=0.005)
