"""Random timed inputs, tolerances and boards, with every property watching."""

from fractions import Fraction
from itertools import product

import pytest
from conftest import EFFORT, MODELS, stated_for
from driver import Driver, drive, last_steps
from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

import backlit
from backlit.language.properties import Independence, Invariant
from backlit.simulation.pairs import PairGoal, PairJudge
from backlit.simulation.program import Program


def watch(part, examples):
    """Drives the part; gives the machine states that it reached, and the pairs of runs that differed."""
    system = part.system()
    properties = [each for each in stated_for(part) if not each.hazard]
    invariants = {
        each.id: system.throughout(each.formula) for each in properties if isinstance(each, Invariant)
    }
    invariants |= {name: system.throughout(lemma.value) for name, lemma in part.model.lemmas.items()}
    pairs = {each.id: PairGoal.of(each, system) for each in properties if isinstance(each, Independence)}
    reached, differed = set(), set()

    class Watcher(Driver):
        program = Program(
            system, list(invariants.values()), [e for pair in pairs.values() for e in pair.watched]
        )
        starts = last_steps(part, program)

        def began(self):
            reached.update(self.run.modes.items())
            self.twins = {}

        def next_event(self):
            events = (run.next_event() for run in (self.run, *self.twins.values()))
            return min((due for due in events if due is not None), default=None)

        def step(self, time, changes):
            super().step(time, changes)
            reached.update(self.run.modes.items())
            broken = [name for name, holds in zip(invariants, self.run.goals, strict=True) if not holds]
            for name, twin in list(self.twins.items()):
                twin.step(time, {pin: level for pin, level in changes.items() if pin != pairs[name].ignored})
                if judges[name].violated(self.run, twin):
                    broken.append(name)
                if judges[name].triggered(self.run, twin):
                    differed.add(name)
                if not judges[name].applies(self.run, twin):
                    del self.twins[name]
            assert not broken, f"broken: {broken}"

        @precondition(lambda self: any(judge.applies(self.run) for judge in judges.values()))
        @rule(data=st.data(), events=st.integers(0, 30))
        def part_runs(self, data, events):
            pins = [pairs[name].ignored for name, judge in judges.items() if judge.applies(self.run)]
            self.diverge({pin: data.draw(self.level(pin)) for pin in pins}, events)

        def diverge(self, changes, events):
            """From here a twin keeps the old level of each ignored pin, and this run gets the new one."""
            names = [name for name, judge in judges.items() if judge.applies(self.run)]
            self.twins = {name: self.run.copy() for name in names} | self.twins
            self.apply_soon(changes, 0)
            self.pass_events(events)

    judges = {name: PairJudge(Watcher.program, pair) for name, pair in pairs.items()}
    for transition, (name, pair) in product(Watcher.starts, pairs.items()):
        if name not in differed:
            watcher = Watcher()
            watcher.resume(transition)
            watcher.diverge({pair.ignored: Fraction(0 if watcher.levels[pair.ignored] else 3)}, events=8)
    drive(Watcher, examples, steps=30)
    return reached, differed


@pytest.mark.parametrize("name", MODELS)
def test_no_run_breaks_a_property_and_every_mode_is_reached(name):
    part = backlit.load_part(name)
    reached, differed = watch(part, examples=30 * EFFORT)
    assert reached == {
        (label, state) for label, machine in part.model.machines.items() for state in machine.states
    }
    assert differed == {each.id for each in stated_for(part) if isinstance(each, Independence)}


@pytest.mark.slow
def test_random_runs_catch_a_planted_fault(edited):
    library = edited(("models/ucc25710/comparators.py", "CL > p.V_CLTH)", "CL > p.V_CLTH + 0.1)"))
    with pytest.raises(AssertionError, match="broken"):
        watch(backlit.load_part("ucc25710", library), examples=200)
