"""`backlit solve`. Expected values are the datasheets' own, or worked out here in plain Python."""

import json
from functools import partial
from math import log, pi, sqrt
from pathlib import Path

import pytest
from conftest import EFFORT, MODELS
from hypothesis import given, settings
from hypothesis import strategies as st

import backlit
from backlit.equations.numeric import names_in
from backlit.equations.scope import Scope
from backlit.equations.solving import physical_roots

EN = "R2=1M R3=5k6 R4=1M"


@pytest.mark.parametrize(
    ("command", "expected", "unit"),
    [
        ("ucc25710 eq6 --for C_SS T_SS=10ms V_ICOMP_REG=3", 2.5e-6 * 0.01 / 2.1, "F"),
        ("ucc25710 eq6 --for C_SS T_SS=10ms V_ICOMP_REG=3 I_SS=3u", 3e-6 * 0.01 / 2.1, "F"),
        ("ucc25710 eq6 --for C_SS T_SS=10ms V_ICOMP_REG=3 --corner min", 2e-6 * 0.01 / 2.2, "F"),
        ("ucc25710 9 --for f_sw r_min=100k r_max=4.99kΩ v_icomp=5", 0.15 / 1e5 / 49.2e-12, "Hz"),
        ("ucc25710 eq9 --for V_ICOMP R_MIN=100k R_MAX=4k99 F_SW=120k", 4 - 4.404e-6 * 4990 * 45.2, "V"),
        ("ucc25710 eq16 --for V_OVLO R_OV1=1M R_OV2=20k V_D=0.7", 2.6 * 51 + 0.7, "V"),
        ("ucc3972 eq2 --for V_LAMP V_SEC=5 V_CB=4", 3, "V"),
        ("ucc3972 eq3 --for N F_RESONANT=50k L_PRIMARY=44u C_RES=0.1u C_BALLAST=22p",
         sqrt((1 / (44e-6 * (2 * pi * 50e3) ** 2) - 1e-7) / 22e-12), ""),
        ("ucc3972 eq8 --for T_ON T=10u V_BAT=22 V_BUCK=16.5 V_D=0", 2.5e-6, "s"),
        ("ucc3972 eq14 --for Q F_FILTER=15k L_BUCK=150u R_FILTER=20", 20 / (2 * pi * 2.25), ""),
        ("ucc3972 eq14 --for Q F_FILTER=15k L_BUCK=150u R_FILTER=20 --printed", 2 * pi * 2.25 / 20, ""),
        ("ucc3973 eq16b --for R11 R10=2k V_CLAMP=13.5", 1000, "Ω"),
        ("ucc3972 eq17 --for C_MODE T_SS=1", 10e-6, "F"),
        ("ucc3972 eq18 --for V_OPENLAMP R10=2k R11=1k", 10.5, "V"),
        ("ucc3972 supply --for I_SUPPLY Q_GATE=11nC T=10us I_DD=1.5mA", 2.6e-3, "A"),
        ("ucc3974 eq1 --for T_C R_C=400k C_LFD=10n", 4e-3 * log(3.7 / 1.2), "s"),
        ("ucc3974 blanking --for T_SS C_MODE=1u", 0.4, "s"),
        ("lx27901 frequency --for R_C_R F_SW=140k C_C_R=330p", 15e3, "Ω"),
        ("lx27901 span --for K_SPAN R_C_R=15k", log(4.75 / 2.75) / log(7.75 / 5.75), ""),
        ("lx27901 protected-duty --for D_PROTECTED F_SW=140k F_DIM=200", (256 / 140e3 - 50e-6) * 200, ""),
        ("lx27901 junction --for T_A T_J=0 P_D=0.27", -82.2 * 0.27, "°C"),
        (f"uba2071 en_start --for V_HV {EN} --printed", (2 + 1000 / 5.6) * 1.7, "V"),
        (f"uba2071 en_ignite --for V_CBLOCK {EN} V_HV=400", (2 + 1000 / 5.6) * 2.76 - 400 + 5, "V"),
        ("uba2071 duty --for V_PWMA D_PWM=50%", 2, "V"),
        ("uba2071 lowest --for C_CF F_SW_MIN=10k", 400e-12, "F"),
    ],
)  # fmt: skip
def test_value(cli, command, expected, unit):
    status, output, _ = cli("solve", *command.split(), "--json")
    result = json.loads(output)
    assert (status, result["value"], result["unit"]) == (0, pytest.approx(expected, rel=1e-9, abs=0), unit)


def test_both_physical_roots_are_given():
    values = {"C_DADJ": "100p", "T_RISE": "100u", "F_DIM": 300}
    found = backlit.solve("ucc25710", "eq14", "DIM_DMIN", values)
    roots = [found.value, *found.other_roots]
    capacitors = [20e-6 * (sqrt(d * 100e-6 / 300) - d / 300) / ((1 - d) * 2.5 + 0.1) for d in roots]
    assert capacitors == pytest.approx([100e-12] * 2, abs=0, rel=1e-9)
    assert roots[0] < roots[1] / 2


