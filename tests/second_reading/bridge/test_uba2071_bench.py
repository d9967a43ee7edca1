"""Model-written bench tests of the UBA2071 and UBA2071A, with expected values from the datasheet alone."""

from functools import partial

import bridge_tables as tables
from bridge_bench import Bench, cases, entered, levels, pulses, sine
from pytest import approx

HEALTHY = {"IFB": 1.26, "VFB": 1.5, "SH_STEP": 0, "NONFAULT_SINK": 0, "COMM_SINK": 0}
PINS = {"VDD": 13, "EN": 5, "PWMA": 3.3, "PWMD": 0, **HEALTHY}
BOARD = {"C_CF": 100e-12, "C_CT": 100e-9, "C_CPWM": 0, "C_CSWP": 1e-9, "C_CVFB": 4.7e-9, "C_CIFB": 1e-9}
chip = Bench("uba2071", PINS, BOARD)
limit = partial(tables.at_corner, "uba2071")
corners = cases("corner", tables.CORNERS)
parts = cases("part", ["uba2071", "uba2071a"])

# A low current sweeps to the lowest frequency. The lamps then light, and dimming is enabled by READY.
LIT = {0: {"IFB": 0.5}, 1e-3: {"IFB": 1.26}}
READY = 7e-3
# The internal faults that need no special frequency.
FAULTS = [
    {"VFB": 0},
    {"VFB": 2.7},
    {"SH_STEP": 100},
    {"COMM_SINK": 200e-6},
    {"IFB": pulses(6, 1.2, 100e-6, 1e-6)},
]


def final(steps, until, corner="typ", **board):
    return chip.run(LIT | steps, until, corner, **board).final


@corners
@parts
def test_supply_levels(part, corner):
    start, stop = tables.at_corner(part, "start", corner), limit("stop", corner)
    supply = [start - 0.005, start + 0.005, stop + 0.005, stop - 0.005]
    steps = {index * 0.2e-3: {"VDD": level} for index, level in enumerate(supply)}
    run = Bench(part, PINS, BOARD).run(steps, 0.8e-3, corner)
    assert entered(run, "pre_charge") == approx([0.2e-3])
    assert entered(run, "off")[-1] == approx(0.6e-3, abs=10e-6)
    assert (run.final["GL"], run.final["GH"]) == (1, 0)


@corners
def test_clamp(corner):
    steps = {0: {"EN": 0, "VDD": 12.9}, 1e-4: {"VDD": limit("clamp", corner)}, 2e-4: {"VDD": 14}}
    under, at, rated = {row["VDD"]: row for row in chip.scope(steps, 3e-4, corner).rows}.values()
    assert under["ICLAMP"] == 0
    assert at["ICLAMP"] + at["IDD"] <= 0.22e-3
    assert rated["ICLAMP"] + rated["IDD"] >= 2.9e-3


@parts
@cases(("pins", "idle"), [({"EN": 0}, True), ({"VFB": 3.2}, True), ({}, False)])
def test_only_an_idle_uba2071_clamps(part, pins, idle):
    end = Bench(part, PINS, BOARD).run({0: {"VDD": 14, **pins}}, 1e-3).final
    assert (end["ICLAMP"] > 0) == (idle and part == "uba2071")


@corners
def test_supply_current(corner):
    seen = chip.scope({0: {"PWMD": 3, "EN": 0}, 1e-3: {"EN": 5}}, 7e-3, corner, C_CF=400e-12)
    for time, name in [
        (0, "start-up current"),
        (2e-3, "supply current, lowest frequency"),
        (6.9e-3, "supply current, lamps off"),
    ]:
        assert list(levels(seen, "IDD", time, time)) == approx([limit(name, corner)])


@corners
def test_enable_levels(corner):
    upper = limit("EN run", corner)
    steps = {
        index * 0.2e-3: {"EN": level}
        for index, level in enumerate(["z", 0.89, 1.71, upper - 0.01, upper + 0.01])
    }
    run = chip.run(steps, 1e-3, corner)
    assert entered(run, "pre_charge") == approx([0.4e-3])
    assert 0.8e-3 <= entered(run, "ignition")[0] < 0.92e-3


