"""`backlit equations`: the datasheets' equations are all there, and its checks can fail."""

import json
import re
import subprocess
import sys
from functools import cache

import pytest
from conftest import ROOT

import backlit

ALL_PARTS = [part.name for part in backlit.list_parts()]
NUMBERED = {
    "ucc25710": range(1, 20),
    "ucc3972": [*range(1, 16), "16a", "16b", 17, 18],
    "ucc3974": range(1, 5),
}
audit = cache(backlit.check_equations)


def check(part, id):
    return next(each for each in audit(part).checks if each.id == id)


@pytest.mark.parametrize("part", ALL_PARTS)
def test_only_the_recorded_disagreements_appear(part):
    assert [each for each in audit(part).checks if not (each.agrees or each.finding)] == []
    assert [each.id for each in audit(part).findings if not each.reproduced] == []


@pytest.mark.parametrize("part", NUMBERED)
def test_every_numbered_equation_is_there_as_printed(part):
    printed = [each.id for each in audit(part).equations if each.printed]
    assert printed == [f"eq{number}" for number in NUMBERED[part]]


@pytest.mark.parametrize(
    ("part", "id", "constant", "expected"),
    [
        ("ucc3974", "eq1", "1.126", 1.12601),  # ln(3.7 / 1.2)
        ("ucc3974", "eq2", "1.792", 1.79176),  # ln 6
        ("ucc25710", "eq10", "87", 86.603),  # 2 √3 times 25 mA
        ("ucc25710", "eq12", "15.65", 15.625),  # 2.5 V over 4 times 40 kΩ
    ],
)
def test_the_constants_come_out_and_do_not_go_in(part, id, constant, expected):
    (equation,) = (each for each in audit(part).equations if each.id == id)
    assert constant in equation.printed
    assert not any(constant in law for law in equation.laws)
    assert float(check(part, f"{id}/constant").computed.split()[0]) == pytest.approx(expected, rel=5e-4)
    assert check(part, f"{id}/derivation").agrees


def test_a_rule_of_thumb_has_no_derivation():
    rules = [each for each in audit("ucc25710").equations if each.basis == "rule of thumb"]
    assert {each.id: each.derived for each in rules} == {"eq15": None, "eq17": None, "eq18": None}


@pytest.mark.parametrize(
    ("part", "id", "file", "old", "new", "failing"),
    [
        ("ucc3974", "eq1", "equations.py", '"T_C = 1.126 *', '"T_C = 1.136 *', "eq1/derivation"),
        ("ucc3974", "eq2", "formulas.toml", "ln(V_LFD_PEAK / V_LFD_VALLEY)", "1.792", "eq2/form"),
        ("ucc25710", "eq8", "formulas.toml", "K_FMIN * 0.15", "K_FMIN * 0.152", "eq8/form"),
        ("ucc25710", "eq6", "equations.py", "= 2.5 µA *", "= 2.5 µV *", "eq6/dimensions"),
        ("ucc25710", "eq8", "equations.py", 'R_MIN="100 kΩ")', 'R_MIN="90 kΩ")', "eq8/F_MIN"),
        ("ucc3972", "eq18", "equations.py", "V_OPENLAMP = 10.5 V", "V_OPENLAMP = 10.6 V", "eq18/example"),
        ("ucc3972", "eq14", "disagreements.toml", '"1.458"', '"1.5"', "eq14/derivation"),
    ],
)
def test_a_planted_mistake_fails_the_run(cli, edited, part, id, file, old, new, failing):
    library = edited((f"spec/{part}/{file}", old, new))
    status, output, _ = cli("equations", part, "--only", id, "--library", library, "--json")
    (equation,) = json.loads(output)["equations"]
    assert (status, equation["verdict"]) == (1, "unexpected")
    assert failing in [each["id"] for each in equation["checks"] if not (each["agrees"] or each["finding"])]


def test_a_disagreement_that_has_gone_fails_the_run(cli, edited):
    library = edited(("spec/ucc3972/equations.py", "V_BUCK_AVE = 16.4 V", "V_BUCK_AVE = 16.5 V"))
    status, output, _ = cli("equations", "ucc3972", "--only", "9", "--library", library)
    assert status == 1
    assert "STALE buck-mean" in output


def test_json_and_status(cli):
    status, output, _ = cli("equations", "UCC3972", "--json")
    found = {each["id"]: each for each in json.loads(output)["equations"]}
    assert status == 0
    assert found["eq1"]["symbols"] == ["C_BALLAST", "F_RESONANT", "I_LAMP", "V_CB"]
    assert [found[id]["verdict"] for id in ("eq1", "eq11", "eq14")] == ["agrees", "disagrees", "disagrees"]


@pytest.mark.parametrize("command", ["equations", "design"])
def test_a_part_without_equations_says_so(cli, command):
    status, _, message = cli(command, "blinker", "--library", ROOT / "tests/toy")
    assert (status, message) == (2, "error: blinker has no spec/blinker/equations.py; add it\n")


OWN = """
from backlit.equations import Book
book = Book()
book.symbol("T", "1 ms", "Time")
book.symbol("R", "1 kΩ", "Resistor")
book.symbol("C", "1 µF", "Capacitor")
book.equation("half", "Time to half", "1", printed="T = 0.693 * R * C", why="i = C dv/dt.", laws=[{law!r}])
"""


@pytest.fixture
def own(edited):
    library = edited(source=ROOT / "tests/toy")

    def write(law):
        (library / "spec/blinker/equations.py").write_text(OWN.format(law=law), encoding="utf-8")
        return library

    return write


def test_a_library_brings_its_own_equations(cli, own):
    library = own("T = charge_time(C, -v / R, 2, 1)")
    assert cli("equations", "blinker", "--library", library)[0] == 0
    assert cli("solve", "blinker", "half", "--for", "R", "T=693u", "C=1u", "--library", library)[
        1
    ].startswith("R = 1 kΩ")
    assert "has no spec/blinker/design.py" in cli("design", "blinker", "--library", library)[2]


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        ("T = printed.half", "a derivation starts from laws"),
        ("T = R * CC", "there is no symbol CC"),
        ("T = R * spare", "cannot fix T"),
        ("T = R *", "cannot read"),
        ("T = mean(R)", "mean does not take"),
        ("T = [R]", "something other than numbers"),
        ("T", "exactly one of"),
    ],
)
def test_a_mistake_in_a_library_is_named(cli, own, law, cause):
    status, _, message = cli("equations", "blinker", "--library", own(law))
    assert status == 2
    assert re.match(f"error: blinker half: .*{cause}", message)


def test_the_manuals_python_runs():
    page = (ROOT / "docs/design.md").read_text(encoding="utf-8")
    calls, book = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert "assert" in calls
    exec(calls, {})
    assert book.split("\n\n")[-1] in (ROOT / "spec/ucc25710/equations.py").read_text(encoding="utf-8")


def test_only_these_commands_import_sympy():
    script = """
import contextlib, sys
from backlit.cli.main import main
for command in ("--help", "parts", "show ucc3974", "simulate ucc3974 analog-dimming", "design ucc3974"):
    with contextlib.suppress(SystemExit):
        main(command.split())
    print("sympy" in sys.modules, "z3" in sys.modules, file=sys.stderr)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stderr.splitlines() == [*["False False"] * 4, "True False"]
