"""The model on a bench, against SLUSAD7B: table 7.5 at its test conditions, and the printed equations."""

import math

import pytest
from bench import record
from pytest import approx

import backlit
from backlit.datasheet.space import Space

corners = pytest.mark.parametrize("corner", ["min", "typ", "max"])
TABLE_BOARD = {"R_MIN": "100k", "R_MAX": "4.99k"}


def with_icomp(volts, **options):
    """ICOMP is held at `volts` from 49 ms, by when every chip has finished soft start."""
    return record(f"time,ICOMP 0,0 0.049,{volts} 0.0505,", **{"settings": TABLE_BOARD} | options)


def test_every_printed_value_is_some_chips():
    sheet = backlit.load_part("ucc25710").datasheet
    for name, row in sheet.parameters.items():
        for value in {row.min, row.typ, row.max} - {None}:
            space = Space(sheet, {name: value})
            assert (space.warnings, space.corner()[name]) == ([], approx(value, rel=1e-6, abs=0)), name


def test_one_chip_has_every_typical_value():
    sheet = backlit.load_part("ucc25710").datasheet
    typical = {name: row.typ for name, row in sheet.parameters.items() if row.typ is not None}
    del typical["V_VCCHYS"]  # Printed as 0.35 V, between thresholds that are printed 0.3 V apart.
    space = Space(sheet, typical)
    assert space.warnings == []
    assert {name: space.corner()[name] for name in typical} == approx(typical, rel=1e-6, abs=0)


@corners
def test_f_min(corner):
    assert 29.5e3 <= round(with_icomp(5, corner=corner).frequency("GD1", 0.0495), 3) <= 31.5e3


@corners
def test_f_max(corner):
    assert 275e3 <= with_icomp(0.95, corner=corner).frequency("GD1", 0.0495) <= 320e3


@pytest.mark.parametrize(("corner", "nanoseconds"), [("min", 400), ("typ", 500), ("max", 600)])
def test_t_dt(corner, nanoseconds):
    run = with_icomp(3, corner=corner)
    for falling, rising in (("GD1", "GD2"), ("GD2", "GD1")):
        fall = run.edges(falling, 0, 0.0495)[0]
        assert run.edges(rising, 1, fall)[0] - fall == approx(nanoseconds * 1e-9)


@pytest.mark.parametrize(("corner", "nanoseconds"), [("min", -50), ("typ", 0), ("max", 50)])
def test_t_match(corner, nanoseconds):
    run = with_icomp(3, corner=corner)
    assert run.width("GD1", 0.0495) - run.width("GD2", 0.0495) == approx(nanoseconds * 1e-9, abs=1e-12)


@pytest.mark.parametrize(("corner", "milliseconds"), [("min", 7), ("typ", 10), ("max", 13)])
def test_t_rstdly(corner, milliseconds):
    run = record("time,VCC 0,8 0.002,12 0.016,", corner=corner)
    assert run.edges("LEDSW", 1)[0] - 0.002 == approx(milliseconds * 1e-3)


@corners
def test_t_dadj(corner):
    run = record(
        "time,DTY,ICOMP,DIM 0,2.6,0,3 0.049,,4, 0.050,,,0 0.051,,,",
        corner=corner,
        settings={"C_DADJ": "2.2n"},
    )
    assert 225e-6 <= round(run.starts_falling("DSR", 0.050) - 0.050, 12) <= 330e-6


@pytest.mark.parametrize(("microseconds", "microamperes"), [(225, 25), (275, 20), (330, 16)])
def test_t_dadj_and_i_dadjch_are_both_as_printed(microseconds, microamperes):
    chip = {"C_DADJ": "2.2n", "T_DADJ": f"{microseconds}u", "I_DADJCH": f"{microamperes}u"}
    run = record("time,DTY,ICOMP,DIM 0,2.6,0,3 0.029,,4, 0.030,,,0 0.031,,,", settings=chip)
    assert run.starts_falling("DSR", 0.030) - 0.030 == approx(microseconds * 1e-6)
    assert run.slope("DADJ", 0.030, 0.0302) * 2.2e-9 == approx(microamperes * 1e-6)


@pytest.mark.parametrize(
    ("volts", "r_min", "r_max"), [(1, 100e3, 4990), (2.5, 30e3, 12e3), (3.9, 9530, 53600)]
)
def test_frequency_follows_equation_9(volts, r_min, r_max):
    run = with_icomp(volts, settings={"R_MIN": r_min, "R_MAX": r_max})
    assert run.frequency("GD2", 0.0495) == approx((0.15 / r_min + (4 - volts) / (r_max * 45.2)) / 49.2e-12)