@cases("upset", [{"EN": 0}, {"VDD": 9}])
def test_a_stop_waits_for_gl(upset):
    rise = chip.scope({}, 0.3e-3).edges("GH", 1, 0.2e-3)[0]
    seen = chip.scope({rise + 1e-6: upset}, 0.3e-3)
    assert seen.width("GH", rise) == approx(0.5 / 96e3 - 1.3e-6, rel=1e-3)
    assert seen.edges("GH", 1, rise + 1e-6) == seen.edges("GL", 0, rise) == []
    assert seen.edges("GL", 1, rise) == approx([rise + 0.5 / 96e3], abs=1e-9)


def test_disabling_waits_for_the_end_of_lamps_off():
    run = chip.run(LIT | {READY: {"PWMD": 3}, 8e-3: {"EN": 0}, 9e-3: {"PWMD": 0}}, 10e-3)
    assert entered(run, "standby") == approx([9e-3], abs=2e-6)
    assert run.final["GL"] == 1


@corners
def test_pre_charge_pattern(corner):
    lowest, gap = limit("lowest frequency", corner), limit("non-overlap", corner)
    on, pause = tables.uba_precharge(lowest, lowest * limit("frequency ratio", corner), gap)
    seen = chip.scope({0: {"EN": 2}}, 0.4e-3, corner)
    low = seen.edges("GL", 1, 50e-6)[0]
    high = seen.edges("GH", 1, low)[0]
    assert [seen.width("GL", low), seen.width("GH", low), high - low] == approx([on, on, on + gap], rel=1e-4)
    assert seen.edges("GL", 1, high)[0] - (high + on) == approx(pause, rel=1e-4)


def test_pre_charge_finishes_its_cycle():
    starts = chip.scope({0: {"EN": 2}}, 0.4e-3).edges("GL", 1, 50e-6)
    assert entered(chip.run({0: {"EN": 2}, starts[0] + 2e-6: {"EN": 5}}, 0.4e-3), "ignition") == approx(
        [starts[1]]
    )


def test_shorted_ct_prevents_a_start():
    assert chip.scope({0: {"CT": 0}}, 0.3e-3).edges("GH", 1) == []


@corners
@cases(("ifb", "highest"), [(2, True), (0.5, False)])
def test_frequency_limits_and_non_overlap(ifb, highest, corner):
    seen = chip.scope({0: {"IFB": ifb}}, 1.2e-3, corner)
    expected = limit("lowest frequency", corner) * (limit("frequency ratio", corner) if highest else 1)
    assert seen.frequency("GH", 1e-3) == approx(expected, rel=1e-4)
    for pin in ("GL", "GH"):
        assert seen.width(pin, 1e-3) == approx(0.5 / expected - limit("non-overlap", corner), rel=1e-4)
    assert not any(row["GL"] and row["GH"] for row in seen.rows)


@cases("capacitor", [40e-12, 400e-12])
def test_frequency_is_inverse_to_its_capacitor(capacitor):
    seen = chip.scope({0: {"IFB": 0.5}}, 1.6e-3, C_CF=capacitor)
    assert seen.frequency("GH", 1.2e-3) == approx(40e3 * 100e-12 / capacitor, rel=1e-4)


@corners
def test_ignition_sweep(corner):
    seen = chip.scope({0: {"IFB": 0.5}}, 0.9e-3, corner)
    assert seen.slope("CVFB", 0.2e-3, 0.4e-3) * 4.7e-9 == approx(limit("CVFB charge", corner), rel=1e-4)
    assert seen.at("CSWP", 0.3e-3) == approx(seen.at("CVFB", 0.3e-3))
    assert seen.width("GH", 0.15e-3) < seen.width("GH", 0.3e-3) < seen.width("GH", 0.8e-3)
    assert seen.rows[-1]["CVFB"] == approx(2.5, rel=0.05)


@corners
@cases("ifb", [1, -1, 2, -2])
def test_current_loop(ifb, corner):
    seen = chip.scope({0: {"IFB": 0.5}, 0.4e-3: {"IFB": ifb}}, 0.6e-3, corner, C_CIFB=22e-9)
    current = limit("transconductance", corner) * (limit("current reference", corner) - abs(ifb))
    for pin in ("CIFB", "CSWP"):
        assert seen.slope(pin, 0.42e-3, 0.5e-3) * 22e-9 == approx(current, rel=1e-3)


