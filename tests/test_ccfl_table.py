"""The UCC3972/3 and UCC3974 on a bench, against their tables and equations."""

import math
from pathlib import Path

import pytest
from bench import record
from pytest import approx

import backlit
from backlit.datasheet.space import Space

corners = pytest.mark.parametrize("corner", ["min", "typ", "max"])
GRADES = [part.name for part in backlit.list_parts() if part.folder.name in ("ucc3972", "ucc3974")]
NETWORK = {"R_FB": "68k", "C_FB": "33n"}


def scenario(until, *steps):
    """Each step is its time, then its TOML lines."""
    tables = "".join(f"[[step]]\ntime = {time}\n" + "\n".join(lines) + "\n" for time, *lines in steps)
    Path("in.toml").write_text(f"until = {until}\n{tables}", encoding="utf-8")
    return Path("in.toml")


def pulses(pin, low, hertz=100e3, high=12, duty=0.5):
    return f"{pin} = {{ high = {high}, low = {low}, frequency = {hertz}, duty = {duty} }}"


def duty(run, pin, after):
    return run.width(pin, after) * run.frequency(pin, after)


def entered(part, stimulus, **options):
    return {change.mode: change.time for change in backlit.simulate(part, stimulus, **options).timeline}


def test_the_datasheets_open_lamp_start_up():
    """1 V and 3 V on 10 µF at 20 µA; then six cycles, and the seventh arch up to 10.5 of its 13.5 V."""
    times = entered("ucc3973", "open-lamp")
    assert (times["blanking"], times["running"]) == (0.5, 1.5)
    assert times["latched"] - 1.5 == approx(60e-6 + 10e-6 * math.asin(10.5 / 13.5) / math.pi, abs=1e-11)


def test_a_lamp_that_strikes_in_time_does_not_trip():
    assert list(entered("ucc3972", "start-up")) == ["standby", "blanking", "running"]


@pytest.mark.parametrize("hertz", [80e3, 100e3, 160e3])
@pytest.mark.parametrize(("corner", "percent"), [("min", 90), ("typ", 95)])
def test_ucc3972_locks_and_keeps_its_highest_duty(hertz, corner, percent):
    run = record(scenario(300e-6, (0, "MODE = 2", pulses("BUCK", 10, hertz))), "ucc3972", corner=corner)
    assert run.frequency("OUT", 100e-6) == approx(hertz)
    assert duty(run, "OUT", 100e-6) == approx(percent / 100)


@pytest.mark.parametrize("hertz", [62e3, 220e3])
@corners
def test_ucc3974_locks_each_channel_to_its_own_tank(hertz, corner):
    steps = (0, "MODE = 2", "COMP1 = 1.5", "COMP2 = 1.5", pulses("BUCK2", 9, hertz))
    run = record(scenario(400e-6, steps), "ucc3974", corner=corner)
    assert run.frequency("OUT1", 100e-6) == approx({"min": 30e3, "typ": 45e3, "max": 60e3}[corner])
    assert run.frequency("OUT2", 100e-6) == approx(hertz)


@corners
def test_ucc3974_spans_the_whole_duty(corner):
    run = record("time,MODE,FB1,FB2 0,2,1,2 0.0005,,,", "ucc3974", corner=corner)
    assert (run.edges("OUT1", 1), run.edges("OUT1", 0), run.edges("OUT2", 1)) == ([0], [], [])


def test_one_volt_of_comp_is_half_of_the_two_volt_saw_tooth():
    low, high = (
        duty(record(f"time,MODE,COMP1 0,2,{volts} 0.0005,,", "ucc3974"), "OUT1", 0) for volts in (1.1, 2.1)
    )
    assert high - low == approx(0.5)


def test_the_amplifier_integrates_the_error():
    run = record("time,MODE,FB 0,2,1 0.004,,1.75 0.005,,", "ucc3972", settings=NETWORK)
    assert run.slope("COMP", 0.001, 0.003) == approx(0.5 / 68e3 / 33e-9)
    assert run.slope("COMP", 0.0042, 0.0048) == approx(-0.25 / 68e3 / 33e-9)


@pytest.mark.parametrize(("part", "amperes"), [("ucc3972", 0), ("ucc3973", 100e-6)])
def test_the_clamp_pulls_comp_down_on_the_ucc3973_only(part, amperes):
    run = record("time,MODE,FB,BUCK,COMP 0,2,1.5,3,3 0.0001,,,,z 0.0005,,,,", part, settings=NETWORK)
    assert run.rows[-1]["IFB"] == approx(amperes)
    assert run.slope("COMP", 0.0002, 0.0004) == approx(-amperes / 33e-9)


def test_the_ucc3974s_clamp_is_proportional_and_outruns_the_amplifier():
    stimulus = "time,MODE,FB1,BUCK1,BUCK2,COMP1 0,2,1.5,2.75,2.25,3 0.0001,,,-4,,z 0.0005,,,,,"
    run = record(stimulus, "ucc3974", settings=NETWORK)
    assert run.rows[0]["IFB2"] == approx(2 * run.rows[0]["IFB1"])
    assert run.rows[-1]["IFB1"] == approx(200e-6)
    assert run.slope("COMP1", 0.0002, 0.0004) == approx(-90e-6 / 33e-9)


@pytest.mark.parametrize(("swing", "trips"), [(10.5, False), (10.501, True)])
def test_the_example_divider_trips_at_10_5_volts(swing, trips):
    stimulus = scenario(200e-6, (0, "MODE = 3.5", pulses("BUCK", 12 - swing)))
    assert ("latched" in entered("ucc3972", stimulus, settings={"R10": "2k", "R11": "1k"})) == trips


