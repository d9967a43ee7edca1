"""`prove --claim`, and the meaning of the claim operators."""

import json
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest
from bench import record
from conftest import ROOT

import backlit
from backlit.language.parser import parse
from backlit.simulation.program import Program
from backlit.simulation.trace import Trace

TOY = ROOT / "tests/toy"
MS = 10**12


def test_claims_are_decided_in_order_and_alone(cli):
    claims = {
        "implies(GD1, not within(GD2, 350e-9))": "proved",
        "implies(GD1, not within(GD2, 450 ns))": "refuted",
        "implies(gd1 and gd2, VREF)": "vacuous",
        "V_CLTH < V_CLLTH and GD1 + GD2 <= 1": "proved",
    }
    options = [each for claim in claims for each in ("--claim", claim)]
    status, output, messages = cli(
        "prove", "UCC25710", *options, "--json", "--certificates", "proofs", "--timeout", 240
    )
    results = json.loads(output)["results"]
    assert [(each["text"], each["verdict"]) for each in results] == list(claims.items())
    assert status == 1
    assert "decided" in messages
    assert Path(results[0]["certificate"]).read_text().endswith("(check-sat)\n")

    example = results[1]["counterexample"]
    assert list(example["values"]) == ["T_DT"]
    run = record(Path(example["scenarios"][0]))
    assert 400e-9 <= round(run.edges("GD1", 1)[-1] - run.edges("GD2", 0)[-1], 12) < 450e-9


def test_a_refutation_prints_a_command_that_replays_it(cli):
    status, output, _ = cli(
        "prove", "blinker", "--library", TOY, "--claim", "implies(held(EN > 2, 2.5ms), LAMP or SPIKE < 9)"
    )
    assert status == 1
    assert "violated" in output
    command = shlex.split(re.search(r"replay: backlit (.*)", output)[1])
    assert cli(*command)[0] == 0


def test_setting_a_value_narrows_a_proof():
    part, claim = backlit.load_part("blinker", TOY), "implies(LAMP, held(EN > 0.9, 2.5ms))"
    assert backlit.prove(part, claims=[claim]).results[0].verdict == "refuted"
    assert backlit.prove(part, claims=[claim], settings={"T_DELAY": "2.5m"}).results[0].verdict == "proved"


def test_a_grade_has_its_own_limits():
    verdicts = {
        name: backlit.prove(backlit.load_part(name, TOY), claims=["implies(LAMP, EN > 0.9)"])
        .results[0]
        .verdict
        for name in ("blinker", "blinker-hot")
    }
    assert verdicts == {"blinker": "proved", "blinker-hot": "refuted"}


def test_running_out_of_time_is_unknown(cli):
    status, output, _ = cli("prove", "ucc25710", "--claim", "SS >= 0", "--timeout", 0.001, "--json")
    assert (status, json.loads(output)["results"][0]["verdict"]) == (3, "unknown")


# SPIKE is high from 1 to 3 ms and from 4 to 5 ms; EN is low from 6 ms.
ROWS = [
    (0, {"EN": 5, "SPIKE": 0}),
    (1, {"SPIKE": 5}),
    (3, {"SPIKE": 0}),
    (4, {"SPIKE": 4}),
    (5, {"SPIKE": 0}),
    (6, {"EN": 0}),
]


@pytest.mark.parametrize(
    ("claim", "true_at"),
    [
        ("held(SPIKE > 1, 1ms)", [2, 2.5]),
        ("within(SPIKE > 1, 0.5ms)", [1, 1.5, 2, 2.5, 3, 4, 4.5, 5]),
        ("rose(SPIKE > 1)", [1, 4]),
        ("fell(SPIKE > 1)", [3, 5]),
        ("before(SPIKE > 1)", [1.5, 2, 2.5, 3, 4.5, 5]),
        ("within(rose(SPIKE > 1), 1ms)", [1, 1.5, 4, 4.5]),
        ("held(not rose(SPIKE > 1), 2.5ms)", [3.5, 6.5]),
        ("since(EN > 1, fell(SPIKE > 1))", [3, 3.5, 4, 4.5, 5, 5.5]),
        ("count(SPIKE > 1, EN < 1) == 2", [4, 4.5, 5, 5.5]),
        ("0.4ms < duration(SPIKE > 1) <= 1ms", [1.5, 2, 4.5]),
        ("value_at(SPIKE, SPIKE > 1) == 5", [1, 1.5, 2, 2.5, 3, 3.5]),
        ("rose(not LAMP) or not forced(EN)", [6]),
    ],
)
def test_operator(claim, true_at):
    system = backlit.load_part("blinker", TOY).system()
    program = Program(system, [system.bind(parse(claim, system.sheet.symbols()).expr)])
    rows = {n * MS // 2: {} for n in range(14)} | {
        t * MS: {p: Fraction(v) for p, v in row.items()} for t, row in ROWS
    }
    runs = Trace(system.space.corner(), tuple(rows.items())).replay(program)
    assert [run.time / MS for run in runs if run.time in rows and run.goals[0]] == true_at
