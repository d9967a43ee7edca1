"""The LX27901's and UBA2071's means and balances, which proofs know only by their signs."""

import math
from pathlib import Path

import pytest
from bench import record
from pytest import approx

import backlit


@pytest.mark.parametrize("hertz", [192e3, 96e3])
@pytest.mark.parametrize(("mean", "lit"), [(1.03, False), (1.07, True)])
def test_uba2071_takes_the_mean_of_ifb_over_a_whole_cycle(hertz, mean, lit):
    arches = f'{{ shape = "rectified sine", from = 0, to = {mean * math.pi / 2}, frequency = {hertz} }}'
    Path("in.toml").write_text(f'until = "0.3 ms"\n[[step]]\ntime = 0\nIFB = {arches}')
    timeline = backlit.simulate("uba2071", "in.toml", settings={"C_CIFB": "470n"}).timeline
    assert ("lit" in [change.mode for change in timeline]) == lit


@pytest.mark.parametrize(("dim", "isns", "lit"), [(0, 0, False), (3, 0.421, True)])
def test_lx27901_acu_brite_takes_over_from_soft_start_as_dim_says(dim, isns, lit):
    run = record(
        f"time,FAULT_STRAP,DIM,ISNS 0,2,{dim},{isns} 0.002,,,", "lx27901", settings={"C_SST": "1.2n"}
    )
    assert bool(run.edges("AOUT", 1, after=0.0016)) == lit


def test_lx27901_acu_brite_makes_up_the_charge_that_a_slow_rise_lost():
    """DIM is high for 400 µs, and the current comes 100 µs late."""
    run = record(backlit.load_part("lx27901").scenarios["acu-brite"], "lx27901")
    assert run.width("LEDS_ON", after=0.0029) == approx(500e-6, rel=0.01)
