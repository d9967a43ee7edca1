"""The generated stepper, and the ways over steady cycles, give what `transitions`' own dispatch does."""

from fractions import Fraction
from pathlib import Path

import pytest
from conftest import DEEP, EFFORT, MODELS, stated_for
from driver import Driver, drive, last_steps

import backlit
from backlit.proof.counterexample import confirm
from backlit.proof.survey import scenario_trace
from backlit.simulation.program import Program
from backlit.simulation.run import Run
from backlit.simulation.steady import every_event, skipping, unabridged
from backlit.simulation.stimulus import Inputs, Scenario

WRAPS_SOON = {"N_RESET": 40, "C_SST": "1n", "C_COMP": "1n"}
"""The LX27901 counts its clocks round and round, so its steady running is a cycle of cycles."""


@pytest.mark.parametrize("name", MODELS if DEEP else ["uba2071a", "ucc3973"])
def test_the_transitions_and_random_steps(name):
    part, fired = backlit.load_part(name), set()

    class Twins(Driver):
        program = Program(part.system())
        starts = last_steps(part, program)

        def step(self, time, changes):
            twin = self.run.copy()
            twin.reference = True
            twin.step(time, changes)
            super().step(time, changes)
            for field in ("fired", "states", "slots", "seen_by"):
                assert getattr(self.run, field) == getattr(twin, field), field
            fired.update((machine, rule.name) for machine, rule in twin.fired)

    drive(Twins, examples=4 * EFFORT, steps=12)
    assert len(fired) > 0.8 * len({(bound.machine, bound.rule.name) for bound in Twins.program.system.rules})


@pytest.mark.parametrize(
    ("part", "until", "settings", "suffix"),
    [
        ("lx27901", "2 ms", WRAPS_SOON, "csv"),
        ("ucc25710", "17 ms", {}, "vcd"),
        ("ucc3973", "0.5006 s", {}, "csv"),
    ],
)
def test_the_files_are_the_same(part, until, settings, suffix):
    ours, theirs = (
        backlit.simulate(
            part, "start-up", until=until, settings=settings, output=f"{n}.{suffix}", reference=n
        )
        for n in (False, True)
    )
    assert ours == theirs
    assert Path(f"False.{suffix}").read_bytes() == Path(f"True.{suffix}").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_the_recorded_hazards_break_at_the_same_instant(name):
    """`prove` replays these with the stepper, and every other counterexample with `transitions`."""
    part = backlit.load_part(name)
    system = part.system()
    for hazard in (each for each in stated_for(part) if each.hazard):
        trace, violation = scenario_trace(part, system, hazard.id), system.ever(~hazard.formula)
        ours, theirs = (confirm(system, trace, violation, hazard.formula, "", n) for n in (False, True))
        assert ours is not None
        assert ours == theirs


def test_without_details_only_the_timeline_is_kept():
    full, brief = (backlit.simulate("ucc25710", "dimming", details=each) for each in (True, False))
    assert len(full.details) > len(full.timeline)
    assert (brief.timeline, brief.details) == (full.timeline, [])


def follow(way, steps, until):
    system = backlit.load_part("lx27901").system(WRAPS_SOON)
    run = Run(Program(system), system.space.corner())
    scenario = Scenario("", [(Fraction(time), changes) for time, changes in steps], Fraction(until))
    events = way(run, Inputs(scenario, system, run.chip, scenario.until))
    return [(each.time, each.slots.copy(), each.states.copy()) for each in events], run.events


@pytest.mark.parametrize(
    "steps",
    [[(0, {})], [(0, {"COMP": Fraction(2)}), ("0.0083", {"ISNS": Fraction(0)})]],
    ids=["steady", "the current stops"],
)
def test_cycles_of_cycles_are_exact(steps):
    every, _ = follow(every_event, steps, "0.016")
    extrapolated, stepped = follow(unabridged, steps, "0.016")
    assert extrapolated == every
    assert stepped < len(every) * 0.7
    shown, stepped = follow(skipping, steps, "0.016")
    by_time = {time: state for time, *state in every}
    assert all(by_time[time] == state for time, *state in shown)
    assert shown[-1] == every[-1]


def test_a_long_run_takes_no_more_steps_than_a_short_one():
    short, long = (follow(skipping, [(0, {})], until)[1] for until in (1, 100))
    assert long < 1.2 * short