@corners
@cases(
    ("upset", "name"),
    [
        ({"VFB": 2.7}, "CVFB discharge"),
        ({"VFB": "z"}, "CVFB discharge"),
        ({"SH_STEP": 100}, "CVFB discharge, hard switching"),
        ({"COMM_SINK": 200e-6}, "CVFB discharge, hard switching"),
    ],
)
def test_faults_raise_the_frequency(upset, name, corner):
    seen = chip.scope({0: {"IFB": 0.5}, 0.5e-3: upset}, 0.6e-3, corner)
    assert seen.slope("CVFB", 0.54e-3, 0.59e-3) * 4.7e-9 == approx(-limit(name, corner), rel=1e-3)


@cases(("share", "swept_up"), [(0.7, True), (0.4, False)])
def test_vfb_must_be_low_for_half_a_cycle_to_raise_the_frequency(share, swept_up):
    end = final({1.1e-3: {"VFB": pulses(0, 1.5, 25e-6, share * 25e-6)}}, 2.1e-3)
    assert end["FAULT_TIMER"] == 1
    assert (end["CVFB"] < 2.4) == swept_up


@corners
def test_dimming_waits_for_lit_lamps(corner):
    level, delay = limit("lamp on", corner), limit("PWM enable delay", corner)
    steps = {0: {"IFB": level - 0.01, "PWMD": 3}, 6e-3: {"IFB": level + 0.01}}
    closed = [chip.run(steps, 6e-3 + delay + late, corner).final["LOOP_CLOSED"] for late in (0, 60e-6)]
    assert closed == [1, 0]


@cases(("peak", "lit"), [(1.9, True), (1.4, False)])
def test_lamps_are_judged_on_the_mean(peak, lit):
    # The mean is 2 / π of the peak, so these lie just outside the limits of 0.9 V and 1.2 V.
    run = chip.run({0: {"IFB": sine(peak, 2 * 96e3)}}, 0.25e-3, C_CIFB=470e-9)
    assert bool(entered(run, "lit")) == lit


@corners
def test_slave_dimming(corner):
    steady = {1e-3: {"IFB": limit("current reference", corner)}}
    steps = {
        READY: {"PWMD": 1.71},
        7.2e-3: {"IFB": 0, "VFB": 0},
        7.5e-3: {"PWMD": 0.84, "VFB": 1.5, **steady[1e-3]},
    }
    seen = chip.scope(LIT | steady | steps, 7.8e-3, corner)
    held = seen.at("CVFB", READY)
    assert seen.slope("CSWP", 7.01e-3, 7.05e-3) * 1e-9 == approx(-limit("CSWP discharge", corner), rel=1e-3)
    assert seen.slope("CSWP", 7.51e-3, 7.55e-3) * 1e-9 == approx(limit("CSWP charge", corner), rel=1e-3)
    dark = READY + held * 1e-9 / limit("CSWP discharge", corner)
    assert seen.edges("GH", 1, dark - 20e-6)[0] < dark
    assert levels(seen, "GL", dark + 10e-6, 7.5e-3) == levels(seen, "GH", dark + 10e-6, 7.5e-3) == {0}
    assert list(levels(seen, "COMM", dark + 10e-6, 7.5e-3)) == approx([12], rel=0.11)
    assert seen.edges("GL", 1, 7.3e-3)[0] < seen.edges("GH", 1, 7.3e-3)[0]
    assert [seen.at(pin, 7.4e-3) for pin in ("CVFB", "CIFB")] == approx([held, seen.at("CIFB", READY)])
    assert seen.rows[-1]["CSWP"] == approx(held)
    assert levels(seen, "FAULT_TIMER", READY, 1) == {0}


def test_a_short_request_gets_its_whole_sweep():
    steps = {READY: {"PWMD": 3}, 8e-3: {"PWMD": 0}, 8.01e-3: {"PWMD": 3}}
    assert final(steps, 8.125e-3)["CSWP"] == approx(2.5, abs=1e-3)
    assert final(steps, 8.26e-3)["LAMPS_OFF"] == 1


@corners
def test_master_frequency(corner):
    seen = chip.scope({0: {"PWMA": 2, "EN": 5}}, 6e-3, corner, C_CPWM=11e-9, C_CF=400e-12)
    assert seen.frequency("PWMD_OUT", 1e-3) == approx(3 * limit("PWM frequency", corner), rel=1e-4)


@cases(("pwma", "duty"), [(2.12, 0.56), (0, 0.12), (1.24, 0.12), (3, 1), (4, 1)])
def test_master_duty(pwma, duty):
    seen = chip.scope({0: {"PWMA": pwma}}, 3e-3, C_CPWM=11e-9, C_CF=400e-12)
    off = seen.width("PWMD_OUT", 0) if seen.edges("PWMD_OUT", 1) else 0
    assert 1 - off * 3 * 324 == approx(duty, abs=1e-3)