def test_a_board_file_gives_the_components():
    Path("board.toml").write_text('R_D = "20k"\nC_LFD = "10n"\n', encoding="utf-8")
    assert backlit.solve("ucc3974", "eq2", "T_D", {}, board="board.toml").value == pytest.approx(
        2e-4 * log(6)
    )


def test_warnings(cli):
    _, _, message = cli(
        "solve", "ucc3972", "eq14", "--for", "Q", "F_FILTER=15k", "L_BUCK=150u", "R_FILTER=20"
    )
    assert "the printed form" in message
    assert "0.7069" in message
    assert "outside 9.53 kΩ to 102 kΩ" in cli("solve", "ucc25710", "eq8", "--for", "R_MIN", "F_SW_MIN=25k")[2]


@pytest.mark.parametrize(
    ("command", "status", "cause"),
    [
        (
            "ucc25710 eq14 --for C_DADJ DIM_DMIN=1% F_DIM=300 T_RISE=20u",
            1,
            "-58.36 pF, but C_DADJ must be above 0",
        ),
        ("ucc25710 eq9 --for V_ICOMP R_MIN=100k R_MAX=4k99 F_SW=340k", 1, "only for V_ICOMP >= V_VCOTHLO"),
        ("ucc25710 eq9 --for R_MAX R_MIN=100k V_ICOMP=5 F_SW=100k", 1, "no real value"),
        ("ucc25710 eq16 --for R_OV2 R_OV1=1M V_OVLO=2.6 V_D=0", 1, "no real value"),
        ("ucc25710 eq13 --for D_DIM V_DTY=3", 1, "from 0 to 1"),
        ("ucc3972 eq2 --for V_CB V_SEC=300 V_LAMP=375", 1, "no real value"),
        ("uba2071 duty --for V_PWMA D_PWM=1", 1, "a whole range"),
        ("ucc3974 eq1 --for T_C R_C=400k", 2, "also needs NAME=VALUE for: C_T"),
        ("ucc3974 eq1 --for T_C R_C=-4k C_T=1n", 2, "R_C must be above 0"),
        ("ucc3974 eq1 --for T_C R_C=4uF C_T=1n", 2, "is in F, but a value in Ω"),
        ("ucc3974 eq1 --for T_C R_C=4,700 C_T=1n", 2, "ambiguous"),
        ("ucc3974 eq1 --for T_C R_C=__import__('os') C_T=1n", 2, "is not a value"),
        ("ucc3974 eq1 --for T_C R_C=1k R_C=2k C_T=1n", 2, "given twice"),
        ("ucc3974 eq1 --for T_C R_C=1k C_LFD=2n C_T=1n", 2, "given twice"),
        ("ucc3974 eq1 --for T_C T_C=1 R_C=1k C_T=1n", 2, "leave out its value"),
        ("ucc3974 eq1 --for T_C R_CC=1k C_T=1n", 2, "did you mean R_C?"),
        ("ucc3974 eq1 --for T_C R_C", 2, "write NAME=VALUE"),
        ("ucc3972 eq16 --for V_CLAMP", 2, "did you mean eq16"),
        ("ucc3974 duty --for D_LFD --printed", 2, "does not print duty"),
    ],
)
def test_refusal(cli, command, status, cause):
    found, output, message = cli("solve", *command.split())
    assert (found, output) == (status, "")
    assert cause in message


@pytest.mark.parametrize("part", MODELS)
def test_forwards_and_backwards(part):
    """Each equation gives its subject from values near the example, and then every other symbol back."""
    scope = Scope(backlit.load_part(part))
    forms = [(each, scope.used(each)) for each in scope.book.equations.values()]
    solved = set()

    @settings(max_examples=2 * EFFORT)
    @given(st.randoms(use_true_random=True))
    def round_trip(random):
        point = {name: value * random.uniform(0.97, 1) for name, value in scope.example.items()}
        for equation, relation in forms:
            forwards = partial(physical_roots, scope, equation, relation, equation.subject)
            there = point | {equation.subject: forwards(point)[0]}
            for name in names_in(relation.difference):
                try:
                    roots = physical_roots(scope, equation, relation, name, there)
                except backlit.NoSolution:
                    # Only a symbol with no effect here, as behind a clamp, may fail to come back.
                    assert name != equation.subject
                    assert forwards(point | {name: 0.99 * point[name] or 1}) == pytest.approx(
                        forwards(point), rel=1e-9, abs=0
                    )
                else:
                    assert pytest.approx(there[name], rel=1e-6, abs=0) in roots, (equation.id, name)
                    solved.add(equation.id)

    round_trip()
    assert solved == set(scope.book.equations)
