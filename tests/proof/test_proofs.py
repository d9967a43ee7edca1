"""Every bundled property gets its expected verdict, with evidence that others can check."""

from functools import cache

import pytest
from conftest import DEEP, MODELS, PARTS, each_part, stated_for
from second_solver import cvc5_answer

import backlit
from backlit.datasheet.space import Space
from backlit.kernel.certificate import recheck
from backlit.language.properties import Invariant
from backlit.simulation.program import Program
from backlit.simulation.shrink import first_hit
from backlit.simulation.simulate import load_stimulus
from backlit.simulation.stimulus import Inputs
from backlit.simulation.trace import Trace

pytestmark = pytest.mark.parametrize("name", each_part(PARTS if DEEP else MODELS, "proofs"))


@cache
def proofs(name):
    return backlit.prove(name, timeout=240)


def test_every_verdict_is_as_expected(name):
    found = proofs(name)
    assert {each.id: each.verdict for each in found.results} == {
        each.id: "refuted" if each.hazard else "proved" for each in stated_for(backlit.load_part(name))
    }
    assert [each.verdict for each in found.checks] == ["proved"] * 4
    assert (found.warnings, found.exit_status) == ([], 0)


def test_cvc5_accepts_the_certificates(name):
    certified = [each for each in (*proofs(name).results, *proofs(name).checks) if each.certificate]
    assert len(certified) == sum(each.verdict == "proved" for each in proofs(name).results) + 3
    distinct = {each.certificate: each.id for each in certified}
    assert {id: cvc5_answer(text) for text, id in distinct.items()} == dict.fromkeys(
        distinct.values(), "unsat"
    )


@pytest.mark.parametrize(
    "damaged_start", ["(or true true\n", "(and true false\n"], ids=["too weak", "too strong"]
)
def test_a_damaged_invariant_is_rejected(name, damaged_start):
    damaged = proofs(name).results[0].certificate.replace("(and true true\n", damaged_start)
    assert cvc5_answer(damaged) == "sat"
    assert not recheck(damaged)


def test_a_step_that_runs_time_backwards_is_rejected(name):
    """By the one certificate that shows each step to end settled; an untimed property would still hold."""
    (settling,) = (each.certificate for each in proofs(name).checks if each.id == "machines-settle")
    damaged = settling.replace("(+ s.time s.dt)", "(- s.time s.dt)")
    assert cvc5_answer(damaged) == "sat"
    assert not recheck(damaged)


def test_saved_witnesses_reach_their_premise_and_hazards_their_violation(name, tmp_path):
    part = backlit.load_part(name)
    system = part.system()
    for result in proofs(name).results:
        claim, run = part.properties[result.id], result.witness or result.counterexample
        if isinstance(claim, Invariant):
            (tmp_path / "run.toml").write_text(run.scenarios[0], encoding="utf-8")
            scenario = load_stimulus(part, "run.toml")
            chip = Space(system.sheet, scenario.settings).corner()
            trace = Trace(chip, tuple(Inputs(scenario, system, chip, scenario.until).changes()))
            target = system.ever(~claim.formula if claim.hazard else claim.trigger)
            assert first_hit(trace, Program(system, [target], whole=False)).seconds == run.time, result.id
