"""Ties the proofs to the running model: the solver's step is the step that `transitions` takes."""

from collections import Counter
from fractions import Fraction

import pytest
import z3
from conftest import DEEP, EFFORT, MODELS, each_part, stated_for
from driver import Driver, drive, last_steps

import backlit
from backlit.datasheet.intervals import evaluate
from backlit.kernel import relation as relations
from backlit.kernel.certificate import whole_model
from backlit.kernel.facts import facts
from backlit.kernel.relation import SECONDS, next_input
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import FALSE, NOW, TRUE, number
from backlit.language.properties import Invariant
from backlit.proof.settling import find_schedule
from backlit.proof.solver import to_z3
from backlit.simulation.program import Program
from backlit.simulation.run import from_slot
from backlit.system.crossings import TICK
from backlit.system.shapes import is_static

REPEATS = 2 * EFFORT
"""Each transition and mode is put to z3 only so often; in a deep run, each sequence of transitions is."""


LAST_DIGITS = Fraction(1, 10**22)


def constant(value):
    return (TRUE if value else FALSE) if isinstance(value, bool) else number(from_slot(value))


def compare(part, examples, board=None):
    """Drives the part, and gives the transitions in the steps that z3 was asked about."""
    system = part.system(board)
    goals = [
        system.throughout(each.formula) for each in stated_for(part, board) if isinstance(each, Invariant)
    ]
    relation = whole_model(system, find_schedule(system), goals)
    successor = relation.successor()
    formulas = [relation.time_passes, *successor.values(), *relation.well_formed()]
    # The simulator meets a deadline that falls between two ticks at the later one.
    seconds, exact_seconds = to_z3(SECONDS), z3.Real("exact seconds")
    admitted = {z3.substitute(to_z3(e), (seconds, exact_seconds)): e for e in relation.time_passes.args}
    admitted[z3.And(exact_seconds > seconds - to_z3(number(TICK)), exact_seconds <= seconds)] = SECONDS
    admitted |= {to_z3(each): each for each in (*relation.well_formed(), *facts(formulas, system.space))}
    admits = z3.And(*admitted)
    statics = [each for each in unknowns(*formulas) if is_static(each)]
    # Proofs know only bounds for these; everything else they must get exactly.
    bounded = {own for own, observer in relation.observers.items() if observer.op == "stepped"}
    writes = (
        write for machine in system.machines.values() for rule in machine.rules for write in rule.writes
    )
    bounded |= {own for own, value in writes if any(each.op == "opaque" for each in unknowns(value))}
    bounded |= {
        own
        for own, observer in relation.observers.items()
        if any(each.op == "opaque" and not is_static(each) for each in unknowns(*observer.operands))
    }
    asked, fired = Counter(), set()

    def values(run, slots, variables):
        return {each: constant(slots[run.program.slot(each)]) for each in variables}

    def check(before, run):
        known = values(before, before.slots, relation.state)
        known |= {next_input(each): value for each, value in values(run, run.slots, relation.inputs).items()}
        known |= {each: number(evaluate(each, run.chip, grid=TICK)) for each in statics}
        known[SECONDS] = number((run.time - before.time) * TICK)
        pairs = [(to_z3(each), to_z3(value)) for each, value in known.items()]
        flowed = values(run, run.arrival, relation.flowed)
        settled = values(run, run.slots, relation.state)

        # A simulated RC node comes to rest a last digit from its asymptote, where the real one still moves.
        resting = [r.level for r in system.ramps if r.drivers and flowed[r.level] is known[r.level]]

        def agree(term, value, own):
            return abs(term - value) <= LAST_DIGITS if own in resting else term.equals(value)

        def same(terms, found):
            return z3.And([to_z3(agree(terms[each], value, each)) for each, value in found.items()])

        exact = {each: value for each, value in settled.items() if each not in bounded}
        rough = {each: value for each, value in settled.items() if each in bounded}
        parts = z3.And(
            z3.And(admits, same(relation.flowed, flowed)), same(successor, rough), same(successor, exact)
        )
        time_step, bounded_step, discrete_step = z3.substitute(parts, pairs).children()
        solver = z3.SimpleSolver()
        solver.add(time_step)

        def refusing():
            each = admitted | {same(relation.flowed, {own: value}): own for own, value in flowed.items()}
            named = {z3.Bool(f"part{n}"): term for n, term in enumerate(each)}
            blame = z3.SimpleSolver()
            blame.add(*(z3.Implies(name, z3.substitute(term, pairs)) for name, term in named.items()))
            blame.check(*named)
            return [str(each[named[name]])[:400] for name in blame.unsat_core()]

        assert solver.check() == z3.sat, f"the relation does not admit the time step: {refusing()}"
        assert solver.check(bounded_step, discrete_step) == z3.sat, (
            "the relation does not admit the settled state"
        )

        def differing():
            terms = {own: z3.substitute(same(successor, {own: v}), pairs) for own, v in exact.items()}
            wrong = (own for own, term in terms.items() if z3.is_false(solver.model().eval(term, True)))
            return [relation.observers.get(own, own) for own in wrong]

        other = solver.check(bounded_step, z3.Not(discrete_step))
        assert other == z3.unsat, f"the relation admits another settled state: {differing()}"

    class Comparer(Driver):
        program = Program(system, goals)
        starts = last_steps(part, program)

        def began(self):
            self.reference = self.run.copy()
            self.reference.reference = True
            if self.run.time < 0:
                assert values(self.run, self.run.slots, [NOW]) == {NOW: relation.initial()[NOW]}

        def step(self, time, changes):
            before = self.reference.copy()
            self.reference.step(time, changes)
            super().step(time, changes)
            assert (self.run.slots, self.run.fired) == (self.reference.slots, self.reference.fired)
            kinds = [(each, bool(changes)) for each in (*self.run.fired, before.mode)]
            kinds += [tuple(self.run.fired)] * DEEP
            asked.update(kinds)
            if min(asked[kind] for kind in kinds) <= REPEATS:
                check(before, self.reference)
                fired.update((name, rule.name) for name, rule in self.run.fired)

    drive(Comparer, examples, steps=30)
    return fired


@pytest.mark.parametrize("name", each_part(MODELS, "steps"))
def test_z3_takes_the_steps_that_transitions_takes(name):
    part = backlit.load_part(name)
    machines = part.system().machines.values()
    assert compare(part, examples=15 * EFFORT) == {
        (bound.machine, bound.rule.name) for m in machines for bound in m.rules
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "board", "late_transition"),
    [
        # A loop that is still moving has no steady cycles to jump over, so the soft start must be short.
        ("ucc25710", {"R_DSR": "16k", "R_Z": "22k", "C_Z": "22n", "C_SS": "1n"}, ("llc", "dim-falls")),
        (
            "ucc3973",
            {"R10": "2k", "R11": "1k", "R_FB": "68k", "C_FB": "33n", "R_VDD": "1k"},
            ("supervisor", "open-lamp"),
        ),
    ],
)
def test_with_the_optional_networks_fitted(name, board, late_transition):
    assert late_transition in compare(backlit.load_part(name), examples=5, board=board)


def test_a_wrong_translation_is_noticed(monkeypatch):
    translate = relations.round_of
    monkeypatch.setattr(
        relations,
        "round_of",
        lambda machine: {own: value for own, value in translate(machine).items() if own.tag != "GD2"},
    )
    with pytest.raises(AssertionError, match="the relation"):
        compare(backlit.load_part("ucc25710"), examples=1)
