"""What a proof is said to need: enough, and no more."""

import json

import pytest
from library import always, demo, row, rule

import backlit
from backlit.proof import session

ROWS = row("V_OV", 3, 4) + row("T_WAIT", 1, 2, "ms") + row("I_UP", 1, 2, "µA")
BOARD = row("R_TOP", 1, 9, "kΩ")
MODEL = (
    'm = chip.machine("m", ["off", "waiting", "on"])\nt = chip.timer("t")\n'
    + "seen = choose(fitted(p.R_TOP), SENSE / 2, SENSE)\n"
    + 'healthy = assuming("fault-stops-it", seen <= p.V_OV)\n'
    + rule("off", "waiting", "(EN > p.V_TH) & healthy", "t.restart()")
    + rule("waiting", "on", "(EN > p.V_TH) & healthy & t.reached(p.T_WAIT)", "high(OUT)")
    + rule(("waiting", "on"), "off", "(EN <= p.V_TH) | ~healthy", "low(OUT)")
)
ASSUMPTIONS = 'fault-stops-it = { text = "A fault stops it." }\nno-delay = { text = "No delay." }\n'


@pytest.fixture(autouse=True)
def short_surveys(monkeypatch):
    monkeypatch.setattr(session, "_SURVEY_EVENTS", 500)


@pytest.fixture
def part():
    stated = always("enabled", "OUT", "EN > p.V_TH")
    return demo(MODEL, ROWS, stated, board=BOARD, files={"assumptions.toml": ASSUMPTIONS})


def needs(part, claim, **options):
    (result,) = backlit.prove(part, claims=[claim], jobs=1, **options).results
    assert (result.verdict, result.assumptions) == ("proved", result.needs.assumptions)
    return result.needs


@pytest.mark.parametrize(
    ("claim", "rows"),
    [
        ("implies(OUT, EN > V_TH)", ()),
        ("implies(OUT, EN > 0.9)", ("V_TH",)),
        ("implies(OUT, held(EN > V_TH, 1ms))", ("T_WAIT",)),
        ("implies(OUT, SENSE <= 4)", ("V_OV",)),
    ],
)
def test_only_the_rows_whose_limits_matter(part, claim, rows):
    assert needs(part, claim).parameters == rows


def test_an_assumption_is_named_only_by_the_proofs_that_use_its_term(part):
    assert needs(part, "implies(OUT, SENSE <= 4)").assumptions == ("fault-stops-it",)
    assert needs(part, "implies(OUT, EN > 0.9)").assumptions == ()


def test_an_assumption_that_marks_no_term_is_shown_as_standing(part):
    shown = {each["id"]: each["standing"] for each in backlit.describe(part)["assumptions"]}
    assert shown == {"fault-stops-it": False, "no-delay": True}


def test_a_claim_that_holds_only_without_a_component_says_so(part):
    claim = "implies(OUT, SENSE <= 4)"
    assert needs(part, claim).absent == ("R_TOP",)
    (fitted,) = backlit.prove(part, claims=[claim], settings={"R_TOP": "2k"}, jobs=1).results
    assert fitted.verdict == "refuted"


def test_a_claim_about_the_limits_alone_needs_no_rule(part):
    found = needs(part, "V_TH < V_OV")
    assert (found.parameters, found.rules, found.absent) == (("V_TH", "V_OV"), (), ())


def test_the_rules_include_the_one_that_ends_the_state(part):
    assert "m.to-off" in needs(part, "implies(OUT, EN > V_TH)").rules


@pytest.mark.parametrize(
    ("options", "given"),
    [
        ([], False),
        (["--needs"], True),
        (["--only", "enabled"], True),
        (["--only", "enabled", "--no-needs"], False),
    ],
)
def test_the_command_gives_them_when_asked(cli, part, options, given):
    _, output, _ = cli("prove", "demo", "--library", part.folder.parent.parent, "--json", *options)
    (result,) = json.loads(output)["results"]
    keys = ["parameters", "rules", "assumptions", "readings", "absent"]
    assert list(result["needs"] or ()) == keys * given


@pytest.mark.slow
def test_the_ucc3972s_open_lamp_level_is_said_to_hold_without_the_divider():
    claim = "implies(held(VDD > 6 and MODE > 3.25 and VBAT - BUCK > 8.1, 1ms), not OUT)"
    found = needs("ucc3972", claim, timeout=240)
    assert {"R10", "R11"} <= set(found.absent)
    assert {"V_OPEN", "V_MODE_DETECT", "V_UVLO", "F_FREE"} <= set(found.parameters)
    assert {"C_MODE", "I_MODE", "I_DD", "V_REF", "V_MODE_CLAMP"}.isdisjoint(found.parameters)