def test_a_master_dims_its_own_lamps():
    seen = chip.scope({0: {"PWMA": 2}}, 7e-3, C_CPWM=11e-9, C_CF=400e-12)
    off = seen.edges("PWMD_OUT", 1, 5e-3)[0]
    on = seen.edges("PWMD_OUT", 0, off)[0]
    assert levels(seen, "GH", off + 50e-6, on) == {0}
    assert levels(seen, "GH", on, on + 50e-6) == {0, 1}


@corners
def test_fault_timer(corner):
    steps = {0.2e-3: {"VFB": 2.7}}
    seen = chip.scope(steps, 1.1e-3, corner, C_CT=1e-9)
    assert seen.edges("NONFAULT", 0) == approx([0.2e-3 + limit("fault delay", corner) / 100])
    run = chip.run(steps, 1.3, corner)
    assert entered(run, "stop") == approx([0.2e-3 + limit("fault time-out", corner)])
    assert (run.final["GL"], run.final["GH"]) == (1, 0)


def test_ct_rests_at_a_diode_drop():
    assert final({}, READY)["CT"] == approx(0.7)


@cases("upset", [*FAULTS, {"IFB": 0}])
def test_each_internal_fault_is_signalled_and_times_out(upset):
    seen = chip.scope({0.2e-3: upset}, 1.3e-3, C_CT=100e-12)
    (start,) = seen.edges("FAULT_TIMER", 1)
    assert start == approx(0.2e-3, abs=30e-6)
    assert seen.edges("NONFAULT", 0) == approx([start + 69e-6])
    assert seen.edges("STOPPED", 1) == approx([start + 1e-3])


@cases("upset", FAULTS)
def test_internal_faults_disable_dimming(upset):
    end = final({READY: upset, 7.1e-3: {"PWMD": 3}}, 8e-3)
    assert (end["LAMPS_OFF"], end["LOOP_CLOSED"]) == (0, 1)


@corners
@cases(
    ("pin", "name", "direction"),
    [
        ("VFB", "VFB open", -1),
        ("VFB", "over-voltage", 1),
        ("IFB", "IFB open", -1),
        ("COMM_SINK", "COMM threshold", 1),
        ("NONFAULT_SINK", "NONFAULT trigger current", 1),
    ],
)
def test_protection_thresholds(pin, name, direction, corner):
    for side in (-1, 1):
        level = limit(name, corner) * (1 + 0.01 * side * direction)
        # Away from the lowest frequency, where a low IFB would be an ignition failure.
        assert chip.run({0.2e-3: {pin: level}}, 0.3e-3, corner).final["FAULT_TIMER"] == (side > 0)


@cases(("step", "fault"), [(57, 1), (55, 0)])
def test_hard_switching_threshold(step, fault):
    assert final({READY: {"SH_STEP": step}}, 7.1e-3)["FAULT_TIMER"] == fault


@corners
@cases("sign", [1, -1])
def test_over_current_at_the_highest_frequency(sign, corner):
    for step in (-0.01, 0.01):
        run = chip.run({0: {"IFB": sign * (limit("over-current", corner) + step)}}, 0.3e-3, corner)
        assert run.final["FAULT_TIMER"] == (step > 0)


def test_over_current_at_a_lower_frequency_is_no_fault():
    assert final({READY: {"IFB": 3.5}}, 7.05e-3)["FAULT_TIMER"] == 0


@cases(("level", "width", "fault"), [(5.1, 210e-9, 1), (5.1, 190e-9, 0), (4.9, 1e-6, 0), (-6, 1e-6, 0)])
def test_arcing(level, width, fault):
    assert final({READY: {"IFB": level}, READY + width: HEALTHY}, 7.05e-3)["FAULT_TIMER"] == fault


def test_ignition_failure():
    run = chip.run({0: {"IFB": 0.5}}, 20e-3, C_CT=1e-9)
    swept = entered(run, "ignition")[0] + 4.7e-9 * 2.5 / 21e-6
    assert entered(run, "stop") == approx([swept + 10e-3], abs=25e-6)


def test_an_ac_lamp_current_is_not_an_open_pin():
    assert final({READY: {"IFB": sine(1.98, 80e3)}}, 7.2e-3)["FAULT_TIMER"] == 0


