"""Model-written bench tests of the LX27901, with expected values from its datasheet alone."""

from functools import partial

import bridge_tables as tables
from bridge_bench import Bench, cases, entered, levels, pulses, sine
from pytest import approx

LLC, PWM, SYNC = 2.5, 3.5, 4.5
HEALTHY = {"ISNS": 0.421, "VSNS": 1, "UVS_SYN": 1}
chip = Bench(
    "lx27901",
    {"VIN": 12, "ENABLE": PWM, "DIM": 3, "BRTA": 2, "FAULT_STRAP": 5, "COMP": 1.5, **HEALTHY},
    {"R_C_R": 15e3, "C_C_R": 330e-12, "C_SST": 1e-9, "C_COMP": 10e-9},
)
limit = partial(tables.at_corner, "lx27901")
corners = cases("corner", tables.CORNERS)

CLOCK, RESET = 1 / 140e3, 50e-6
TIME_OUT = RESET + 32768 * CLOCK
SETTLED = 0.3e-3  # after the longest reset
SOFT = 2e-3  # after soft start on 1 nF
ARMED = 0.3  # after the start-up time-out at every corner, and clear of the next periodic reset
# Each counted fault, with a level that causes it.
FAULTS = [("ISNS", 0.7), ("VSNS", 2.3), ("ISNS", 0.05), ("UVS_SYN", 0.2)]


def square(frequency):
    return pulses(1, -0.45, 1 / frequency, 0.5 / frequency)


def switches(recording, start, end):
    return any(levels(recording, pin, start, end) != {0} for pin in ("AOUT", "BOUT", "C_OUT"))


def clocks_to_latch(steps, start, corner="typ"):
    run = chip.run(steps, start + 5e-3, corner)
    latched = entered(run, "latched")
    assert run.final["FAULT"] == (not latched)
    return (latched[0] - start) * limit("PWM frequency", corner) if latched else None


@corners
@cases("drive", [LLC, PWM])
def test_full_duty(drive, corner):
    seen = chip.scope({0: {"ENABLE": drive, "COMP": 2.7}}, 0.4e-3, corner)
    assert seen.frequency("AOUT", SETTLED) == approx(limit("PWM frequency", corner), rel=1e-4)
    for first, second in [("AOUT", "BOUT"), ("BOUT", "AOUT")]:
        fall = seen.edges(first, 0, SETTLED)[0]
        assert seen.edges(second, 1, fall)[0] - fall == approx(limit("dead time", corner), rel=1e-3)
    assert not any(row["AOUT"] and row["BOUT"] for row in seen.rows)


@cases(("resistor", "capacitor"), [(22e3, 220e-12), (30e3, 470e-12)])
def test_frequency_formula(resistor, capacitor):
    seen = chip.scope({}, 0.4e-3, R_C_R=resistor, C_C_R=capacitor)
    assert seen.frequency("BOUT", SETTLED) == approx(tables.lx_frequency(resistor, capacitor), rel=1e-4)


def test_pwm_drive_moves_the_trailing_edge():
    narrow, wide = (chip.scope({0: {"COMP": comp}}, 0.15e-3) for comp in (1, 2))
    for pin in ("AOUT", "BOUT", "C_OUT"):
        assert narrow.edges(pin, 1) == approx(wide.edges(pin, 1), abs=1e-10)
        # 1 V is half of the ramp, which is half of a clock.
        assert wide.width(pin, RESET) - narrow.width(pin, RESET) == approx(CLOCK / 4, rel=0.1)
    assert wide.edges("BOUT", 1)[0] - wide.edges("AOUT", 1)[0] == approx(CLOCK / 2)
    assert wide.frequency("C_OUT", RESET) == approx(2 / CLOCK)


def test_comp_under_the_ramp_gives_no_pwm_pulses():
    assert not switches(chip.scope({0: {"COMP": 0.4}}, 0.15e-3), 0, 1)


def test_llc_drive_moves_the_frequency_at_full_duty():
    frequencies = []
    for comp in (0.6, 1.5, 2.4):
        seen = chip.scope({0: {"ENABLE": LLC, "COMP": comp}}, 0.15e-3)
        frequencies.append(seen.frequency("AOUT", RESET))
        for pin in ("AOUT", "BOUT"):
            assert seen.width(pin, RESET) == approx(0.5 / frequencies[-1] - 330e-9, rel=1e-3)
        # C_OUT has its leading edge modulated, so it ends with the half cycle.
        assert set(seen.edges("C_OUT", 0)) <= {*seen.edges("AOUT", 0), *seen.edges("BOUT", 0)}
    assert 1e6 > frequencies[0] > frequencies[1] > frequencies[2] > 140e3


