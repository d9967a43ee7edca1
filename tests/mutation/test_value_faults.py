"""Faults in currents, laws and levels, and what `mutate` says of each requirement."""

import json
from pathlib import Path

import pytest
from library import always, demo, row, rule

import backlit
from backlit.mutation import campaign
from backlit.mutation.mutants import mutants

ROWS = row("I_UP", 8, 12, "µA") + row("I_DOWN", 80, 120, "µA") + row("V_TOP", 4.8, 5.2)
PINS = {"CAP": "analog", "DROP": "analog"}
BOARD = row("C_T", 1, 1000, "nF", default=10)
MODEL = (
    'm = chip.machine("m", ["off", "on"])\n'
    + rule("off", "on", "EN > p.V_TH", "high(OUT)")
    + rule("on", "off", "EN <= p.V_TH", "low(OUT)")
    + 'chip.capacitor(CAP, p.C_T, current=choose(m.is_in("on"), p.I_UP, -p.I_DOWN), ceiling=p.V_TOP)\n'
    + "chip.output(DROP, clamp(EN - SENSE, 0, 1))\n"
)
REQUIREMENTS = (
    'works = { text = "", section = "1", status = "proved", uses = ["V_TH", "DROP"] }\n'
    'ramp = { text = "", section = "1", status = "proved", uses = ["I_UP", "I_DOWN", "V_TOP", "C_T"] }\n'
)
FOLLOWS = always("follows", "TRUE", "iff(OUT, EN > p.V_TH) & about(DROP, clamp(EN - SENSE, 0, 1))")
RAMP = {
    "exact": always("rises", "OUT & (CAP < p.V_TOP)", "about(slope(CAP), p.I_UP / p.C_T)")
    + always("falls", "~OUT & (CAP > 0)", "about(slope(CAP), -p.I_DOWN / p.C_T)")
    + always("limits", "TRUE", "(CAP >= 0) & (CAP <= p.V_TOP)"),
    "over all boards": always("rises", "OUT & (CAP < p.V_TOP)", "slope(CAP) >= lowest(p.I_UP / p.C_T) / 2"),
}
WRONG_RAMPS = ["*I_UP-low", "*I_UP-high", "*I_DOWN-high", "*C_T-low", "C_T/*", "*/branch*", "*/reversed*"]


@pytest.fixture(autouse=True)
def own_ledger(monkeypatch, tmp_path):
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / "cache"))


def part_with(ramp, covers="ramp"):
    stated = FOLLOWS + RAMP[ramp].replace('covers="works"', f'covers="{covers}"')
    files = {"requirements.toml": REQUIREMENTS}
    return demo(MODEL, ROWS, stated, board=BOARD, pins=PINS, files=files)


def mutate(part, **options):
    return backlit.mutate(part, proofs_only=True, jobs=1, **{"timeout": 0} | options)


def earned(result):
    return {each.id: each.verdict for each in result.requirements}


def test_each_kind_of_wrong_value_is_planted():
    texts = {each.text.partition(", ")[2] or each.text for each in mutants(part_with("exact"))}
    assert texts >= {
        "I_UP is 20 % low",
        "I_UP is 20 % high",
        "C_T is 20 % high",
        "C_T has no further effect over 100 nF",
        "`EN - SENSE` is the other way round",
        "`I_UP` is dropped",
    }


def test_a_level_is_taken_from_the_wrong_pin():
    part = part_with("exact")
    wider = demo(MODEL, ROWS, board=BOARD, pins=PINS | {"VIN": "input"})
    assert [each.id for each in mutants(part) if each.kind == "reference"] == []
    assert "VIN stands for SENSE" in " ".join(e.text for e in mutants(wider) if e.kind == "reference")


def test_exact_properties_catch_every_wrong_ramp_and_law():
    result = mutate(part_with("exact"), only=[*WRONG_RAMPS, "*/inverted*"])
    assert len(result.outcomes) >= 12
    assert {each.verdict for each in result.outcomes} == {"caught"}
    assert earned(result) == {"works": "earned", "ramp": "earned"}


def test_a_bound_over_all_boards_lets_a_wrong_ramp_survive(cli):
    library = part_with("over all boards").folder.parent.parent
    options = ["--library", library, "--only", "*I_UP-low", "--proofs-only", "--runs", "runs", "--json"]
    found = json.loads(cli("mutate", "demo", *options)[1])
    (outcome,) = found["mutants"]
    assert (outcome["verdict"], outcome["requirements"]) == ("survives", ["ramp"])
    assert "CAP" in outcome["difference"]
    assert {each["id"]: each["verdict"] for each in found["requirements"]}["ramp"] == "not earned"
    (run,) = Path("runs").iterdir()
    assert cli("simulate", "demo", run, "--library", library)[0] == 0


def test_a_fault_that_breaks_only_another_requirements_property_earns_nothing():
    result = mutate(part_with("exact", covers="works"), only=["*I_UP-low"])
    assert [(each.verdict, each.covered) for each in result.outcomes] == [("caught", ())]
    assert earned(result)["ramp"] == "not earned"


def test_one_requirements_faults_can_be_asked_for():
    result = mutate(part_with("exact"), requirements=["ramp"], sample=4)
    assert [each.requirements for each in result.outcomes] == [("ramp",)] * 4


def test_a_stopped_run_is_resumed(monkeypatch):
    part, tried = part_with("exact"), []

    def stop(done, _):
        if done >= 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mutate(part, only=WRONG_RAMPS, progress=stop)
    close = campaign.Campaign._close
    monkeypatch.setattr(campaign.Campaign, "_close", lambda own, case: tried.append(case) or close(own, case))
    resumed = mutate(part, only=WRONG_RAMPS)
    assert len(tried) <= len(resumed.outcomes) - 2
    assert resumed.outcomes == mutate(part, only=WRONG_RAMPS, afresh=True).outcomes


def test_a_saved_outcome_is_not_used_for_other_properties():
    assert mutate(part_with("exact"), only=["*I_UP-low"]).outcomes[0].verdict == "caught"
    assert mutate(part_with("over all boards"), only=["*I_UP-low"]).outcomes[0].verdict == "survives"


def test_the_prover_finds_a_run_that_simulation_misses():
    """The rule matters only in a window of a microvolt, which no random run meets."""
    window = "(EN + SENSE > 7.123456) & (EN + SENSE < 7.123457) & (EN - SENSE > 3.3) & (EN - SENSE < 3.30001)"
    model = (
        'm = chip.machine("m", ["off", "on"])\n'
        + f"window = {window}\n"
        + rule("off", "on", "window", "high(OUT)")
        + rule("on", "off", "~window", "low(OUT)")
    )
    part = demo(model, properties=always("lights", window, "OUT"))
    only = ["m.to-on/action-1"]
    assert [mutate(part, only=only, timeout=seconds).outcomes[0].verdict for seconds in (0, 20)] == [
        "no difference seen",
        "caught",
    ]
