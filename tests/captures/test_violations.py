"""Captures of faulty chips are violations, at the time that the datasheet's numbers give."""

import numpy as np
import pytest
from scope import sampled, save, simulated

import backlit

QUICK = {"C_SS": "10n"}
GATES = "GD1 GD2"
OVER_VOLTAGE = "time,OV\n0,2\n0.016,3\n0.018,2\n0.019,"
HEALTHY = {"VCC": 12, "BLON": 3, "DIM": 3, "OV": 2, "UV": 3, "CL": 0, "TJ": 25}


def first(part, capture, **options):
    result = backlit.check(part, capture, **options)
    assert result.verdict == "violates"
    return result.violations[0]


def without(*pins):
    return {pin: level for pin, level in HEALTHY.items() if pin not in pins}


def switching(**settings):
    """The gates of a UCC25710 that has run for 15 ms, sampled at 20 MS/s."""
    _, columns = simulated("ucc25710", "time,ICOMP\n0,2\n0.016,", settings=QUICK | settings)
    return sampled("ucc25710", columns, GATES, 0.015, 50e-9, 20_000)


def test_one_overlap_among_many_cycles():
    _, columns = simulated("ucc25710", "time,ICOMP\n0,1\n0.04,", settings=QUICK)
    row = np.flatnonzero((columns["time"] > 0.0331) & (columns["GD2"] == 1))[0]
    columns["GD1"][row] = 1
    found = backlit.check("ucc25710", save(columns, GATES)).violations
    assert "gates-never-overlap" in [each.property for each in found]
    assert found[0].time == pytest.approx(columns["time"][row], abs=1e-9)


@pytest.mark.parametrize(
    ("settings", "requirement"),
    [
        ({"T_DT": "250n"}, "dead-time"),
        ({"T_DT": "900n"}, "dead-time"),
        ({"K_FMIN": 0.3, "K_SPAN": 0.01}, "minimum-frequency"),
        ({"K_SPAN": 2.2}, "maximum-frequency"),
    ],
)
def test_the_gates_alone_show_wrong_timing(settings, requirement):
    found = first("ucc25710", save(switching(**settings)), settings={"R_MIN": "100k", "R_MAX": "4.99k"})
    assert found.requirement == requirement
    assert found.time < 0.015 + 200e-6


def test_the_gates_of_a_sound_chip_are_measured():
    result = backlit.check("ucc25710", save(switching()))
    dead_time = next(each for each in result.measurements if each.id == "dead-time")
    assert (result.verdict, dead_time.within, dead_time.min, dead_time.max) == ("conforms", True, 4e-7, 6e-7)
    assert abs(dead_time.median - 500e-9) <= dead_time.uncertainty < 60e-9


@pytest.mark.parametrize(("interval", "late"), [(200e-9, 40e-6), (7.3e-6, 80e-6)])
def test_switching_through_an_over_voltage(interval, late):
    _, columns = simulated("ucc25710", OVER_VOLTAGE, settings=QUICK | {"V_OVTH": 3.3})
    found = first("ucc25710", save(sampled("ucc25710", columns, "OV GD1", 0.015, interval, 20_000)))
    assert found.requirement == "over-voltage-trip"
    assert 0.016 <= found.time < 0.016 + late


def test_a_short_reset_delay_needs_no_other_pin():
    _, columns = simulated("ucc25710", "time,BLON\n0,0\n0.002,3\n0.01,", settings={"T_RSTDLY": "4m"})
    found = first("ucc25710", save(sampled("ucc25710", columns, "BLON LEDSW", 0, 1e-6, 10_000)))
    assert (found.requirement, found.time) == ("reset-delay", pytest.approx(0.006, abs=2e-6))


def test_a_long_reset_delay_shows_only_if_every_other_cause_is_ruled_out():
    _, columns = simulated("ucc25710", "time,BLON\n0,0\n0.002,3\n0.025,", settings={"T_RSTDLY": "20m"})
    capture = save(sampled("ucc25710", columns, "BLON LEDSW", 0, 5e-6, 5_000))
    assert backlit.check("ucc25710", capture).verdict == "conforms"
    assert first("ucc25710", capture, holds=without("BLON")).time == pytest.approx(0.002 + 0.013, abs=50e-6)


def test_a_latch_that_blon_clears_names_the_reading_that_would_explain_it():
    stimulus = "time,CL,BLON\n0,0,3\n0.011,2.3,\n0.012,0,\n0.013,,0\n0.014,,3\n0.026,,"
    reading = {"latch-without-blon": "clears"}
    _, columns = simulated("ucc25710", stimulus, readings=reading)
    capture = save(sampled("ucc25710", columns, "VCC BLON CL LEDSW", 0.0105, 2e-6, 10_000))
    result = backlit.check("ucc25710", capture)
    assert (result.violations[0].requirement, result.explained_by) == (
        "current-limit-latch",
        ["latch-without-blon=clears"],
    )
    assert result.violations[0].time == pytest.approx(0.024, abs=5e-6)
    assert backlit.check("ucc25710", capture, readings=reading).verdict == "conforms"
    # Unseen, the supply may have been cycled.
    assert backlit.check("ucc25710", save(columns, "BLON CL LEDSW")).verdict == "conforms"


