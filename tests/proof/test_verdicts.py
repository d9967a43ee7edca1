"""A verdict says no more than was shown, and an `unknown` gives its true cause."""

import os
import signal
from fractions import Fraction

import pytest
from library import SWITCH, always, demo, row, rule

import backlit
from backlit.kernel import certificate, relation
from backlit.kernel.facts import Precision
from backlit.language import FALSE, p
from backlit.proof import certify, session

FOLLOWS = always("follows", "OUT", "EN > p.V_TH")
DELAY = (
    'm = chip.machine("m", ["off", "waiting", "on"])\nt = chip.timer("t")\n'
    + rule("off", "waiting", "EN > p.V_TH", "t.restart()")
    + rule("waiting", "on", "(EN > p.V_TH) & t.reached(p.T_WAIT)", "high(OUT)")
    + rule(("waiting", "on"), "off", "EN <= p.V_TH", "low(OUT)")
)


@pytest.fixture(autouse=True)
def short_surveys(monkeypatch, tmp_path):
    monkeypatch.setattr(session, "_SURVEY_EVENTS", 500)
    monkeypatch.setattr(session, "_DEEP_SURVEY_EVENTS", 500)
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / "cache"))


def decided(part, **options):
    (result,) = backlit.prove(part, jobs=1, needs=False, **options).results
    return result


@pytest.fixture(params=["searched", "cached"])
def ask(request):
    """Decides one property, after a sound run has filled the cache or not."""

    def prepared(part, **options):
        if request.param == "cached":
            assert decided(part, **options).verdict == "proved"
        certificate.step_script.cache_clear()
        return lambda: decided(part, **options)

    return prepared


@pytest.mark.parametrize("options", [{"only": ["follows"]}, {"claims": ["implies(OUT, EN > 0.9)"]}])
@pytest.mark.parametrize("false_limit", [p.V_TH > 3, FALSE], ids=["a wrong limit", "no chip at all"])
def test_limits_that_leave_out_the_witness_prove_nothing(ask, monkeypatch, options, false_limit):
    part = demo(SWITCH, properties=FOLLOWS)
    again, facts, bound = ask(part, **options), certificate.facts, part.system().bind(false_limit)
    monkeypatch.setattr(certificate, "facts", lambda *args: [*facts(*args), bound])
    result = again()
    assert result.verdict == "unknown"
    assert "its limits admit no step of the witness's chip" in result.note


def test_limits_that_admit_other_chips_but_not_the_witnesss_prove_nothing(ask, monkeypatch):
    part = demo(SWITCH, properties=FOLLOWS)
    again, facts = ask(part, only=["follows"]), certificate.facts
    one_chip = part.system().bind(p.V_TH.equals(Fraction(1234567, 10**6)))
    monkeypatch.setattr(certificate, "facts", lambda *args: [*facts(*args), one_chip])
    assert again().verdict == "unknown"


def test_each_chip_of_a_shared_certificate_is_held_to_its_limits():
    system = demo(SWITCH).system()
    written = certificate.safety_certificate(system, [["m"]], "", [], [], Precision.BOUNDS)
    inside, outside = ({"V_TH": Fraction(volts)} for volts in (1, 3))
    chips = [[inside], [inside, inside | {"V_TH": Fraction(2)}], [outside], [inside, outside]]
    assert [certificate.admits(written, each) for each in chips] == [True, True, False, False]


def test_a_step_that_the_witness_does_not_take_proves_nothing(ask, monkeypatch):
    """If the translation never set OUT, every claim about OUT being high would hold."""
    again, translate = ask(demo(SWITCH, properties=FOLLOWS), only=["follows"]), relation.round_of
    monkeypatch.setattr(
        relation, "round_of", lambda m: {own: v for own, v in translate(m).items() if own.tag != "OUT"}
    )
    result = again()
    assert result.verdict == "unknown"
    assert "its step leaves OUT otherwise than the witness does" in result.note


def test_a_step_in_which_less_time_can_pass_proves_nothing(ask, monkeypatch):
    part = demo(DELAY, row("T_WAIT", 1, 2, "ms"))
    again, crossing = ask(part, claims=["implies(OUT, EN > 0.9)"]), relation.Relation._no_crossing
    brief = Fraction(1, 10**12) >= relation.SECONDS
    monkeypatch.setattr(relation.Relation, "_no_crossing", lambda *args: [*crossing(*args), brief])
    result = again()
    assert result.verdict == "unknown"
    assert "does not let time pass" in result.note


def test_a_rejected_certificate_is_reported_as_that(ask, monkeypatch):
    again = ask(demo(SWITCH, properties=FOLLOWS), only=["follows"])
    monkeypatch.setattr(certify, "recheck", lambda _: False)
    assert again().note == "its certificate was rejected"


def test_a_crashed_solver_is_reported_as_that(ask, monkeypatch):
    again = ask(demo(SWITCH, properties=FOLLOWS), only=["follows"])
    monkeypatch.setattr(certify, "recheck", lambda _: os.kill(os.getpid(), signal.SIGKILL))
    result = again()
    assert (result.verdict, result.note) == ("unknown", "the solver's process crashed (Killed)")


@pytest.mark.parametrize("options", [{"only": ["follows"]}, {"claims": ["implies(OUT, EN > 0.9)"]}])
def test_one_property_is_not_proved_without_the_check_that_time_passes(options):
    part = demo(SWITCH, properties=FOLLOWS)
    for _ in ("searched", "cached"):
        checks = backlit.prove(part, jobs=1, **options).checks
        assert {each.id: each.verdict for each in checks} == {
            "machines-settle": "proved",
            "time-can-pass": "proved",
        }


@pytest.mark.parametrize(
    "claim",
    [
        "implies(OUT and EN < 0.5 and SENSE > 1, SENSE > 7)",
        "not (OUT and EN < 0.5 and SENSE > 1) or SENSE > 7",
        "SENSE > 7 or not (OUT and EN < 0.5 and SENSE > 1)",
    ],
)
def test_a_premise_that_never_holds_is_vacuous_in_any_form(claim):
    result = decided(demo(SWITCH), claims=[claim])
    assert result.verdict == "vacuous"
    assert "`OUT` and `EN < 0.5` cannot hold together" in result.note


def test_a_duration_is_not_overshot_by_a_microsecond():
    claims = [f"implies(rose(duration(OUT) >= 1us), duration(OUT) <= {most})" for most in ("1.5us", "0.9us")]
    results = backlit.prove(demo(SWITCH), claims=claims, jobs=1, needs=False).results
    assert [each.verdict for each in results] == ["proved", "refuted"]


@pytest.mark.parametrize(
    "claim", ["EN * SENSE < 4V * 1V", "not rose(EN * SENSE > 4V * 1V)", "count(EN * EN > 1V * 1V, OUT) < 2"]
)
def test_a_product_of_signals_is_refused_wherever_it_is_compared(claim):
    with pytest.raises(backlit.BacklitError, match="may be scaled only by numbers and parameters"):
        backlit.prove(demo(SWITCH), claims=[claim])
