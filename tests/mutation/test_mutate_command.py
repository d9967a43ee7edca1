"""`backlit mutate`: the faults that are planted, and what is said of each."""

import json

import pytest
from conftest import DEEP, MODELS, PARTS, ROOT, each_part

import backlit
from backlit.mutation.mutants import mutants
from backlit.proof.equivalence import same_in_every_round
from backlit.proof.settling import find_schedule

TOY = ROOT / "tests/toy"
IN_RULES = {"transition", "guard term", "action", "comparison", "redirection", "limit"}


def test_every_fault_in_the_toy_is_caught_or_harmless(cli):
    status, output, _ = cli("mutate", "blinker", "--library", TOY, "--json")
    result = json.loads(output)
    by_id = {each["id"]: each for each in result["mutants"]}
    assert status == 0
    assert {each["kind"] for each in by_id.values()} == {
        "transition", "guard term", "action", "comparison", "redirection", "limit", "scale",
    }  # fmt: skip
    assert by_id["N_SPIKES/high"]["vector"].startswith("spike-over-v-th-3-times")
    assert (by_id["N_SPIKES/high"]["property"], by_id["T_DELAY/low"]["property"]) == ("trips", "waits")
    # With its count still full, a lamp that restarts is off again in the instant that it lights.
    assert {each["id"]: each["at_the_pins"] for each in result["survivors"]} == {
        "lamp.latch/redirect": "equivalent"
    }


def test_a_gap_in_the_properties_shows_as_a_survivor(cli, edited):
    library = edited(("properties/blinker.py", "spikes >= 3", "spikes >= 9"), source=TOY)
    _, output, _ = cli("mutate", "blinker", "--library", library, "--only", "N_SPIKES/*")
    assert "N_SPIKES is 4, outside 3 to 3: missed by the proofs; at the pins: differs" in output
    assert "the proofs catch 1 of the other 2 (50.0 %)" in output


def test_a_fault_that_no_vector_shows_is_not_called_equivalent(cli, edited):
    rule = 'lamp.rule("cut", "Cut.", requirement="delay", source="on", dest="latched", when=EN > SPIKE + 1e3'
    rule += ", do=[low(LAMP)], priority=-1)"
    library = edited(("models/blinker.py", 'timer("delay")\n', f'timer("delay")\n{rule}\n'), source=TOY)
    result = backlit.mutate(backlit.load_part("blinker", library), only=["lamp.cut/drop-from-on"])
    assert [(each.vector, each.at_the_pins) for each in result.real] == [(None, "differs")]


def test_a_redundant_term_is_told_from_one_that_matters(edited):
    guard = 'when=timer.reached(p.T_DELAY) & lamp.is_in("waiting")'
    library = edited(("models/blinker.py", "when=timer.reached(p.T_DELAY)", guard), source=TOY)
    part = backlit.load_part("blinker", library)
    system = part.system()
    losing = [each.plant(part).system() for each in mutants(part) if each.id.startswith("lamp.light/term")]
    assert [same_in_every_round(system, find_schedule(system), [], each) for each in losing] == [False, True]


def test_the_prover_refutes_what_is_counted_as_caught():
    part = backlit.load_part("blinker", TOY)
    (outcome,) = backlit.mutate(part, only=["lamp.latch/action-1"]).outcomes
    (mutant,) = (each for each in mutants(part) if each.id == outcome.id)
    (result,) = backlit.prove(mutant.plant(part), only=[outcome.property], cache=False).results
    assert result.verdict == "refuted"


def test_the_seed_chooses_the_sample():
    def drawn(seed):
        result = backlit.mutate(backlit.load_part("blinker", TOY), sample=3, seed=seed)
        return [each.id for each in result.outcomes]

    assert drawn(1) == drawn(1) != drawn(2)


def test_an_unknown_mutant_is_refused(cli):
    status, _, error = cli("mutate", "blinker", "--library", TOY, "--only", "N_SPIKE/high")
    assert status == 2
    assert "did you mean N_SPIKES/high?" in error


@pytest.mark.parametrize("name", each_part(PARTS if DEEP else MODELS, "mutants"))
def test_no_mutant_of_a_seeded_sample_changes_a_pin_and_survives_the_proofs(name):
    result = backlit.mutate(name, sample=100 if DEEP else 20, seed=1, proofs_only=True)
    assert [each.id for each in result.outcomes if each.verdict in ("survives", "untried")] == []
    assert len(result.with_verdict("caught")) >= 0.7 * len(result.outcomes)


@pytest.mark.parametrize("name", each_part(PARTS if DEEP else MODELS, "mutants"))
def test_a_seeded_sample_is_caught(name):
    """The bounds are under each model's figures, by what a sample of this size can stray."""
    ids = [each.id for each in mutants(backlit.load_part(name)) if each.kind in IN_RULES]
    real = backlit.mutate(name, only=ids, sample=40 if DEEP else 12, seed=1, timeout=1).real
    by_vectors, by_proofs = (0.5, 0.5) if name.startswith("uba") else (0.8, 0.7)
    assert sum(bool(each.vector) for each in real) >= by_vectors * len(real) > 0
    assert sum(bool(each.property) for each in real) >= by_proofs * len(real)