def test_dsr_and_ss_each_take_over_the_oscillator():
    at_2_volts = (0.15 / 100e3 + 2 / (4990 * 45.2)) / 49.2e-12
    assert record("time,ICOMP,DSR 0,0,2 0.03,5, 0.031,,").frequency("GD1", 0.0301) == approx(at_2_volts)
    # 2.5 µA into 10 nF puts SS at 2 V, 8 ms into soft start.
    soft = record("time,ICOMP,DSR 0,0,5 0.01798,5, 0.01802,,")
    assert soft.frequency("GD1", 0.01799) == approx(at_2_volts, rel=0.005)


def test_soft_start_length():
    timeline = backlit.simulate("ucc25710", "thermal", until=0.02, settings={"C_SS": "4.7n"}).timeline
    times = {change.mode: change.time for change in timeline}
    assert times["running"] - times["soft_start"] == approx(4.7e-9 * 4.15 / 2.5e-6)


@pytest.mark.parametrize(
    ("cs", "cref", "microamperes"),
    [(1.55, 1.65, 51), (1.75, 1.65, -51), (0.65, 1.65, 150), (2.65, 1.65, -245), (0.4, 0, 51), (2.9, 5, -51)],
)
def test_amplifier_current(cs, cref, microamperes):
    run = record(f"time,DSR,ICOMP,CS,CREF 0,0,2.5,{cs},{cref} 0.03,,z,, 0.03005,,,,")
    assert run.slope("ICOMP", 0.03, 0.03005) * 10e-9 == approx(microamperes * 1e-6)


def test_amplifier_connects_2_4_microseconds_after_dim():
    run = record("time,DSR,ICOMP,DIM 0,0,2,0 0.03,,z, 0.031,,,3 0.03101,,,")
    assert run.at("ICOMP", 0.0310024) == 2
    assert run.at("ICOMP", 0.03101) == approx(2 + 150e-6 / 10e-9 * 7.6e-6)


def test_dsr_slews_at_44_microamperes_and_clamps_above_icomp():
    run = record("time,ICOMP,DIM 0,0,0 0.029,3, 0.030,,3 0.0302,,0 0.0306,,")
    assert run.slope("DSR", 0.03, 0.03005) == approx(44e-6 / 1e-9)
    assert run.at("DSR", 0.0302) == approx(3.7)
    falls = run.starts_falling("DSR", 0.0302)
    assert run.slope("DSR", falls, falls + 50e-6) == approx(-44e-6 / 1e-9)
    assert run.rows[-1]["DSR"] == 0


def test_dsr_resistor_shortens_the_wait_for_the_gates():
    run = record("time,ICOMP,DIM 0,0,0 0.029,3, 0.030,,3 0.0301,,", settings={"R_DSR": "15k"})
    assert run.edges("GD2", 1)[0] - 0.030 == approx((0.9 - 44e-6 * 15e3) * 1e-9 / 44e-6)


def test_type_ii_network_follows_its_step_response():
    run = record(
        "time,DSR,ICOMP,CS,CREF 0,0,1,1.63,1.65 0.03,,z,, 0.0306,,,,",
        settings={"C_ICOMP": "1n", "R_Z": "47k", "C_Z": "10n"},
    )
    current, total, tau = 510e-6 * 0.02, 11e-9, 47e3 * 1e-9 * 10e-9 / 11e-9
    for time in (20e-6, 100e-6, 500e-6):
        expected = 1 + current * time / total + current * 47e3 * (10 / 11) ** 2 * (1 - math.exp(-time / tau))
        assert run.at("ICOMP", 0.03 + time) == approx(expected, abs=2e-3)


def test_dty_decays_through_40_kilohms():
    run = record("time,ICOMP,DTY,DIM 0,0,0.1,0 0.03,,z, 0.06,,,")
    assert run.at("DTY", 0.05) == approx(2.6 - 2.5 * math.exp(-0.02 / (40e3 * 0.47e-6)), abs=1e-3)


def test_dty_averages_by_equation_13(tmp_path):
    scenario = tmp_path / "pwm.toml"
    scenario.write_text(
        'until = 0.12\n[[step]]\ntime = 0\nICOMP = 0\nDIM = {high=3, low=0, frequency="2k", duty="30%"}'
    )
    run = record(scenario, settings={"C_DTY": "0.22u"})
    samples = [run.at("DTY", 0.119 + n * 1e-5) for n in range(100)]
    assert sum(samples) / 100 == approx(0.1 + 2.5 * (1 - 0.3), abs=2e-3)


@pytest.mark.parametrize(
    ("row", "microamperes", "vref"),
    [("8,3,0", 160, 0), ("12,0,0", 240, 0), ("12,3,2.2", 600, 5), ("12,3,0", 1400, 5)],
)
def test_supply_current_and_reference(row, microamperes, vref):
    last = record(f"time,VCC,BLON,CL 0,{row} 0.001,,,").rows[-1]
    assert (last["ICC"], last["VREF_LEVEL"]) == (approx(microamperes * 1e-6), vref)


