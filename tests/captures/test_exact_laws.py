"""Slopes, widths, periods and scaled times are stated to 0.01 %, and judged as finely as a capture allows."""

import numpy as np
import pytest
from conftest import ROOT
from scope import sampled, save, simulated

import backlit

BOARD = {"C_SS": "10n", "C_COMP": "10n"}
STIMULUS = "time,EN,SET\n0,0,2\n0.001,5,3\n0.004,,1.2\n0.007,0,4.5\n0.00705,5,\n0.009,,"
OPTIONS = {"settings": BOARD, "holds": {"COMP": "z"}}
PINS = "EN SET SS COMP GATE READY"


@pytest.fixture(scope="module")
def pulser():
    return backlit.load_part("pulser", ROOT / "tests" / "pulser")


def view(part, pins=PINS, interval=0.5e-6, noise=0.002, **chip):
    _, columns = simulated(part, STIMULUS, settings=BOARD | chip)
    return save(sampled(part, columns, pins, 0, interval, 20_000, noise))


@pytest.mark.parametrize(
    ("chip", "broken"),
    [
        ({"I_SS": "7u"}, "ramps"),
        ({"I_SS": "14u"}, "ramps"),
        ({"V_READY": 3}, "is-ready-in-time"),
        ({"V_READY": 4.9}, "is-ready-in-time"),
        ({"GM": "6u"}, "integrates"),
        ({"GM": "15u"}, "integrates"),
        ({"VCO_GAIN": "8k"}, "pulse-width"),
        ({"VCO_GAIN": "12k"}, "pulse-width"),
        ({"T_OFF": "15u"}, "cycle"),
        ({"T_OFF": "25u"}, "cycle"),
    ],
)
def test_a_law_that_is_off_is_a_violation(pulser, chip, broken):
    assert backlit.check(pulser, view(pulser, **chip), **OPTIONS).violations[0].property == broken


@pytest.mark.parametrize("corner", ["min", "max"])
@pytest.mark.parametrize(("interval", "noise"), [(0.5e-6, 0.001), (3e-6, 0.02), (170e-6, 0.004)])
def test_a_sound_chip_is_no_violation_however_it_is_sampled(pulser, corner, interval, noise):
    _, columns = simulated(pulser, STIMULUS, settings=BOARD, corner=corner)
    capture = save(sampled(pulser, columns, PINS, 0, interval, 20_000, noise))
    assert backlit.check(pulser, capture, **OPTIONS).violations == []


def test_a_simulator_s_own_rows_conform_and_narrow_the_chip(pulser):
    _, columns = simulated(pulser, STIMULUS, settings=BOARD | {"T_OFF": "19.5u"})
    result = backlit.check(pulser, save(columns), **OPTIONS)
    assert (result.verdict, result.not_checked) == ("conforms", {})
    low, high = result.narrowed["T_OFF"]
    assert 19e-6 < low <= 19.5e-6 <= high < 20e-6


def test_a_width_is_judged_against_the_clamps_of_a_pin_that_was_not_probed(pulser):
    assert backlit.check(pulser, view(pulser, "GATE"), **OPTIONS).verdict == "conforms"
    found = backlit.check(pulser, view(pulser, "GATE", VCO_GAIN="7k"), **OPTIONS).violations
    assert [each.property for each in found] == ["pulse-width"]


def test_a_slope_that_cannot_be_judged_is_not_called_checked(pulser):
    result = backlit.check(pulser, view(pulser, GM="6u"), settings=BOARD)
    assert (result.violations, result.not_checked) == ([], {"amplifier": "it needs COMP=z"})


def ramp(levels):
    times = np.linspace(0, 4e-3, 2001)
    return save({"time": times, "SS": levels(times)})


def test_a_ramp_that_its_limit_empties_between_two_samples_is_no_violation(pulser):
    options = {"settings": BOARD, "holds": {"EN": 5}}
    assert backlit.check(pulser, ramp(lambda t: 1000 * (t % 1.5e-3)), **options).verdict == "conforms"
    assert backlit.check(pulser, ramp(lambda t: 500 * (t % 1.5e-3)), **options).verdict == "violates"


def test_a_ramp_that_was_resampled_from_sparse_rows_is_no_violation(pulser):
    stairs = ramp(lambda t: 0.2 + 1000 * (t - t % 1.5e-3))
    assert backlit.check(pulser, stairs, settings=BOARD, holds={"EN": 5}).violations == []