@cases("ratio", [1.05, 2, 2.99])
def test_synchronous_drive_moves_the_leading_edge(ratio):
    period, widths = CLOCK / ratio, []
    for comp in (1, 2):
        seen = chip.scope({0: {"ENABLE": SYNC, "COMP": comp, "UVS_SYN": square(1 / period)}}, 0.4e-3)
        assert seen.frequency("AOUT", SETTLED) == approx(1 / period, rel=1e-4)
        # AOUT ends with the positive half, and BOUT, which drives a PFET, with the negative one.
        for pin, level, phase in [("AOUT", 0, 0.5), ("BOUT", 1, 0)]:
            cycles = [time / period - phase for time in seen.edges(pin, level, SETTLED)]
            assert cycles and cycles == approx([round(each) for each in cycles], abs=1e-3)
        assert all(row["UVS_SYN"] > 0 for row in seen.rows if row["AOUT"])
        assert all(row["UVS_SYN"] < 0 for row in seen.rows if not row["BOUT"])
        assert set(seen.edges("C_OUT", 0, SETTLED)) == {
            *seen.edges("AOUT", 0, SETTLED),
            *seen.edges("BOUT", 1, SETTLED),
        }
        widths.append(seen.width("AOUT", SETTLED))
    assert widths[0] < widths[1] < period / 2


@cases("upset", [{"DIM": 0}, {"ISNS": 1}])
def test_synchronous_drive_rests_with_both_switches_off(upset):
    seen = chip.scope({0: {"ENABLE": SYNC, "UVS_SYN": square(200e3)}, 0.1e-3: upset}, 0.15e-3)
    assert (levels(seen, "AOUT", 0.1e-3, 1), levels(seen, "BOUT", 0.1e-3, 1)) == ({0}, {1})


@cases(("enable", "drive"), [(4.01, SYNC), (2.01, LLC), (2.99, LLC), (3.01, PWM), (3.99, PWM), (5.25, SYNC)])
def test_enable_selects_the_drive(enable, drive):
    final = chip.run({0: {"ENABLE": enable}}, 0.1e-3).final
    assert (final["LLC_DRIVE"], final["SYNC_DRIVE"]) == (drive == LLC, drive == SYNC)


@corners
def test_sleep_and_reset(corner):
    seen = chip.scope({0: {"VIN": 7.5, "ENABLE": 0.79}, 0.1e-3: {"ENABLE": PWM}}, 0.4e-3, corner)
    asleep, awake = seen.rows[0], seen.rows[-1]
    assert asleep["IIN"] <= 400e-6 < awake["IIN"] <= 10e-3
    assert asleep["VDD"] < 0.3
    assert awake["VDD"] == approx(limit("VDD", corner))
    assert not switches(seen, 0, 0.1e-3 + RESET)
    assert switches(seen, 0, 1)


@corners
def test_lockout_is_judged_on_vdd(corner):
    steps = {0: {"VIN": {"from": 0, "to": 8, "over": 40e-6}}, 40e-6: {"VIN": {"to": 0, "over": 40e-6}}}
    run, seen = chip.run(steps, 80e-6, corner), chip.scope(steps, 80e-6, corner)
    for name, mode in [("UVLO rising", "reset"), ("UVLO falling", "lockout")]:
        assert seen.at("VDD", entered(run, mode)[-1]) == approx(limit(name, corner), abs=0.01)


def test_soft_start_leads_comp():
    seen = chip.scope({0: {"COMP": "z", "ISNS": 0.2}}, 1.5e-3, C_COMP=1e-9)
    assert seen.at("SST_BCOM", RESET) == 0
    assert seen.slope("SST_BCOM", 0.1e-3, 1e-3) == approx(2e-6 / 1e-9, rel=1e-4)
    assert seen.at("COMP", 1e-3) == approx(seen.at("SST_BCOM", 1e-3), abs=1e-3)
    assert seen.at("COMP", 1.35e-3) > 2.6


