"""Claims model-written from the datasheet alone, each verdict decided before it was run."""

import pytest

import backlit

# One worker runs them all, so that they are proved once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("second-reading-ucc25710")]

OFF = "not (GD1 or GD2 or LEDSW)"
# Past the worst release level of every comparator (7.5).
HEALTHY = "VCC > 10.2 and BLON > 1.7 and OV < 2.1 and UV > 2.9 and CL < 0.35 and TJ < 85"
NOT_LATCHED = "since(CL < 1.7, VCC < 8.2)"
# The slowest start is 13 ms + 250 nF × 4.4 V / 2 µA = 563 ms.
STARTED = f"{NOT_LATCHED} and held({HEALTHY}, 0.6)"

PROVED = {
    # 6 and 7.5
    "dead time": "implies(GD2, not within(GD1, 399e-9))",
    "GD2 leads after a fault": "implies(GD1, not since(not GD2, OV > 2.75))",
    "lockout": f"implies(VCC < 8.29, {OFF} and not VREF)",
    "no start below turn-on": "implies(since(VCC < 8.59, VCC < 8), not VREF)",
    "reference follows BLON": "implies(VCC > 10.11 and BLON > 1.61, VREF)",
    "ICOMP held low": "implies(forced(ICOMP) and ICOMP < 0.79, not (GD1 or GD2))",
    # 8.3.4
    "overvoltage hysteresis": f"implies(since(OV > 2.56 and VREF, OV > 2.75), {OFF})",
    "current limit hysteresis": f"implies(since(CL > 0.63 and VREF, CL > 1.01), {OFF})",
    "delay after any fault": f"implies(within(OV > 2.75 or CL > 1.01 or TJ > 186, 6.9e-3), {OFF})",
    "latch outlasts BLON": f"implies(since(VCC > 9.61, CL > 2.06 and VREF), {OFF})",
    "undervoltage ends a run": "implies(held(UV < 2.26, 0.56), within(not LEDSW, 0.56))",
    # 8.3.2
    "soft start begins": f"implies({NOT_LATCHED} and held({HEALTHY} and DIM > 1.81, 0.0131), LEDSW)",
    # 8.3.3
    "DIM high lights the string": f"implies({STARTED} and DIM > 1.81, LEDSW)",
    "DIM low darkens the string": f"implies({STARTED} and DIM < 1.19, not LEDSW)",
    "no pulse outlasts the slowest half period": "not held(GD1, 20e-6)",
    "GD1 never fires twice in a row": "count(GD1, GD2) <= 1",
}

REFUTED = {
    "dead time past its minimum": "implies(GD2, not within(GD1, 410e-9))",
    "lockout past its minimum": "implies(VCC < 8.35, not VREF)",
    "overvoltage short of its maximum": "implies(OV > 2.73, not LEDSW)",
    "delay past its minimum": "implies(within(OV > 2.75, 7.1e-3), not LEDSW)",
    "latch short of its maximum": "implies(since(VCC > 9.61, CL > 2.04 and VREF), not LEDSW)",
    "healthy inputs clear the latch": f"implies(held({HEALTHY} and DIM > 2, 0.6), LEDSW)",
    "undervoltage always stops": "implies(UV < 2, not LEDSW)",
    "gates stop with LEDSW": "implies(not LEDSW, not (GD1 or GD2))",
    "safe from shutdown at 140 degrees": (
        f"implies({NOT_LATCHED} and held({HEALTHY.replace('TJ < 85', 'TJ < 140')} and DIM > 2, 0.6), LEDSW)"
    ),
}

CLAIMS = PROVED | REFUTED


@pytest.fixture(scope="module")
def verdicts():
    results = backlit.prove("ucc25710", claims=list(CLAIMS.values())).results
    return {name: result.verdict for name, result in zip(CLAIMS, results, strict=True)}


@pytest.mark.parametrize("name", PROVED)
def test_true_claim_is_proved(verdicts, name):
    assert verdicts[name] == "proved", CLAIMS[name]


@pytest.mark.parametrize("name", REFUTED)
def test_false_claim_is_refuted(verdicts, name):
    assert verdicts[name] == "refuted", CLAIMS[name]
