"""The review finds what is planted in a user's part, and the bundled findings still reproduce."""

import json
from functools import cache
from pathlib import Path

import pytest
from bench import record
from conftest import MODELS, PARTS, ROOT, each_part

import backlit
from backlit.proof.prove import applicable

TOY = ROOT / "tests/toy"
MODEL, PROPERTIES = "models/blinker.py", "properties/blinker.py"
PARAMETERS = "spec/blinker/parameters.toml"
ROW = '{name} = {{ text = "A level", section = "2", unit = "V", {limits} }}\n'


@pytest.fixture
def toy(edited):
    """Edits the toy part, gives it further spec files, and reviews it."""

    def review(*edits, full=False, **files):
        library = edited(*edits, source=TOY)
        for name, text in files.items():
            (library / f"spec/blinker/{name}.toml").write_text(text, encoding="utf-8")
        return backlit.review(backlit.load_part("blinker", library), full=full)

    return review


def rows(**limits):
    return (
        PARAMETERS,
        "T_DELAY =",
        "".join(ROW.format(name=n, limits=v) for n, v in limits.items()) + "T_DELAY =",
    )


def by_id(review):
    return {each.id: each for each in review.findings}


SECOND_LEVEL = MODEL, "when=spikes >= p.N_SPIKES", "when=(spikes >= p.N_SPIKES) | (SPIKE > p.V_TRIP)"


@pytest.mark.parametrize(("least", "crosses"), [(1.8, True), (2.2, False)])
def test_two_thresholds_that_can_cross(toy, least, crosses):
    found = by_id(toy(rows(V_TRIP=f"min = {least}, max = 3"), SECOND_LEVEL)).get("limits-v-th-v-trip")
    assert bool(found) == crosses
    if found:
        assert "V_TH can be 2 V while V_TRIP is 1.8 V" in found.evidence[0].text
        assert not found.recorded


def test_a_threshold_over_its_pins_rating_comes_first(toy):
    rating = '[V_EN_ABS]\ntext = "EN"\nsection = "4"\nkind = "absolute maximum"\nunit = "V"\nmax = 1.9\n'
    first = toy(ratings=rating + 'applies_to = ["EN"]').findings[0]
    assert (first.severity, first.kind) == ("damage", "limits")
    assert "2 V" in first.evidence[0].text
    assert "1.9 V" in first.evidence[0].text


def test_a_hysteresis_that_does_not_add_up(toy):
    edit = rows(
        V_ON="min = 4, typ = 5, max = 6",
        V_OFF="min = 3, typ = 4, max = 5",
        V_HYS='min = 0.2, typ = 0.5, max = 1.5, equals = "V_ON - V_OFF"',
    )
    assert "1 V apart, but V_HYS is 0.5 V" in by_id(toy(edit))["limits-v-hys"].evidence[0].text


def test_guards_that_overlap(toy):
    texts = [each.text for each in by_id(toy())["priority-lamp"].evidence]
    assert "In waiting, stop (to off) wins over light (to on)." in texts


def test_a_mode_that_some_chip_never_reaches(toy):
    edit = MODEL, "when=spikes >= p.N_SPIKES", "when=(spikes >= p.N_SPIKES) & (p.V_TH < 1.9)"
    assert by_id(toy(edit))["unreachable-latched"].evidence[0].values["V_TH"].startswith("2 V")


def test_a_hazard_comes_with_its_trace(toy):
    when = "held(enabled & (spikes <= 0), 0.002)"
    hazard = f'properties.hazard("quick", "It lights in 2 ms.", covers="delay", when={when}, then=LAMP)'
    edit = PROPERTIES, "properties = Properties()", f"properties = Properties()\n{hazard}"
    (evidence,) = by_id(toy(edit))["quick"].evidence
    assert "violated" in evidence.timeline[-1].changes
    assert evidence.timeline[-1].time == pytest.approx(0.002, rel=0.01)


@pytest.mark.parametrize("claim", ['evidence = ["limits/V_TH/V_GONE"]', 'shows = ["V_TH > 2.5V"]'])
def test_a_finding_that_no_longer_reproduces_fails_the_run(cli, edited, claim):
    library = edited(source=TOY)
    (library / "spec/blinker/findings.toml").write_text(f'[old]\ntext = "Once true."\nsection = "2"\n{claim}')
    status, _, error = cli("review", "blinker", "--library", library)
    assert status == 1
    assert "old no longer reproduces" in error


AMBIGUITY = """
[delay]
text = "Is there a delay?"
section = "3"
default = "waits"
readings = { waits = "It waits.", none = "It lights at once." }
"""
NO_DELAY = (
    (MODEL, "low, p", "low, p, reading"),
    (MODEL, "when=timer.reached(p.T_DELAY)", 'when=timer.reached(p.T_DELAY) | reading("delay", "none")'),
)


