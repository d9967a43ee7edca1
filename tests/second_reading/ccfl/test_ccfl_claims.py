"""Claims model-written from the datasheets alone, each verdict decided before it was run."""

from functools import cache

import pytest
from conftest import DEEP

import backlit

pytestmark = pytest.mark.slow


def tank(drop, depth, shortest, longest):
    """A square wave in the synchronizable range, from the rail to past `depth` below it."""
    dip, zero = f"{drop} > {depth}", f"{drop} < 0.29"
    return (
        f"({dip} or {zero}) and not held({dip}, {longest}) and not held({zero}, {longest})"
        f" and not (rose({dip}) and within(fell({dip}), {shortest}))"
        f" and not (fell({dip}) and within(rose({dip}), {shortest}))"
    )


def single_claims():
    def dips(number):
        armed = "held(VDD > 4.41 and MODE > 3.26, 1us)"
        steady = tank("VBAT - BUCK", 8.01, "3.2us", "6us")
        return f"count(VBAT - BUCK > 8.01, not ({armed} and {steady})) >= {number}"

    def runs(history):
        demand = "VDD > 4.41 and MODE > 1.16 and FB < 1 and not forced(COMP)"
        present = f"held({demand} and VBAT - BUCK < 0.29, 60us)"
        return f"implies(since({history}, VDD < 3) and {present}, within(OUT, 50us))"

    def waits(time):
        return f"implies(since(not forced(MODE), VDD < 3) and within(VDD < 3, {time}), not OUT)"

    proved = {
        "lockout": "implies(VDD < 3.29, not OUT)",
        "no start below turn-on": "implies(since(VDD < 3.59, VDD < 3), not OUT)",
        "MODE low": "implies(MODE < 0.84, not OUT)",
        # 100 nF × 0.85 V / 25 µA = 3.4 ms.
        "start delay": waits("3.39ms"),
        "FB high": "implies(held(FB > 2 and not forced(COMP), 100us), not OUT)",
        # The eighth dip, because the seventh cycle may have to end first.
        "open lamp latches": f"implies(since(VDD > 4.31, {dips(8)}), not OUT)",
        "shallow dips never latch": runs("VBAT - BUCK < 5.99"),
        "blanking": runs("MODE < 2.74"),
    }
    refuted = {
        "lockout past its minimum": "implies(VDD < 3.35, not OUT)",
        "start delay past its minimum": waits("3.45ms"),
        "six dips latch": f"implies(since(VDD > 4.31, {dips(6)}), not OUT)",
        "MODE low past its minimum": "implies(MODE < 0.9, not OUT)",
    }
    return proved, refuted


def dual_claims():
    off = "not (OUT1 or OUT2)"
    demand = "VIN > 4.41 and MODE > 1.16 and FB1 < 1 and not forced(COMP1) and VIN - BUCK1 < 1"
    unlatched = "since(VIN - BUCK1 < 6.89 and VIN - BUCK2 < 6.89, VIN < 3)"
    digital = "since(LFDSYNC > 2.26 and VIN > 4.41, MODE < 3.79) and MODE > 4.11"
    analog = "since(LFDSYNC < 0.3, MODE < 3.79)"

    def latches(number):
        armed = "held(VIN > 4.41 and MODE > 3.26, 1us)"
        steady = tank("VIN - BUCK1", 8.61, "2.3us", "8us")
        dips = f"count(VIN - BUCK1 > 8.61, not ({armed} and {steady}))"
        return f"implies(since(VIN > 4.37, {dips} >= {number}), {off})"

    def runs(history, present):
        return f"implies({history} and held({demand} and {present}, 80us), within(OUT1, 70us))"

    def waits(time):
        return f"implies(since(not forced(MODE), VIN < 3) and within(VIN < 3, {time}), {off})"

    proved = {
        "lockout": f"implies(VIN < 3.39, {off})",
        "MODE low": f"implies(MODE < 0.84, {off})",
        # 100 nF × 0.85 V / 6.8 µA = 12.5 ms.
        "start delay": waits("12.4ms"),
        "one open lamp latches both channels": latches(16),
        "no dimming below its threshold": runs(unlatched, "MODE < 3.79"),
        "digital DIM low": f"implies({digital} and DIM < 0.3, {off})",
        "no start below turn-on": f"implies(since(VIN < 3.59, VIN < 3), {off})",
        "FB high": "implies(held(FB2 > 2 and not forced(COMP2), 100us), not OUT2)",
        "digital DIM high": runs(unlatched, f"{digital} and DIM > 2.5"),
    }
    refuted = {
        "lockout past its minimum": f"implies(VIN < 3.45, {off})",
        "start delay past its minimum": waits("12.6ms"),
        "fifteen dips latch": latches(15),
        "MODE low past its minimum": f"implies(MODE < 0.9, {off})",
        "analog DIM low is off": f"implies({analog} and MODE > 4.11 and DIM < 0.49, {off})",
    }
    return proved, refuted


# Each of these can take as long as all the rest, so they run only with BACKLIT_DEEP.
SLOW = {"six dips latch", "one open lamp latches both channels", "digital DIM high"}
CLAIMS = {
    part: [{name: claim for name, claim in group.items() if DEEP or name not in SLOW} for group in groups]
    for part, groups in (("ucc3973", single_claims()), ("ucc3974", dual_claims()))
}
BOARDS = {
    "ucc3973": {"C_MODE": "100n"},
    "ucc3974": {"C_MODE": "100n", "R_C": "400k", "R_D": "20k", "C_LFD": "10n"},
}


@cache
def verdicts(part):
    proved, refuted = CLAIMS[part]
    claims = proved | refuted
    results = backlit.prove(part, claims=list(claims.values()), settings=BOARDS[part]).results
    return {name: result.verdict for name, result in zip(claims, results, strict=True)}


@pytest.mark.parametrize(
    ("part", "name", "expected"),
    [
        pytest.param(part, name, expected, marks=pytest.mark.xdist_group(f"second-reading-{part}"))
        for part, groups in CLAIMS.items()
        for expected, names in zip(("proved", "refuted"), groups, strict=True)
        for name in names
    ],
)
def test_claim(part, name, expected):
    assert verdicts(part)[name] == expected
