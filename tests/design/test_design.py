"""`backlit design`: the datasheets' examples, tolerances, limits and files."""

import json
import tomllib
from pathlib import Path

import pytest
import sympy
from conftest import PARTS

import backlit
from backlit.equations.series import SERIES, preferred
from backlit.equations.spread import extremes


def by_name(rows):
    return {each.name: each for each in rows}


def verdicts(part, **settings):
    return {each.id: each.verdict for each in backlit.design(part, settings=settings).checks}


def test_the_notebook_example_gives_the_datasheets_components():
    found = {each.name: each.value for each in backlit.design("ucc3972").components}
    printed = {"C_BALLAST": 22e-12, "C_RES": 0.1e-6, "L_BUCK": 150e-6, "C_FB": 33e-9, "C_MODE": 10e-6}
    assert found.items() >= (printed | {"R10": 2000, "R11": 1000}).items()


def test_the_tables_test_boards_come_back_from_their_own_figures():
    assert backlit.design("lx27901").board.items() >= {"R_C_R": 15e3, "C_C_R": 330e-12}.items()
    assert (
        backlit.design("uba2071").board.items() >= {"C_CF": 100e-12, "C_CT": 100e-9, "C_CPWM": 33e-9}.items()
    )
    board = backlit.design("ucc25710", settings={"F_SW_MIN": "30.5k", "F_SW_MAX": "300k"}).board
    assert (board["R_MIN"], board["R_MAX"]) == (100e3, 4.99e3)


def test_corners_cover_the_chip_and_the_components():
    blanking = by_name(backlit.design("ucc3972", settings={"C_TOLERANCE": "20%"}).figures)["T_SS"]
    expected = (8e-6 * (2.75 - 1.15) / 25e-6, 1, 12e-6 * (3.25 - 0.85) / 15e-6)
    assert (blanking.min, blanking.typ, blanking.max) == pytest.approx(expected)


def test_corners_keep_to_the_tables_ties():
    """On the test board with exact resistors, no chip is outside the F_MIN row, or far outside F_MAX."""
    settings = {"R_MIN": "100k", "R_MAX": "4.99k", "R_TOLERANCE": 0, "V_VCOTHLO": 0.95}
    figures = by_name(backlit.design("ucc25710", settings=settings).figures)
    assert (figures["F_SW_MIN"].min, figures["F_SW_MIN"].max) == pytest.approx((29.5e3, 31.5e3))
    assert (figures["F_SW_MAX"].min, figures["F_SW_MAX"].max) == pytest.approx((275e3, 320e3))


def test_a_peak_between_two_corners_is_found():
    x = sympy.Symbol("x")
    assert extremes(x * (1 - x), {"x": 0.1}, {"x": (0, 1)}, []) == (0, 0.25)


@pytest.mark.parametrize(
    ("value", "series", "rounding", "expected"),
    [
        (2.9e3, "E24", "nearest", 3e3),
        (9.2e-9, "E12", "nearest", 10e-9),
        (8.3, "E12", "up", 10),
        (0.99, "E6", "down", 0.68),
        (4.7e-6, "E3", "up", 4.7e-6),
        (5000, "E96", "nearest", 4990),
        (9.19, "E192", "nearest", 9.2),
        (500, "E48", "nearest", 511),
    ],
)
def test_preferred_values(value, series, rounding, expected):
    assert preferred(value, series, rounding) == expected
    assert len(SERIES[series]) == int(series[1:])


