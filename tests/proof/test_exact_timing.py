"""A user's own part gets exact times and laws on every board, without writing a lemma."""

import pytest
from library import demo, row, rule
from second_solver import cvc5_answer

import backlit
from backlit.kernel.certificate import recheck, safety_certificate
from backlit.language.parser import parse
from backlit.proof import certify, session
from backlit.statements.book import Statements

ROWS = (
    row("I_UP", 8, 12, "µA")
    + row("I_FAST", 40, 60, "µA")
    + row("I_DOWN", 80, 120, "µA")
    + row("V_LOW", 0.4, 0.6)
    + row("V_HIGH", 2.4, 2.6)
    + row("V_TOP", 4.8, 5.2)
    + row("T_WAIT", 1, 2, "ms")
    + row("GM", 80, 120, "µS")
    + row("F_MIN", 40, 60, "kHz")
    + row("K_GAIN", 0.9, 1.1, "")
)
BOARD = row("C_T", 1, 1000, "nF", default=10)
ON = "EN > V_TH"

# After a wait, CAP charges. OUT is high from V_HIGH until EN falls, which empties CAP.
DELAY = (
    'm = chip.machine("m", ["off", "waiting", "charging", "on"])\nt = chip.timer("t")\n'
    + rule("off", "waiting", "EN > p.V_TH", "t.restart()")
    + rule("waiting", "charging", "(EN > p.V_TH) & t.reached(p.T_WAIT)")
    + rule("charging", "on", "(EN > p.V_TH) & (CAP >= p.V_HIGH)", "high(OUT)")
    + rule(("waiting", "charging", "on"), "off", "EN <= p.V_TH", "low(OUT)")
    + 'up = m.is_in("charging", "on")\n'
    + "chip.capacitor(CAP, p.C_T, current=choose(up, p.I_UP, 0), ceiling=choose(up, p.V_TOP, 0))\n"
)
# The same without the wait, and faster as far as V_LOW.
TWO_RATES = (
    'm = chip.machine("m", ["off", "fast", "slow", "on"])\n'
    + rule("off", "fast", "EN > p.V_TH")
    + rule("fast", "slow", "(EN > p.V_TH) & (CAP >= p.V_LOW)")
    + rule("slow", "on", "(EN > p.V_TH) & (CAP >= p.V_HIGH)", "high(OUT)")
    + rule(("fast", "slow", "on"), "off", "EN <= p.V_TH", "low(OUT)")
    + 'current = choose(m.is_in("fast"), p.I_FAST, choose(m.is_in("off"), 0, p.I_UP))\n'
    + 'chip.capacitor(CAP, p.C_T, current=current, ceiling=choose(m.is_in("off"), 0, p.V_TOP))\n'
)
# A triangle between V_LOW and V_HIGH. OUT is high while it falls.
TRIANGLE = (
    'm = chip.machine("m", ["up", "down"], clock=True)\n'
    + rule("up", "down", "CAP >= p.V_HIGH", "high(OUT)")
    + rule("down", "up", "CAP <= p.V_LOW", "low(OUT)")
    + 'chip.capacitor(CAP, p.C_T, current=choose(m.is_in("up"), p.I_UP, -p.I_DOWN), ceiling=p.V_TOP)\n'
)
INTEGRATOR = (
    'm = chip.machine("m", ["off", "on"])\n'
    + rule("off", "on", "EN > p.V_TH", "high(OUT)")
    + rule("on", "off", "EN <= p.V_TH", "low(OUT)")
    + "current = clamp(p.GM * (p.V_HIGH - SENSE), -p.I_DOWN, p.I_UP)\n"
    + "chip.capacitor(CAP, p.C_T, current=current, ceiling=p.V_TOP)\n"
)
# Each pulse lasts half a period of a frequency that rises with SENSE.
OSCILLATOR = (
    'm = chip.machine("m", ["gap", "pulse"], clock=True)\n'
    + 't = chip.timer("t")\nlength = chip.register("length")\n'
    + "half = 0.5 / (p.F_MIN * (1 + p.K_GAIN * clamp(SENSE, 0, 4)))\n"
    + rule("gap", "pulse", "t.reached(p.T_WAIT)", "high(OUT), t.restart(), assign(length, half)")
    + rule("pulse", "gap", "t.reached(length)", "low(OUT), t.restart()")
)

SWING = "C_T * (V_HIGH - V_LOW)"
DELAYED = "(T_WAIT + C_T * V_HIGH / I_UP)"
STEPPED = f"(C_T * V_LOW / I_FAST + {SWING} / I_UP)"
CYCLE = f"({SWING} / I_DOWN + {SWING} / I_UP)"
CURRENT = "min(max(GM * (V_HIGH - SENSE), -I_DOWN), I_UP)"
LAW = "0.5 / F_MIN / (1 + K_GAIN * min(max(SENSE, 0), 4) / 1V)"

