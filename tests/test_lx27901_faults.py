"""Faults planted in the LX27901 are refuted, by traces that show them at the pins."""

import pytest

import backlit

pytestmark = pytest.mark.slow

FAULTS, OSCILLATOR, DRIVE, REGULATION = (
    f"models/lx27901/{name}.py" for name in ("faults", "oscillator", "drive", "regulation")
)


def test_without_dead_time(refute):
    edit = DRIVE, "half.reached(p.T_DEAD)", "half.reached(p.T_DEAD / 2)"
    (run,) = refute("dead-time-kept", *edit, part="lx27901")
    edges = sorted(time for pin in ("AOUT", "BOUT") for level in (0, 1) for time in run.edges(pin, level))
    assert edges[-1] - edges[-2] < 250e-9


def test_bout_idling_low_in_synchronous_drive(refute):
    edit = DRIVE, "~b_on, b_on)", "b_on, b_on)"
    (run,) = refute("switches-never-overlap", *edit, part="lx27901")
    assert (run.rows[-1]["SYNC_DRIVE"], run.rows[-1]["AOUT"], run.rows[-1]["BOUT"]) == (1, 1, 0)


def test_trips_one_clock_late(refute):
    edit = FAULTS, "shown >= p.N_FAULT", "shown > p.N_FAULT"
    (run,) = refute("over-current-trips-no-later-than-256", *edit, part="lx27901")
    assert (run.rows[-1]["OC_COUNT"], run.rows[-1]["FAULT"]) == (256, 1)


def test_open_led_not_blanked(refute):
    edit = FAULTS, "counts=leds_on_now & timed_out", "counts=leds_on_now"
    (run,) = refute("open-led-is-blanked-at-start-up", *edit, part="lx27901")
    assert (run.rows[-1]["OPEN_COUNT"], run.rows[-1]["CLOCKS"] < 32767) == (1, True)


@pytest.mark.parametrize(
    ("requirement", "property_id", "edit"),
    [
        (
            "over-voltage-clamp",
            "over-voltage-pulls-comp-down",
            (REGULATION, "amplifier_less(p.I_CLAMP)", "amplifier_less(0)"),
        ),
        (
            "acu-discharge",
            "acu-brite-discharges-on-current",
            (REGULATION, "-p.K_PREAMP * magnitude(ISNS))", "-p.K_PREAMP * magnitude(ISNS) / 100)"),
        ),
        ("pwm-width", "pwm-width-follows-comp", (DRIVE, "share(comp) * (span", "(1 - share(comp)) * (span")),
        ("llc-frequency", "llc-frequency-follows-comp", (OSCILLATOR, "(1 - share(comp)) *", "share(comp) *")),
        (
            "soft-start-ramp",
            "soft-start-takes-its-time",
            (REGULATION, "soft_start, p.I_SSC", "soft_start, 1.02 * p.I_SSC"),
        ),
        ("under-voltage-ac", "under-voltage-is-held", (FAULTS, "time=2 * p.T_HALF", "time=p.T_HALF")),
    ],
    ids=[
        "idle-clamp",
        "slow-discharge",
        "inverted-width",
        "inverted-steering",
        "fast-soft-start",
        "short-peak-hold",
    ],
)
def test_a_wrong_law_breaks_a_property_of_its_requirement(refute, requirement, property_id, edit):
    assert requirement in backlit.load_part("lx27901").properties[property_id].requirements
    (run,) = refute(property_id, *edit, part="lx27901")
    assert run.rows[-1]["ACTIVE"] == 1