def test_the_full_comparison_finds_what_depends_on_a_reading(toy):
    found = toy(*NO_DELAY, findings=AMBIGUITY, full=True)
    assert (found.dependent, found.robust) == ({"waits": ["delay=none"]}, ["trips", "lights"])
    assert found.exit_status == 0


WRONG = PROPERTIES, "spikes >= 3", "spikes >= 2"


@pytest.mark.parametrize("findings", ["", AMBIGUITY + "breaks.none = []"])
def test_no_property_is_said_to_hold_unless_it_was_proved(cli, edited, findings):
    library = edited(WRONG, source=TOY)
    (library / "spec/blinker/findings.toml").write_text(findings)
    review = ("review", "blinker", "--library", library)
    status, output, _ = cli(*review)
    assert (status, "hold" in output, "only the hazards were checked" in output) == (0, False, True)
    status, output, _ = cli(*review, "--full", "--json")
    (summary,) = json.loads(output)["parts"]
    assert (status, summary["robust"], summary["refuted"]) == (1, ["waits", "lights"], ["trips"])


def test_with_one_reading_there_is_no_record_of_what_holds(toy):
    assert toy(WRONG).robust == []


def test_a_wrong_record_of_what_a_reading_breaks_is_stale(toy):
    found = toy(*NO_DELAY, findings=AMBIGUITY + 'breaks.none = ["trips"]', full=True)
    assert by_id(found)["delay"].stale == ["trips holds under none", "waits is false under none too"]
    assert found.exit_status == 1


def test_editorial_slips_are_hidden_unless_asked_for(cli, edited):
    library = edited(source=TOY)
    slip = '[typo]\ntext = "A slip."\nsection = "1"\nseverity = "editorial"'
    (library / "spec/blinker/findings.toml").write_text(slip)
    review = ("review", "blinker", "--library", library)
    assert "typo" not in cli(*review)[1]
    assert "typo" in cli(*review, "--editorial")[1]
    assert "typo" in [each["id"] for each in json.loads(cli(*review, "--json")[1])["findings"]]


def test_twenty_ambiguities_are_modelled_and_each_reading_is_recorded():
    ambiguities = [each for name in MODELS for each in backlit.load_part(name).datasheet.ambiguities.values()]
    assert len(ambiguities) >= 20
    assert all(set(each.breaks) == set(each.readings) - {each.default} for each in ambiguities)


@pytest.mark.parametrize("name", each_part(MODELS, "review"))
def test_each_hazard_is_stated_only_for_the_readings_under_which_its_run_breaks_it(name):
    part = backlit.load_part(name)
    for id, finding in part.datasheet.ambiguities.items():
        for readings in ({id: choice} for choice in finding.readings if choice != finding.default):
            hazards = [each.id for each in applicable(part, part.system(readings=readings)) if each.hazard]
            results = backlit.prove(part, only=hazards, readings=readings).results
            assert {each.verdict for each in results} == {"refuted"}, readings


@pytest.mark.slow
@pytest.mark.parametrize("reading", ["mode-in-lockout=kept", "seven-cycles=cumulative"])
def test_the_proofs_under_a_reading_are_as_recorded(cli, reading):
    status, output, _ = cli("prove", "ucc3973", "--reading", reading, "--timeout", 240)
    assert (status, "refuted by the reading" in output) == (0, reading == "mode-in-lockout=kept")


@cache
def reviewed(name):
    return backlit.review(name, timeout=240)


BUNDLED = each_part(PARTS, "review")


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_finding_is_recorded_whole_and_reproduces(name):
    found = reviewed(name)
    assert (found.exit_status, [each.id for each in found.findings if not each.recorded]) == (0, [])
    assert all(
        each.summary and each.source and each.takes and each.advice and each.evidence
        for each in found.findings
    )
    ranks = [("damage", "behaviour", "design", "editorial").index(each.severity) for each in found.findings]
    assert ranks == sorted(ranks)


@pytest.mark.parametrize("name", BUNDLED)
def test_each_experiment_tells_the_readings_apart_at_the_pins(name):
    sheet = backlit.load_part(name).datasheet
    pins = [pin for pin, each in sheet.probed.items() if each.role == "logic"]
    for finding in (each for each in reviewed(name).findings if each.readings):
        others = [each.choice for each in finding.readings if not each.default]
        experiments = [each for each in finding.evidence if each.kind == "experiment"]
        for choice, experiment in zip(others, experiments, strict=True):
            Path("experiment.toml").write_text(experiment.scenario, encoding="utf-8")
            runs = (
                record(Path("experiment.toml"), name, readings=each) for each in ({}, {finding.id: choice})
            )
            ours, theirs = ([run.edges(pin, level) for pin in pins for level in (0, 1)] for run in runs)
            assert ours != theirs, f"{finding.id}={choice}"