# Each claim is true with the first factor, and false with the second.
CLAIMS = {
    "no sooner": (DELAY, f"implies(OUT, held({ON}, {{}} * {DELAYED}))", 0.9999, 1.01),
    "no later": (DELAY, f"implies(held({ON}, {{}} * {DELAYED}), OUT)", 1.0001, 0.99),
    "between two levels": (DELAY, f"implies(OUT, held(CAP >= V_LOW, {{}} * {SWING} / I_UP))", 0.9999, 1.01),
    "two rates, no sooner": (TWO_RATES, f"implies(OUT, held({ON}, {{}} * {STEPPED}))", 0.9999, 1.01),
    "two rates, no later": (TWO_RATES, f"implies(held({ON}, {{}} * {STEPPED}), OUT)", 1.0001, 0.99),
    "falling": (TRIANGLE, f"implies(fell(OUT), about(width(OUT), {{}} * {SWING} / I_DOWN))", 1, 1.01),
    "a period": (
        TRIANGLE,
        f"implies(rose(OUT) and period(OUT) > 0, about(period(OUT), {{}} * {CYCLE}))",
        1,
        0.99,
    ),
    "a rate": (
        INTEGRATOR,
        f"implies(0 < CAP < V_TOP, about(slope(CAP), {{}} * {CURRENT} / C_T))",
        1,
        1.01,
    ),
    "a law": (
        OSCILLATOR,
        f"implies(fell(OUT), about(width(OUT), {{}} * value_at({LAW}, rose(OUT))))",
        1,
        1.01,
    ),
    "a law at its end": (OSCILLATOR, "implies(OUT, not held(OUT, {} * 0.5 / F_MIN))", 1.0001, 0.99),
}


@pytest.fixture(autouse=True)
def short_surveys(monkeypatch):
    monkeypatch.setattr(session, "_SURVEY_EVENTS", 2000)


def part_with(model):
    return demo(model, ROWS, board=BOARD, pins={"CAP": "analog"} if "CAP" in model else {})


@pytest.mark.parametrize("name", CLAIMS)
def test_the_exact_claim_is_proved_and_one_per_cent_off_is_refuted(name):
    model, claim, *factors = CLAIMS[name]
    proofs = backlit.prove(
        part_with(model), claims=[*map(claim.format, factors)], jobs=1, cache=False, needs=False
    )
    assert [(each.verdict, each.note) for each in proofs.results] == [("proved", ""), ("refuted", "")]
    assert cvc5_answer(proofs.results[0].certificate) == "unsat"


@pytest.mark.parametrize("name", ["no sooner", "no later"])
def test_both_solvers_reject_a_certificate_that_is_one_per_cent_too_tight(name, tmp_path, monkeypatch):
    model, claim, right, wrong = CLAIMS[name]
    part = part_with(model)

    def with_a_tight_twin(system, schedule, heading, goals, clauses, precision):
        tight = system.throughout(parse(claim.format(wrong), part.datasheet.symbols()).expr)
        supports = [each for each in clauses if each not in goals]
        twin = safety_certificate(system, schedule, heading, [tight], [tight, *supports], precision)
        (tmp_path / "tight.smt2").write_text(twin.text)
        return safety_certificate(system, schedule, heading, goals, clauses, precision)

    monkeypatch.setattr(certify, "safety_certificate", with_a_tight_twin)
    (result,) = backlit.prove(part, claims=[claim.format(right)], jobs=1, cache=False, needs=False).results
    tight = (tmp_path / "tight.smt2").read_text()
    assert (result.verdict, cvc5_answer(tight), recheck(tight)) == ("proved", "sat", False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "right", "wrong"),
    [
        ("implies(running, held(out_of_reset, {} * T_SOFTSTART))", 0.9999, 1.01),
        ("implies(held(out_of_reset, {} * T_SOFTSTART), running)", 1.0001, 0.99),
    ],
    ids=["no sooner", "no later"],
)
def test_the_ucc25710s_stored_soft_start_proof_shows_nothing_one_per_cent_tighter(claim, right, wrong):
    part, name = backlit.load_part("ucc25710"), "soft-start-takes-its-time"
    system = part.system()
    stored = session.Session(part, system, [part.properties[name]], 60, cached=True)
    proof = stored.decoder.evidence(stored.entries(name)[0])
    schedule, clauses = stored.entries("machines-settle")[0].schedule, [stored.goals[name], *proof.clauses]

    def answers(factor):
        goal = system.throughout(parse(claim.format(factor), Statements(part, system).symbols).expr)
        text = safety_certificate(system, schedule, "", [goal], clauses, proof.precision).text
        return cvc5_answer(text), recheck(text)

    assert (answers(right), answers(wrong)) == (("unsat", True), ("sat", False))