def test_the_shunt_draws_the_tables_current():
    last = record("time,VDD,VBAT,MODE 0,25,25,0", "ucc3972", settings={"R_VDD": "1k"}).rows[-1]
    assert (last["IDD"], last["VDD_LEVEL"], last["OUT_LEVEL"]) == approx((7e-3, 18, 16))


@pytest.mark.parametrize(("board", "drop"), [({}, 2.6e-3 * 470), ({"I_GATE": 0}, 1.5e-3 * 470)])
def test_the_vdd_resistor_carries_the_gate_charge(board, drop):
    """The example's 1.5 mA and 1.1 mA drop 1.2 V across 470 Ω."""
    settings = {"R_VDD": 470, "I_DD": "1.5m"} | board
    assert record("time,VDD,MODE 0,10,2", "ucc3972", settings=settings).rows[-1]["VDD_LEVEL"] == approx(
        10 - drop
    )


def test_leakage_moves_a_floating_comp():
    run = record("time,MODE 0,0.5 0.05,", "ucc3972", settings=NETWORK | {"I_COMP_OFF": "1u"})
    assert run.rows[-1]["COMP"] == approx(1e-6 * 0.05 / 33e-9)


@pytest.mark.parametrize("name", GRADES)
def test_every_printed_value_is_a_chip(name):
    part = backlit.load_part(name)
    rows = part.datasheet.parameters.values()
    typical = {row.name: row.typ for row in rows if row.typ is not None}
    chips = [typical, *({row.name: each} for row in rows for each in (row.min, row.max) if each is not None)]
    for settings in chips:
        chip = Space(part.datasheet, settings).corner()
        assert {name: chip[name] for name in settings} == approx(settings)


def test_the_ucc3974_steps_through_mode_at_five_microamperes():
    times = entered("ucc3974", scenario(1, (0,)), settings={"C_MODE": "1u"})
    assert times == {"disabled": 0, "standby": 0.1, "blanking": 0.2, "running": 0.6, "analog_dimming": 0.8}


def dimmed(volts, *more, **options):
    return record(scenario(0.025, (0, "MODE = 4.2", f"DIM = {volts}"), *more), "ucc3974", **options)


T_C, T_D = 1.126 * 400e3 * 10e-9, 1.792 * 20e3 * 10e-9


def test_equations_1_to_4():
    run = dimmed(0.4)
    assert run.frequency("OUT1", 0.001) == approx(1 / (T_C + T_D), rel=1e-4)
    assert run.width("OUT2", 0.001) == approx(T_D, rel=2e-4)


@corners
def test_the_lowest_and_highest_dimming_duty(corner):
    assert 0.06 <= duty(dimmed(0.49, corner=corner), "OUT1", 0.001) <= 0.12
    assert dimmed(3.11, corner=corner).edges("OUT1", 0) == []


@pytest.mark.parametrize("percent", [6, 10, 12])
def test_each_printed_lowest_duty_shows_at_the_pins(percent):
    run = dimmed(0.4, settings={"D_LFD_LOW": percent / 100})
    assert duty(run, "OUT1", 0.001) == approx(percent / 100, rel=1e-3)


def test_the_chip_with_the_typical_duty_has_the_typical_frequency():
    assert dimmed(0.4, settings={"D_LFD_LOW": 0.1}).frequency("OUT1", 0.001) == approx(200, rel=2e-3)


def test_the_dimming_ramp_is_exponential():
    to_dim = 4e-3 * math.log((4.2 - 0.5) / (4.2 - 1.75))
    run = dimmed(1.75)
    assert run.width("OUT1", 0.001) == approx(T_D + to_dim, rel=1e-4)
    assert run.at("CT", run.edges("OUT1", 0)[-1]) == approx(1.75)


def test_dimming_locks_at_400_hertz_with_a_shorter_ramp():
    run = dimmed(0.4, (0.001, pulses("LFDSYNC", 0, 400, high=2.25, duty=0.01)))
    assert run.frequency("OUT1", 0.012) == approx(400)
    discharge = run.width("OUT1", 0.018)
    top = 4.2 - 3.7 * math.exp(-(2.5e-3 - discharge) / 4e-3)
    assert discharge == approx(0.2e-3 * math.log(top / 0.5), rel=1e-6)


@pytest.mark.parametrize(
    ("part", "name", "reading"),
    [
        ("ucc3972", "seven-cycles", "seven-cycles=cumulative"),
        ("ucc3974", "dimmed-open-lamp-trips", "count-while-dimmed=frozen"),
    ],
)
def test_a_reading_makes_the_counter_trip_sooner(part, name, reading):
    default, other = (entered(part, name, readings=each) for each in ({}, dict([reading.split("=")])))
    assert other["latched"] < default.get("latched", math.inf)


def test_a_buck_that_stays_low_is_one_dip_under_the_other_reading():
    stimulus = scenario(0.001, (0, "MODE = 3.5", "BUCK1 = 3"))
    assert entered("ucc3974", stimulus)["latched"] == approx(15 / 45e3)
    assert "latched" not in entered("ucc3974", stimulus, readings={"buck-stays-low": "once"})


def test_the_properties_hold_with_the_example_circuit_fitted():
    board = NETWORK | {"R10": "2k", "R11": "1k", "R_VDD": 470, "C_MODE": "10u"}
    wanted = [
        "high-current-lowers-comp",
        "clamp-sources-current",
        "stuck-buck-trips",
        "low-comp-stops-drive",
    ]
    results = backlit.prove("ucc3973", only=wanted, settings=board, timeout=240).results
    assert [each.verdict for each in results] == ["proved"] * len(wanted)


def test_only_a_cold_grade_can_miss_the_tables_sync_swing():
    (result,) = backlit.prove("ucc1972", only=["test-swing-synchronises"]).results
    assert (result.verdict, list(result.counterexample.values)) == ("refuted", ["V_ZERO"])
