"""No behaviour of any part is left unaccounted for, and each variant gets the verdicts that set it apart."""

import pytest
from conftest import stated_for

import backlit
from backlit.proof.prove import example_boards

EVERY_PART = pytest.mark.parametrize("part", backlit.list_parts(), ids=lambda part: part.name)


def unaccounted(part):
    stated = [each for board in (None, *example_boards(part).values()) for each in stated_for(part, board)]
    covered = {id for each in stated if not each.hazard for id in each.requirements}
    accounted = {
        "proved": lambda id, _: id in covered,
        "computed": lambda _, row: row.uses,
        "not modelled": lambda _, row: row.reason,
    }
    return [id for id, row in part.datasheet.requirements.items() if not accounted[row.status](id, row)]


@EVERY_PART
def test_every_requirement_has_a_property_a_formula_or_a_reason(part):
    assert unaccounted(part) == []


def test_a_requirement_without_its_property_is_noticed(edited):
    both = [("properties/lx27901/faults.py", '"fault-latch short-circuit', '"short-circuit')] * 2
    library = edited(*both)
    assert unaccounted(backlit.load_part("lx27901", library)) == ["fault-latch"]


@EVERY_PART
def test_every_hazard_has_a_recorded_run(part):
    assert {each.id for each in stated_for(part) if each.hazard} <= set(part.scenarios)


@EVERY_PART
def test_every_assumption_is_cited(part):
    sheet = part.datasheet
    assert {name for row in sheet.requirements.values() for name in row.assumes} == set(sheet.assumptions)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "verdicts"),
    [
        ("ucc3972", {"no-clamp-current": "proved"}),
        ("uba2071", {"idle-chip-clamps-vdd": "proved", "twelve-volts-starts-the-chip": "refuted"}),
    ],
)
def test_what_sets_a_variant_apart(part, verdicts):
    results = backlit.prove(part, only=list(verdicts), timeout=240).results
    assert {each.id: each.verdict for each in results} == verdicts