def test_soft_start_ends_at_its_threshold():
    assert entered(chip.run({}, 0.2, C_SST=100e-9), "running") == approx([RESET + 100e-9 * 2.5 / 2e-6])


def comp_slope(pins, corner="typ"):
    """The forced COMP is let go once soft start is over."""
    steps = {SOFT: {"COMP": "z", **pins}}
    return (chip.run(steps, SOFT + 20e-6, corner).final["COMP"] - 1.5) / 20e-6


@corners
@cases("sign", [1, -1])
def test_regulation_point(sign, corner):
    point = limit("ISNS reference", corner)
    assert comp_slope({"ISNS": sign * (point - 1e-3)}, corner) > 0
    assert comp_slope({"ISNS": sign * (point + 1e-3)}, corner) < 0


@cases(("brta", "reference"), [(1, 1), (0, 0.5), (1.6, 1.6), (4, 2)])
def test_brta_sets_the_regulation_point(brta, reference):
    assert comp_slope({"BRTA": brta, "ISNS": reference / 4.75 - 1e-3}) > 0
    assert comp_slope({"BRTA": brta, "ISNS": reference / 4.75 + 1e-3}) < 0


def test_currents_on_comp():
    assert comp_slope({"ISNS": 0}) * 10e-9 == approx(100e-6)
    assert comp_slope({"ISNS": 0.8}) * 10e-9 == approx(-100e-6)
    assert comp_slope({"VSNS": 2.1}) * 10e-9 == approx(-160e-6, rel=1e-3)
    assert comp_slope({"VSNS": 2.1, "ISNS": 0}) * 10e-9 == approx(-60e-6)


@cases("drive", [LLC, PWM])
def test_direct_dimming(drive):
    seen = chip.scope({0: {"ENABLE": drive}, 1.4e-3: {"DIM": 1.49}, 1.5e-3: {"DIM": 1.51}}, 1.52e-3)
    assert switches(seen, 1.39e-3, 1.4e-3)
    assert not switches(seen, 1.4e-3, 1.5e-3)
    assert switches(seen, 1.5e-3, 1.5e-3 + CLOCK)


@corners
@cases("offset", [-0.01, 0.01])
def test_fault_strap_selects_the_dimming(offset, corner):
    # Light that is owed keeps the LEDs on after DIM falls, but only under ACU_BRITE.
    strap = limit("dimming mode threshold", corner) + offset
    steps = {0: {"FAULT_STRAP": strap, "ISNS": 0.3}, 2.5e-3: {"DIM": 0}}
    assert chip.run(steps, 2.51e-3, corner).final["LEDS_ON"] == (offset < 0)


@cases(("brta", "share"), [(2, 0.5), (2, 1), (1, 1), (1, -1.25)])
def test_acu_brite_repays_the_missing_charge(brta, share):
    full, owed = 0.421 * brta / 2, 0.2e-3
    steps = {
        0: {"FAULT_STRAP": 2, "BRTA": brta, "ISNS": 0, "DIM": 0},
        SOFT: {"DIM": 3},
        SOFT + owed: {"DIM": 0, "ISNS": share * full},
    }
    for margin, lit in [(0.99, 1), (1.01, 0)]:
        assert chip.run(steps, SOFT + owed + margin * owed / abs(share)).final["LEDS_ON"] == lit


def test_acu_brite_takes_back_a_surplus():
    steps = {
        0: {"FAULT_STRAP": 2, "ISNS": 0, "DIM": 0},
        SOFT: {"ISNS": 0.421},
        SOFT + 0.1e-3: {"ISNS": 0},
        SOFT + 0.2e-3: {"DIM": 3},
    }
    assert [chip.run(steps, SOFT + time).final["LEDS_ON"] for time in (0.299e-3, 0.301e-3)] == [0, 1]


@corners
@cases(
    ("pin", "name", "direction"),
    [
        ("ISNS", "over-current threshold", 1),
        ("VSNS", "VSNS threshold", 1),
        ("ISNS", "open threshold", -1),
        ("UVS_SYN", "UVS threshold", -1),
    ],
)
def test_fault_threshold_and_count(pin, name, direction, corner):
    inside, outside = (limit(name, corner) + direction * step for step in (-1e-3, 1e-3))
    clocks = clocks_to_latch({0.29: {pin: inside}, ARMED: {pin: outside}}, ARMED, corner)
    # UVS/SYN may be AC, so a low level can take a cycle to tell from a zero crossing.
    assert 255 <= clocks <= 256 + (pin == "UVS_SYN")


