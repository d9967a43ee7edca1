"""Every chip satisfies every range and tie exactly, and limits that admit no chip are refused."""

import itertools
from fractions import Fraction

import pytest
from conftest import PARTS
from library import SWITCH, always, demo, row

import backlit
from backlit.datasheet.intervals import evaluate

OFF = row("V_OFF", 0.5, 1.9)
GAP = row("V_GAP", 0.1, 0.2, equals="V_TH - V_OFF")


def assert_exact(space, chip):
    assert all(low <= chip[name] <= high for name, (low, high) in space.ranges.items())
    assert {tie.name: evaluate(tie.expr, chip) for tie in space.ties} == {
        tie.name: chip[tie.name] for tie in space.ties
    }


@pytest.mark.parametrize("name", PARTS)
def test_the_corners_of_the_bundled_ties(name):
    space = backlit.load_part(name).system().space
    space.require_consistent()
    for tie in space.ties:
        for chip in itertools.islice(space.corners(tie.members), 64):
            assert_exact(space, chip)


@pytest.mark.parametrize(
    "rows",
    [
        OFF + GAP + row("V_SUM", 3, 3, equals="V_TH + V_OFF"),
        OFF + row("V_GAP", 0.1, 0.1, equals="V_TH - V_OFF") + row("V_SUM", 4, 4, equals="V_TH + 2 * V_OFF"),
        OFF + GAP + row("V_LOW", 0, 2) + row("V_STEP", 0.1, 0.12, equals="V_GAP - V_LOW"),
        row("I_CHARGE", 1, 9, "uA") + row("T_RAMP", 0.7, 0.7, "ms", equals="1nF * V_TH / I_CHARGE"),
        OFF + GAP + row("K_RATIO", 0.93, 0.93, "", equals="V_OFF / V_TH"),
    ],
    ids=["shared members", "one point", "a tie of a tie", "a quotient", "a ratio and a difference"],
)
def test_all_ties_hold_at_once(rows):
    space = demo(SWITCH, rows).system().space
    assert (len(space.ties), space.warnings) == (rows.count("equals"), [])
    for chip in (*space.corners(list(space.ranges)), space.chip({"V_TH": Fraction(9)})):
        assert_exact(space, chip)


def test_a_tie_that_no_fraction_meets_takes_the_nearest():
    rows = row("K_SIDE", 1, 2, "") + row("K_AREA", 2, 2, "", equals="K_SIDE * K_SIDE")
    chip = demo(SWITCH, rows).system().space.corner()
    assert (float(chip["K_SIDE"]), chip["K_AREA"]) == (pytest.approx(2**0.5, rel=1e-14), 2)


@pytest.mark.parametrize("gap", [1.3 - 1.1, "0.19999999999999996"])
def test_settings_that_miss_by_a_rounding_are_refused(gap):
    part = demo(SWITCH, OFF + GAP)
    assert part.system({"V_TH": 1.3, "V_OFF": 1.1, "V_GAP": 0.2}).space.corner()["V_GAP"] == Fraction(1, 5)
    with pytest.raises(
        backlit.BacklitError, match=r"V_GAP follows from V_TH and V_OFF.*0\.19999999999999996"
    ):
        part.system({"V_TH": 1.3, "V_OFF": 1.1, "V_GAP": gap})


@pytest.mark.parametrize("settings", [{}, {"V_TH": 1.5}])
@pytest.mark.parametrize(
    ("rows", "named"),
    [
        (
            GAP + row("V_WIDE", 0.5, 0.6, equals="2 * V_TH - 2 * V_OFF"),
            r"V_GAP \(.*\) and V_WIDE \(.*\) contradict",
        ),
        (row("V_WIDE", 2, 3, equals="V_TH - V_OFF"), r"V_WIDE \(2 V to 3 V\) contradicts the limits of V_TH"),
    ],
)
def test_contradictory_rows_prove_nothing_but_still_run(rows, named, settings):
    part = demo(SWITCH, OFF + rows, always("follows", "OUT", "EN > p.V_TH"))
    with pytest.raises(backlit.BacklitError, match=named):
        backlit.prove(part, settings=settings)
    assert "V_WIDE" in part.system(settings).warnings[0]