@pytest.mark.parametrize(
    ("part", "settings", "check", "limit"),
    [
        ("ucc25710", ["F_SW_MAX=500k"], "frequency-limit", "350 kHz"),
        ("ucc25710", ["F_SW_MIN=20k"], "R_MIN-range", "102 kΩ"),
        ("ucc25710", ["T_SS=1"], "C_SS-range", "250 nF"),
        ("ucc25710", ["V_OVLO=90"], "false-ov", "98 V"),
        ("ucc25710", ["V_OVLO=3"], "ov-level", "3.3 V"),
        ("ucc25710", ["V_IN_MIN=400"], "V_IN-order", "390 V"),
        ("ucc25710", ["L_GD=470u"], "gate-current", "25 mA"),
        ("ucc3972", ["F_RESONANT=100k", "L_PRIMARY=22u"], "sync-max", "160 kHz"),
        ("ucc3972", ["V_OPENLAMP=8"], "false-trip", "8.1 V"),
        ("ucc3972", ["V_BAT_MIN=6"], "detects", "10.5 V"),
        ("ucc3972", ["V_BAT_MAX=30"], "highest-supply", "25 V"),
        ("ucc3973", ["V_STRIKE=1900"], "strikes", "1809 V"),
        ("ucc1972", [], "sync-unlit", "145 kHz"),
        ("ucc3974", ["F_LFD=50"], "dimming-min", "100 Hz"),
        ("ucc3974", ["F_LFDSYNC=150"], "locks", "150 Hz"),
        ("lx27901", ["T_SOFTSTART=0.3"], "soft-start", "234.1 ms"),
        ("lx27901", ["T_SOFTSTART=0.15", "F_RESONANT=100k"], "soft-start", "127.8 ms"),
        ("lx27901", ["F_SYNC=500k"], "sync-max", "against 3"),
        ("lx27901", ["K_PEAK=1.57"], "false-over-current", "600 mA"),
        ("lx27901", ["V_STRAP=3.1"], "dimming-mode", "3 V"),
        ("uba2071", ["V_HV_MIN=320"], "not-stuck", "320 V"),
        ("uba2071", ["T_IGNITION=50m", "T_TIMEOUT=20m"], "ignites-in-time", "ms"),
        ("uba2071", ["V_HV_START=5"], "R3-exists", "en_start.R3"),
        ("uba2071a", ["V_VDD=13.5"], "supply", "14 V"),
    ],
)
def test_an_impossible_requirement_names_its_limit(cli, part, settings, check, limit):
    Path("board.toml").write_text("kept", encoding="utf-8")
    status, _, message = cli("design", part, "-o", "board.toml", *(f"--set={each}" for each in settings))
    assert status == 1
    assert any(line.startswith(f"fails {check}:") and limit in line for line in message.splitlines()), message
    assert Path("board.toml").read_text(encoding="utf-8") == "kept"


def test_a_limit_broken_only_at_a_corner_warns():
    # The trip is 6 V to 8 V times the divider, and the lit swing about 8.1 V.
    assert verdicts("ucc3973", V_OPENLAMP=9)["false-trip"] == "warning"
    assert verdicts("ucc3973", V_OPENLAMP=12)["false-trip"] == "pass"


def test_a_fixed_component_that_misses_a_requirement_warns():
    assert verdicts("ucc3972", C_MODE="4.7u")["T_SS-met"] == "warning"
    assert "T_SS-met" not in verdicts("ucc3972", C_MODE="9.1u")


@pytest.mark.parametrize("part", PARTS)
def test_the_template_gives_the_default_design_and_a_board(cli, part):
    Path("wanted.toml").write_text(cli("design", part, "--template")[1], encoding="utf-8")
    status, output, _ = cli("design", part, "wanted.toml", "-o", "board.toml", "--json")
    board = tomllib.loads(Path("board.toml").read_text(encoding="utf-8"))
    assert (status, board.pop("format")) == (0, 1)
    assert board == json.loads(output)["board"] == backlit.design(part).board
    sheet = backlit.load_part(part).datasheet
    assert board.keys() >= {name for name, row in sheet.board.items() if row.nominal is not None}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('V_LAMP = "375 V"', "", "missing V_LAMP (Lamp voltage, RMS)"),
        ('"375 V"', "-375", "V_LAMP must be above 0"),
        ('"375 V"', '"375 mA"', "V_LAMP: '375 mA' is in A"),
        ('"375 V"', "true", "is not a value"),
        ('"375 V"', "nan", "not a finite number"),
        ('"375 V"', "375 V", "not valid TOML"),
        ('"375 V"', "375\nv_lamp = 380", "given twice"),
        ("V_LAMP =", "V_LAMB =", "did you mean V_LAMP?"),
        ("format = 1", "format = 2", "format 2 is not known"),
        ("format = 1", "[lamp]", "is a table"),
        ("format = 1", "R7 = 100", "R7 is not a requirement"),
        ('"E96"', '"E97"', "unknown series"),
        ('"5%"', "5", "is not from 0 to 50%"),
    ],
)
def test_bad_requirements(cli, old, new, cause):
    text = backlit.requirements_template("ucc3972")
    assert old in text
    Path("wanted.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    status, output, message = cli("design", "ucc3972", "wanted.toml", "-o", "board.toml")
    assert (status, output, Path("board.toml").exists()) == (2, "", False)
    assert cause in message


def test_the_requirements_are_not_overwritten(cli):
    text = backlit.requirements_template("ucc3972")
    Path("wanted.toml").write_text(text, encoding="utf-8")
    assert cli("design", "ucc3972", "wanted.toml", "-o", "./wanted.toml")[0] == 2
    assert Path("wanted.toml").read_text(encoding="utf-8") == text
