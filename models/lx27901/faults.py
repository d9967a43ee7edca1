"""Fault detection (§8): the short circuit, the start-up time-out, and four counters."""

from functools import partial

from backlit.language import FALSE, TRUE, Expr, assign, assuming, choose, lately, magnitude, p, reading

from ..blocks import Edge, one_shot
from .oscillator import b_ends, clocks, wraps
from .pins import ISNS, OC_COUNT, OPEN_COUNT, OV_COUNT, UV_COUNT, UV_STATUS, UVS_SYN, VSNS, chip
from .regulation import leds_on_now
from .supervisor import OPERATING, active, supervisor

current = magnitude(ISNS)

supervisor.rule(
    "short-circuit",
    "A short circuit on ISNS latches the chip off at once.",
    requirement="short-circuit",
    source=OPERATING,
    dest="latched",
    when=current > p.V_SC_TH,
    priority=5,
)

start_up = chip.machine("start_up", ["blanked", "timed_out"])
start_up.rule(
    "time-out",
    "The start-up counter is full, and open-LED detection begins.",
    requirement="start-up-timeout",
    source="blanked",
    dest="timed_out",
    when=active & b_ends & (clocks >= p.N_START - 1),
)
start_up.rule(
    "clear",
    "The start-up counter is cleared.",
    requirement="por-clears",
    source="timed_out",
    dest="blanked",
    when=~active,
)
timed_out = start_up.is_in("timed_out")

flags_at_the_time_out = reading("failed-start-time", "at-once")
has_lit = chip.register("first_light.seen")
first_light = chip.machine("first_light", ["watching"])
first_light.rule(
    "see",
    "ISNS reaches V_ISNS_TH for the first time since the reset.",
    requirement="start-up-timeout",
    source="watching",
    dest="watching",
    when=flags_at_the_time_out & active & (has_lit < 1) & (current >= p.V_ISNS_TH),
    do=[assign(has_lit, 1)],
)
first_light.rule(
    "forget",
    "The reset forgets that.",
    requirement="por-clears",
    source="watching",
    dest="watching",
    when=flags_at_the_time_out & ~active & (has_lit > 0),
    do=[assign(has_lit, 0)],
)
supervisor.rule(
    "failed-start",
    "The start-up counter is full, and no LED current has flowed.",
    requirement="start-up-timeout",
    source=OPERATING,
    dest="latched",
    when=flags_at_the_time_out & timed_out & (has_lit < 1),
    priority=6,
)


def count_fault(
    name: str, shown: Expr, fault: Edge, *, priority: int, counts: Expr = TRUE, kept: Expr = FALSE
) -> None:
    """Counts the clocks with the fault there while `counts` holds. Unless `kept`, its end clears them."""
    counter = chip.machine(f"{name}_counter", ["counting"], clock=True)
    count = chip.register(f"{name}.count")
    chip.output(shown, count)
    counted = active & fault.when & counts
    counter.rule(
        "clear",
        "The count is cleared when its fault has gone, and by the reset.",
        requirement=fault.requirement,
        source="counting",
        dest="counting",
        when=(count > 0) & ~supervisor.is_in("latched") & ~(active & (fault.when | kept)),
        do=[assign(count, 0)],
        priority=1,
    )
    counter.rule(
        "clock",
        "Each clock is counted while the fault lasts. Every N_RESET clocks, the count starts again.",
        requirement="fault-clock",
        source="counting",
        dest="counting",
        when=b_ends & (counted | (wraps & (count > 0))),
        do=[assign(count, assuming("separate-counters", choose(wraps, 0, count) + choose(counted, 1, 0)))],
    )
    supervisor.rule(
        name.replace("_", "-"),
        fault.text,
        requirement=fault.requirement,
        source=OPERATING,
        dest="latched",
        when=shown >= p.N_FAULT,
        priority=priority,
    )


hold = partial(one_shot, chip, time=p.T_HOLD, armed=active, assumes="holds-retrigger")

too_much = Edge("ISNS is too high.", "over-current-hold", current > p.V_OC_TH)
over_current = hold("over_current", too_much)

too_high = Edge("VSNS is too high.", "over-voltage-hold", VSNS >= p.V_VSNS_TH)
over_voltage = hold("over_voltage", too_high)

uvs_high = Edge("UVS/SYN is high enough.", "under-voltage-ac", magnitude(UVS_SYN) >= p.V_UVS_TH)
uvs_peak = one_shot(chip, "uvs_peak", uvs_high, time=2 * p.T_HALF, armed=active)
uvs_good = choose(reading("uvs-with-ac", "peak"), uvs_peak, uvs_high.when)
uvs_seen = choose(reading("uvs-with-ac", "peak"), lately(active, uvs_high.when, 2 * p.T_HALF), uvs_high.when)
uvs_low = Edge("UVS/SYN is too low.", "under-voltage-hold", ~uvs_good)
under_voltage = hold("under_voltage", uvs_low, observed=~uvs_seen)
chip.output(UV_STATUS, under_voltage)

# Faults that fill their counts together have the same effect, so their order is arbitrary.
count_fault(
    "over_current",
    OC_COUNT,
    Edge("ISNS has been over V_OC_TH for the full count.", "over-current", over_current),
    priority=4,
)
count_fault(
    "over_voltage",
    OV_COUNT,
    Edge("VSNS has been over V_VSNS_TH for the full count.", "over-voltage", over_voltage),
    kept=reading("fault-accumulates", "kept"),
    priority=3,
)
count_fault(
    "open_led",
    OPEN_COUNT,
    Edge("ISNS has been under V_ISNS_TH for the full count.", "open-led", current < p.V_ISNS_TH),
    counts=leds_on_now & timed_out,
    priority=2,
)
count_fault(
    "under_voltage",
    UV_COUNT,
    Edge("UVS_SYN has been under V_UVS_TH for the full count.", "under-voltage", under_voltage),
    counts=leds_on_now & (timed_out | reading("uvs-at-start-up", "live") | ~assuming("blanking", TRUE)),
    priority=1,
)