@cases(("pin", "level"), [("ISNS", -0.421), ("UVS_SYN", -0.45)])
def test_negative_inputs_are_rectified(pin, level):
    assert clocks_to_latch({ARMED: {pin: level}}, ARMED) is None


def test_negative_over_current():
    assert 255 <= clocks_to_latch({SOFT: {"ISNS": -0.7}}, SOFT) <= 256


def test_an_ac_signal_on_uvs_is_no_fault():
    steps = {ARMED: {"UVS_SYN": sine(1, 140e3)}}
    assert chip.run(steps, ARMED + 2e-3).final["FAULT"] == 1


@corners
@cases("sign", [1, -1])
def test_short_circuit_latches_at_once(sign, corner):
    level = limit("short threshold", corner)
    steps = {0.25e-3: {"ISNS": sign * (level - 1e-3)}, SETTLED: {"ISNS": sign * (level + 1e-3)}}
    seen = chip.scope(steps | {0.301e-3: HEALTHY}, 0.4e-3, corner)
    assert seen.edges("FAULT", 0) == approx([SETTLED])
    assert levels(seen, "FAULT", SETTLED, 1) == {0}
    assert not switches(seen, SETTLED, 1)


def test_short_circuit_is_armed_from_the_reset_and_while_dimmed():
    assert entered(chip.run({0: {"ISNS": 1, "DIM": 0}}, 1e-3), "latched") == approx([RESET])


@cases(("pin", "level"), FAULTS[:2])
def test_high_faults_are_not_blanked(pin, level):
    assert 254.99 <= clocks_to_latch({0: {pin: level}}, RESET) <= 256.01


@cases(("pin", "level"), [*FAULTS[:2], FAULTS[3]])
@cases(("gap", "latches"), [(40e-6, True), (55e-6, False)])
def test_hold_bridges_short_gaps(pin, level, gap, latches):
    train = pulses(level, HEALTHY[pin], 100e-6 + gap, 100e-6)
    assert (clocks_to_latch({ARMED: {pin: train}}, ARMED) is not None) == latches


def test_one_healthy_instant_restarts_the_open_led_count():
    steps = {ARMED: {"ISNS": 0}, ARMED + 1.5e-3: {"ISNS": 0.11}, ARMED + 1.5001e-3: {"ISNS": 0}}
    assert 255 <= clocks_to_latch(steps, ARMED + 1.5001e-3) <= 256


def test_open_led_is_blanked_until_the_time_out():
    assert 254.99 <= clocks_to_latch({0: {"ISNS": 0}}, TIME_OUT) <= 256.01


def test_dark_leds_are_not_open():
    assert clocks_to_latch({ARMED: {"DIM": 0, "ISNS": 0, "UVS_SYN": 0}}, ARMED) is None


@cases(("pin", "level"), FAULTS)
def test_periodic_reset_restarts_the_count(pin, level):
    reset = RESET + 2 * 32768 * CLOCK
    assert 254.99 <= clocks_to_latch({reset - 200 * CLOCK: {pin: level}}, reset) <= 256.01


def test_faults_are_counted_at_the_synchronized_frequency():
    steps = {0: {"ENABLE": SYNC, "UVS_SYN": square(280e3)}, 0.101e-3: {"VSNS": 2.3}}
    (latched,) = entered(chip.run(steps, 1.1e-3), "latched")
    assert 255 <= (latched - 0.101e-3) * 280e3 <= 256


@cases(("pin", "level", "cleared"), [("ENABLE", 0.7, 1), ("VIN", 3, 1), ("DIM", 0, 0), ("ENABLE", 2.1, 0)])
def test_only_enable_or_the_supply_clears_the_latch(pin, level, cleared):
    steps = {2e-3: {"ISNS": 1}, 3e-3: HEALTHY, 4e-3: {pin: level}, 5e-3: {pin: chip.pins[pin]}}
    run = chip.run(steps, 7e-3)
    assert run.final["FAULT"] == cleared
    assert entered(run, "running")[1:] == approx([5e-3 + RESET + 1.25e-3] * cleared)