# Soft start takes 10 nF × 4.15 V / 2.5 µA = 16.6 ms, after a delay of 10 ms.
START = [(0, "reset_delay"), (10, "soft_start"), (26.6, "running")]
RESTART = [*START, (30, "fault"), (38, "reset_delay"), (48, "soft_start"), (64.6, "running")]
TIMELINES = {
    "start-up": [(0, "off"), (2.325, "disabled"), (5, "reset_delay"), (15, "soft_start"), (31.6, "running")],
    "dimming": START,
    "over-voltage": RESTART,
    "current-limit": RESTART,
    "thermal": RESTART,
    "under-voltage": [
        *START,
        (30, "reset_delay"),
        (40, "soft_start"),
        (56.6, "reset_delay"),
        (66.6, "soft_start"),
        (83.2, "running"),
    ],
    "latch-off": [
        *START,
        (30, "latched"),
        (54, "off"),
        (58, "reset_delay"),
        (68, "soft_start"),
        (84.6, "running"),
    ],
    "brown-out": [*START, (33.5, "off"), (39.95, "reset_delay"), (49.95, "soft_start"), (66.55, "running")],
}


@pytest.mark.parametrize("scenario", TIMELINES)
def test_bundled_scenario(scenario):
    timeline = backlit.simulate("ucc25710", scenario, settings={"R_MAX": "53.6k"}).timeline
    assert [(round(change.time * 1e3, 4), change.mode) for change in timeline] == TIMELINES[scenario]


@pytest.mark.parametrize(
    ("reading", "rows", "modes"),
    [
        ("fault-restart-delay=immediate", "OV 0,3 0.001,2", ["fault", "soft_start"]),
        ("latch-without-blon=armed", "BLON,CL 0,0,0 0.001,,3", ["disabled", "latched"]),
        ("latch-without-blon=holds", "BLON,CL 0,0,0 0.001,,3", ["disabled"]),
        ("latch-without-blon=holds", "BLON,CL 0,3,3 0.001,0,0", ["latched"]),
        ("latch-without-blon=clears", "BLON,CL 0,3,3 0.001,0,0", ["latched", "disabled"]),
        ("comparators-without-vref=live", "BLON,OV 0,0,3 0.001,,2.5 0.002,3,", ["disabled", "fault"]),
        (
            "comparators-without-vref=cleared",
            "BLON,OV 0,0,3 0.001,,2.5 0.002,3,",
            ["disabled", "reset_delay"],
        ),
        ("uv-while-dimmed=masked", "ICOMP,DIM,UV 0,0,0,2 0.03,,,", ["reset_delay", "soft_start", "running"]),
    ],
)
def test_reading(reading, rows, modes, tmp_path):
    (tmp_path / "in.csv").write_text("\n".join(f"time,{rows}".split()))
    run = backlit.simulate("ucc25710", "in.csv", readings=dict([reading.split("=")]))
    assert [change.mode for change in run.timeline] == modes


@pytest.mark.parametrize(("choice", "first"), [("gd2", "GD2"), ("resumes", "GD1")])
def test_first_gate_after_a_pause(choice, first):
    # The pause comes in GD2's first pulse, and the run ends within the next.
    rows = "time,DSR,ICOMP 0,5,0 0.03,,5 0.030005,,0 0.0301,,5 0.03011,,"
    run = record(rows, readings={"burst-edges-unstated": choice})
    assert [gate for gate in ("GD1", "GD2") if run.edges(gate, 1, 0.03005)] == [first]


def test_a_pulse_that_is_cut_as_it_begins_does_not_use_up_its_turn():
    # By equation 8 a cycle at 60 kΩ is 19.68 µs, so the pause comes just as GD2's second pulse is due.
    rows = "time,DSR,ICOMP 0,5,0 0.03,,5 0.03001968,,0 0.0301,,5 0.030104,,"
    run = record(rows, settings={"R_MIN": "60k"}, readings={"burst-edges-unstated": "resumes"})
    assert run.edges("GD1", 0, 0.03) == approx([0.03001968 - 500e-9], abs=1e-13)
    assert [gate for gate in ("GD1", "GD2") if run.edges(gate, 1, 0.03005)] == ["GD2"]


@pytest.mark.parametrize(("choice", "volts"), [("clamped", 0.5), ("free", 4.85)])
def test_icomp_two_milliseconds_into_soft_start(choice, volts):
    run = record("time,BLON 0,3 0.012,", readings={"icomp-after-a-fault": choice})
    assert run.rows[-1]["ICOMP"] == approx(volts)
