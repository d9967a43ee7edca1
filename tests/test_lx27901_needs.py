"""A user's claims about the LX27901's protection, and what their proofs rest on."""

import pytest

import backlit

pytestmark = pytest.mark.slow

TEST_BOARD = {"R_C_R": "15k", "C_C_R": "330p"}
OVER_VOLTAGE = "VIN > 10V and ENABLE > 2.1V and VSNS > 2.3V"


def decide(claim):
    (result,) = backlit.prove("lx27901", claims=[claim], settings=TEST_BOARD, jobs=1, timeout=240).results
    return result


def test_that_an_over_voltage_stops_aout_rests_on_an_assumption():
    """The datasheet promises only that FAULT falls. The reset and 513 clocks of 128.8 kHz take 4.2 ms."""
    result = decide(f"implies(held({OVER_VOLTAGE}, 5ms), not AOUT)")
    assert result.verdict == "proved"
    assert "faults-stop-drive" in result.assumptions
    assumed_limits = {"T_POR", "V_LLC_FROM", "V_EN", "V_DROPOUT", "K_OSC"}
    on_the_way = {"waits-for-a-band", "llc-law", "sync-law", "separate-counters", "holds-retrigger"}
    assert set(result.assumptions) <= {"faults-stop-drive", *assumed_limits, *on_the_way}