def test_one_chip_has_one_reset_delay():
    def capture(first_delay, second_delay):
        times = [0, 0.001, 0.001 + first_delay, 0.02, 0.021, 0.021 + second_delay, 0.04]
        columns = {"time": times, "BLON": [0, 3, 3, 0, 3, 3, 3], "LEDSW": [0, 0, 1, 0, 0, 1, 1]}
        return save(columns)

    for delay in (0.008, 0.012):
        result = backlit.check("ucc25710", capture(delay, delay), holds=without("BLON"))
        low, high = result.narrowed["T_RSTDLY"]
        assert (result.verdict, low <= delay <= high, high - low < 0.0005) == ("conforms", True, True)
    found = first("ucc25710", capture(0.008, 0.012), holds=without("BLON"))
    assert "No one value of T_RSTDLY" in found.observed
    assert 0.029 <= found.time <= 0.033


def test_one_chip_has_one_threshold():
    def capture(ignored, trips):
        times = [0, 0.01, 0.011, 0.02, 0.021]
        return save({"time": times, "OV": [2, ignored, 2, trips, trips], "LEDSW": [1, 1, 1, 0, 0]})

    assert backlit.check("ucc25710", capture(2.5, 2.7), holds=without("OV")).verdict == "conforms"
    found = first("ucc25710", capture(2.7, 2.5), holds=without("OV"))
    assert "V_OVTH" in found.observed
    assert found.time == pytest.approx(0.02, abs=1e-5)


def test_running_on_through_an_under_voltage():
    stimulus = "time,UV\n0,3\n0.03,1.5\n0.032,"
    _, columns = simulated("ucc25710", stimulus, settings=QUICK | {"V_UVTH": 1})
    found = first("ucc25710", save(columns, "UV SS LEDSW"), holds=without("UV"))
    assert (found.requirement, found.time) == ("under-voltage-trip", pytest.approx(0.03, abs=5e-6))


@pytest.mark.parametrize(
    ("part", "suffix", "supply", "count"), [("ucc3973", "", "VDD", 7), ("ucc3974", "1", "VIN", 16)]
)
def test_an_open_lamp_that_trips_late(part, suffix, supply, count, tmp_path):
    train = 'BUCK%s = { high = 12, low = %s, frequency = "100 kHz", duty = "50%%" }'
    steps = f"time = 0\nMODE = 3.5\n{train % (suffix, 8)}", f'time = "100 us"\n{train % (suffix, 2)}'
    (tmp_path / "open.toml").write_text("\n[[step]]\n".join(['format = 1\nuntil = "400 us"', *steps]))
    holds = {supply: 12, "MODE": 3.5} | ({"VBAT": 12} if part == "ucc3973" else {})

    def capture(**settings):
        _, columns = simulated(part, tmp_path / "open.toml", settings=settings)
        return save(sampled(part, columns, f"BUCK{suffix} OUT{suffix}", 50e-6, 47e-9, 10_000, noise=0.001))

    assert backlit.check(part, capture(), holds=holds).verdict == "conforms"
    found = first(part, capture(N_OPEN=count + 4), holds=holds)
    assert "open-lamp-trip" in found.requirements
    assert found.time == pytest.approx(100e-6 + count * 10e-6, abs=6e-6)


def test_a_short_circuit_that_is_not_flagged():
    stimulus = "time,ISNS\n0,0.4\n0.0005,1.2\n0.0006,"
    _, columns = simulated("lx27901", stimulus, settings={"V_SC_TH": 2})
    found = first("lx27901", save(sampled("lx27901", columns, "ISNS AOUT FAULT", 0.0003, 43e-9, 7_000)))
    assert (found.requirement, found.time) == ("short-circuit", pytest.approx(0.0005, abs=5e-6))


@pytest.mark.parametrize(("count", "verdict"), [(256, "conforms"), (20, "violates")])
def test_a_fault_counter_that_trips_early(count, verdict):
    stimulus = "time,ISNS\n0,0.4\n0.001,0.75\n0.004,"
    run, columns = simulated("lx27901", stimulus, settings={"N_FAULT": count})
    result = backlit.check("lx27901", save(columns, "ISNS AOUT FAULT"), holds={"VSNS": 1, "UVS_SYN": 1})
    assert result.verdict == verdict
    assert all(each.time == pytest.approx(run.timeline[-1].time, abs=1e-6) for each in result.violations)


def test_a_short_non_overlap_time():
    _, columns = simulated("uba2071", "time,EN\n0,5\n0.001,", settings={"T_NO": "600n"})
    found = first("uba2071", save(sampled("uba2071", columns, "GL GH", 0.0005, 50e-9, 10_000)))
    assert (found.requirement, found.time) == ("non-overlap", pytest.approx(0.0005, abs=13e-6))


def test_a_fault_timer_that_never_runs_out():
    stimulus = "time,VFB\n0,1.5\n0.002,2.75\n0.016,"
    board = {"C_CT": "1n"}
    _, columns = simulated("uba2071", stimulus, settings=board | {"T_FAULT_TIMEOUT": 5})
    found = first(
        "uba2071", save(columns, "VFB GH NONFAULT"), holds={"VDD": 13, "EN": 5, "CT": "z"}, settings=board
    )
    # The longest time-out is 1.15 s for each 100 nF.
    assert "fault-timeout" in found.requirements
    assert found.time == pytest.approx(0.002 + 0.0115, abs=1e-4)
