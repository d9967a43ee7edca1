"""No chip within the limits may fail a vector, and the vectors cover the model."""

from fractions import Fraction

import pytest
from conftest import DEEP, MODELS, PARTS, each_part
from hypothesis import given, settings
from hypothesis import strategies as st
from vector_kit import BACKLIT, command, generated, group, part_named

import backlit
from backlit.conformance.judge import judge
from backlit.conformance.plans import plan_of
from backlit.conformance.rig import Rigs

CHIPS = dict.fromkeys(PARTS, 30) if DEEP else dict.fromkeys(MODELS, 8) | {"ucc3973": 25}
every_part = pytest.mark.parametrize("name", each_part(CHIPS, "vectors"))

# No stimulus shows these on every chip, as other tolerances hide them.
NOT_COVERED = {
    "ucc25710": {"V_DADJOS too high"},
    "ucc3974": {"V_UVLO_HYS too low", "V_MODE_ENABLE too high"},
    "lx27901": {"V_SYNC_ZERO too low", "V_SYNC_ZERO too high", "N_RESET too high"},
    "uba2071": {"V_PWMA_MIN too low", "V_PWMA_MIN too high", "V_ALIVE too low", "V_ALIVE too high"},
}


@every_part
def test_coverage(name):
    suite = generated(name)[0]
    missing = {each for tally in suite.coverage.values() for each in tally.missing}
    assert missing <= NOT_COVERED.get(part_named(name).folder.name, set())
    assert len(suite.vectors) >= 30
    assert all(each.purpose and each.requirements for each in suite.vectors)


@every_part
def test_drawn_chips_pass(name):
    part = part_named(name)
    sheet, space = part.datasheet, part.system().space
    plans = [(vector, plan_of(vector, sheet)) for vector in generated(name)[0].vectors]
    ranges = {each: space.ranges[each] for each in sheet.parameters if each in space.ranges}
    free = {each: ends for each, ends in ranges.items() if all(isinstance(end, Fraction) for end in ends)}
    rigs = Rigs(part)

    @settings(max_examples=CHIPS[name])
    @given(st.randoms(use_true_random=True), st.sampled_from([1, 2, 100]))
    def passes(random, steps):
        """Hypothesis' own numbers would leave most of so many parameters at one end."""
        wanted = {n: low + (high - low) * random.randint(0, steps) / steps for n, (low, high) in free.items()}
        boards = {plan.board for _, plan in plans}
        chips = {board: rigs[board].system.space.chip(wanted | dict(board)) for board in boards}
        for vector, plan in plans:
            response = rigs[plan.board].respond(plan, chips[plan.board])
            assert judge(sheet, vector.expectations, response) is None, vector.id

    passes()


@every_part
@pytest.mark.parametrize("corner", ["min", "typ", "max"])
def test_the_simulator_passes_through_its_files(name, corner):
    """The whole suite is thousands of gate edges in each of its files, so only a deep run takes it."""
    suite, folder = generated(name)
    ids = [each.id for each in sorted(suite.vectors, key=lambda each: each.end)][: None if DEEP else 3]
    for id in ids:
        stimulus, board = folder / f"csv/{id}.csv", folder / f"board/{id}.toml"
        backlit.simulate(name, stimulus, board=board, corner=corner, output=f"{id}.csv")
    result = backlit.conform(name, responses=".", vectors=folder, only=ids)
    assert (result.passed, result.failures) == (len(ids), [])


@pytest.mark.slow
@group("ucc25710")
@pytest.mark.parametrize(("option", "status"), [("--corner max", 0), ("--set T_RSTDLY=15ms", 1)])
def test_the_simulator_as_a_command(cli, option, status):
    dut = f"{command(*BACKLIT)} simulate ucc25710 {{stimulus}} --board {{board}} {option} -o {{response}}"
    folder = generated("ucc25710")[1]
    assert cli("conform", "ucc25710", "--dut", dut, "--vectors", folder, "--only", "start-up")[0] == status