@cases(("cycles", "stops"), [(2.9, True), (1, True), (10, False)])
def test_over_voltage_is_held_between_peaks(cycles, stops):
    run = chip.run(LIT | {READY: {"VFB": pulses(2.7, 1.5, cycles * 25e-6, 2e-6)}}, 9e-3, C_CT=100e-12)
    assert bool(entered(run, "stop")) == stops


def test_a_fault_that_goes_away_does_not_stop_the_chip():
    end = final({READY: {"VFB": 2.7}, 0.9: HEALTHY}, 2)
    assert (end["STOPPED"], end["NONFAULT"], end["FAULT_TIMER"]) == (0, 1, 0)


@corners
def test_extra_over_voltage(corner):
    level = limit("over-voltage extra", corner)
    run = chip.run(LIT | {READY: {"VFB": level - 0.01}, 9e-3: {"VFB": level + 0.01}}, 10e-3, corner)
    assert entered(run, "stop") == approx([9.001e-3], abs=0.25e-6)


@cases(
    ("upset", "history", "quick"),
    [
        ({"VFB": 2.7}, 850e-6, True),
        ({"VFB": 2.7}, 400e-6, False),
        ({"SH_STEP": 100}, 85e-6, True),
        ({}, 1e-3, False),
    ],
)
def test_history_speeds_up_the_extra_over_voltage(upset, history, quick):
    run = chip.run(LIT | {READY: upset, READY + history: {"VFB": 3.2}}, 9e-3)
    wait = entered(run, "stop")[0] - READY - history
    assert wait == approx(1e-6, rel=0.01) if quick else 2e-6 < wait < 5 * 25e-6


def test_extra_over_voltage_ignores_a_spike():
    assert final({READY: {"VFB": 2.7}, 9e-3: {"VFB": 4}, 9.0009e-3: {"VFB": 2.7}}, 10e-3)["STOPPED"] == 0


@cases(("pin", "level", "restarts"), [("EN", 0, 1), ("VDD", 9, 1), ("EN", 2, 0), ("VDD", 11, 0)])
def test_stop_lasts_until_a_reset(pin, level, restarts):
    steps = {2e-3: {"VFB": 3.2}, 3e-3: HEALTHY, 4e-3: {pin: level}, 5e-3: {pin: PINS[pin]}}
    assert final(steps, 6e-3)["IGNITED"] == restarts


def test_an_external_fault_times_out_and_leaves_dimming_on():
    steps = {READY: {"NONFAULT_SINK": 50e-6}, 8e-3: {"PWMD": pulses(3, 0, 2e-3, 1e-3)}}
    assert final(steps, 8.5e-3, C_CT=1e-9)["LAMPS_OFF"] == 1
    assert entered(chip.run(LIT | steps, 20e-3, C_CT=1e-9), "stop") == approx([READY + 10e-3])


def test_nonfault_is_not_read_while_the_loop_is_open():
    steps = {READY: {"PWMD": 3}, 7.01e-3: {"NONFAULT_SINK": 50e-6}, 8e-3: {"PWMD": 0}}
    assert [final(steps, time)["FAULT_TIMER"] for time in (8.1e-3, 8.2e-3)] == [0, 1]


@corners
def test_comm_carries_the_clock(corner):
    seen = chip.scope({}, 0.3e-3, corner)
    low, high = sorted(levels(seen, "COMM", 0.2e-3, 1))
    assert [low, high] == approx([limit("COMM low", corner), limit("COMM high", corner)])
    assert len(seen.edges("COMM", high, 0.2e-3)) == approx(len(seen.edges("GH", 1, 0.2e-3)), abs=1)


@cases(
    ("start", "width", "current", "fault"),
    [(2e-6, 1e-6, 600e-6, 1), (0, 1.2e-6, 2e-3, 0), (2e-6, 1e-6, 200e-6, 0), (5.5e-6, 4e-6, 2e-3, 0)],
)
def test_comm_current_is_averaged_over_the_pulse(start, width, current, fault):
    # At 96 kHz the clock is high for 5.2 µs, of which the first 1.3 µs is discarded.
    rise = chip.scope({}, 0.3e-3).edges("COMM", 4.3, 0.2e-3)[0]
    seen = chip.scope({rise + start: {"COMM_SINK": current}, rise + start + width: HEALTHY}, 0.3e-3)
    assert seen.edges("FAULT_TIMER", 1) == approx([rise + 0.5 / 96e3] * fault, abs=1e-9)
