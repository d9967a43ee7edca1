"""What the kernel trusts of RC nodes, held to real arithmetic and to the simulator's steps."""

import random
from decimal import Context
from fractions import Fraction
from itertools import pairwise

import pytest
from library import demo
from test_product_facts import false_facts, value_of
from test_rc_nodes import NODES, events, network, oscillator, random_rows

from backlit.kernel.facts import Precision, facts
from backlit.kernel.relation import SECONDS, Relation
from backlit.kernel.relaxation import approaches
from backlit.kernel.unknowns import unknowns
from backlit.language import FALSE, TRUE, p
from backlit.language.expr import Substitution, number, variable, walk
from backlit.proof.solver import Solver
from backlit.simulation.explore import random_chip
from backlit.simulation.run import from_slot
from backlit.simulation.steady import every_event
from backlit.system.crossings import OVERSHOOT, TICK

DIGITS = Context(prec=80)


def test_the_facts_about_ages_hold_of_random_values():
    system = oscillator().system()
    x, y = variable("x"), variable("y")
    near = (
        each + side * OVERSHOOT * variable("share") for each in (p.V_PEAK, p.V_VALLEY) for side in (1, -1)
    )
    levels = [x, y, number(0), number(6), *near]
    asked = [each.age(level) >= 0 for each in approaches(system.ramps[0], system) for level in levels]
    known = facts([*asked, x >= p.V_PEAK, x >= p.V_VALLEY], system.space, Precision.PRODUCTS)
    assert sum(any(part.op == "age" for part in walk(each)) for each in known) > 100
    assert list(false_facts(known, system.space, 30)) == []


@pytest.mark.parametrize("error", [0, Fraction(1, 10**6)])
def test_the_laws_hold_of_the_true_curve_and_of_no_other(error):
    system, chance = oscillator().system(), random.Random(1)
    relation, (ramp,) = Relation(system, system.state, []), system.ramps
    for _ in range(40):
        chip, sinking = random_chip(system.space, chance), chance.random() < 0.5
        first, tau = Fraction(chance.randint(10, 48), 10), chip["R_T"] * chip["C_T"]
        goal = chip["V_REF"] - sinking * chip["I_SINK"] * chip["R_T"]
        share = Fraction(chance.randint(1, 999), 10**6 if sinking else 100)
        left = Fraction(DIGITS.exp(-DIGITS.divide(share.numerator, share.denominator)))
        mean = goal + (first - goal) * (1 - left) / share
        values = {ramp.level: first, relation.means[ramp.level]: mean, SECONDS: share * tau * (1 + error)}
        known = {own: number(value) for own, value in values.items()}
        known[system.signals["OUT"]] = TRUE if sinking else FALSE
        last, holds = value_of(
            [*map(Substitution(known), (relation.flowed[ramp.level], relation.relaxes))], chip, chance
        )
        assert abs(last - goal - (first - goal) * left) < 1e-50 + error * 10
        assert holds == (not error)


@pytest.mark.parametrize("leak", [0, 1])
def test_the_relation_admits_each_step_of_two_coupled_nodes(leak):
    """To a nanovolt, as the simulator rounds. A node that went twice as far would not be admitted."""
    system = demo(network(leak), pins=NODES).system()
    relation, near = Relation(system, system.state, []), Fraction(1, 10**9)
    solver = Solver(system.space, [relation.time_passes])
    statics = (each for each in unknowns(relation.time_passes) if each.op == "param")
    solver.add(*(each.equals(system.space.corner()[each.tag]) for each in statics))
    refused = 0
    for seed in range(2):
        runs, _ = events(system, every_event, 8e-3, random_rows(seed))
        for before, run in pairwise(runs):
            old, new = (
                {own: each[run.program.slot(own)] for own in relation.state}
                for each in (before.slots, run.arrival)
            )
            start = [SECONDS.equals((run.time - before.time) * TICK)]
            start += (
                own.equals(number(from_slot(v)) if not own.is_bool else TRUE if v else FALSE)
                for own, v in old.items()
            )

            def admits(stretch, start=start, old=old, new=new):
                ends = {own: from_slot(old[own] + (new[own] - old[own]) * stretch) for own in relation.means}
                return solver.satisfiable(
                    *start, *(abs(relation.flowed[own] - ends[own]) <= near for own in ends)
                )

            assert admits(1)
            refused += not admits(2)
    assert refused > 15
