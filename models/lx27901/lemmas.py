"""How the clock and the counters relate to time. The prover uses a lemma only after it has proved it."""

from collections.abc import Callable

from backlit.language import (
    FALSE,
    TRUE,
    Expr,
    before,
    choose,
    count,
    duration,
    fell,
    forced,
    held,
    iff,
    implies,
    lately,
    minimum,
    p,
    reading,
    rose,
    since,
    value_at,
    within,
)

from .drive import a_on, b_on, c_on, edge, moving_edge
from .faults import current, timed_out, too_high, too_much, uvs_seen
from .oscillator import clock, clocks, half, length, llc_length, positive, shortest_llc_half
from .pins import (
    AOUT,
    B_HALF,
    BOUT,
    COMP,
    LEDS_ON,
    LLC_DRIVE,
    OC_COUNT,
    OPEN_COUNT,
    OV_COUNT,
    SST_BCOM,
    SYNC_DRIVE,
    UV_COUNT,
    chip,
)
from .regulation import leds_on_now, running
from .supervisor import active, live, llc, sync

a_half, b_half = clock.is_in("a_half"), clock.is_in("b_half")
pwm = ~LLC_DRIVE & ~SYNC_DRIVE

# What is set as a half cycle begins

a_begins, b_begins = rose(active & ~B_HALF), rose(B_HALF)
a_age, b_age = duration(~a_begins), duration(~b_begins)
timed = implies(a_half, half.elapsed.equals(a_age)) & implies(b_half, half.elapsed.equals(b_age))
chip.lemma("half-is-timed", timed)
chip.lemma("half-has-a-longest", length <= p.T_HALF)
chip.lemma("half-has-a-shortest", implies(active, length >= shortest_llc_half))
steered = llc | (live & (duration(~LLC_DRIVE) < half.elapsed))
chip.lemma("only-llc-is-steered", implies(active & ~steered, length >= p.T_HALF))

past_soft_start = since(active, SST_BCOM >= p.V_SST_TH)
on_the_pin = iff(running, past_soft_start)
chip.lemma("soft-start-ends-on-the-pin", on_the_pin)

# Each lemma on a law carries what it rests on, so that the quick search finds it in any order.
comp = choose(rose(past_soft_start) & ~forced(COMP), minimum(COMP, SST_BCOM), COMP)
ramp_time = choose(LLC_DRIVE, llc_length(comp), p.T_HALF)
as_sampled = choose(b_half, value_at(ramp_time, b_begins), value_at(ramp_time, a_begins))
chip.lemma("ramp-is-sampled", on_the_pin & implies(active, length.equals(as_sampled)))
asked = moving_edge(comp, LLC_DRIVE, SYNC_DRIVE, first=rose(active), last=choose(B_HALF, a_age, b_age))
as_asked = edge.equals(value_at(asked, a_begins | b_begins))
chip.lemma("edge-is-sampled", on_the_pin & timed & implies(active, as_asked))

# The outputs within a cycle

for name, on in (("aout", a_on), ("bout", b_on), ("c-out", c_on)):
    chip.lemma(f"{name}-waits-for-the-dead-time", implies(on, duration(on) <= half.elapsed - p.T_DEAD))

full_duty = pwm & LEDS_ON & (COMP >= p.V_PEAK)
chip.lemma(
    "full-pulse-starts-at-once",
    implies(a_on, duration(a_on) >= minimum(half.elapsed - p.T_DEAD, duration(full_duty))),
)
chip.lemma("pulse-is-timed", implies(a_on, duration(a_on).equals(duration(~rose(AOUT)))))

in_llc = LLC_DRIVE & LEDS_ON
bout_clock = fell(BOUT) & before(in_llc)
sampled = half.elapsed.equals(duration(~bout_clock)) & length.equals(value_at(llc_length(comp), bout_clock))
chip.lemma("bout-shows-the-clock", on_the_pin & implies(a_half & since(in_llc, bout_clock), sampled))
chip.lemma(
    "aout-waits-half-a-cycle",
    minimum(duration(in_llc), duration(~a_on)) <= half.elapsed + choose(b_half, 0, p.T_HALF),
)
for name, gate, other, own, others in (
    ("aout", AOUT, BOUT, a_half, b_half),
    ("bout", BOUT, AOUT, b_half, a_half),
):
    fired = count(gate, other | ~LEDS_ON)
    chip.lemma(
        f"{name}-fires-once",
        implies(~live & in_llc & (fired > 0), (fired <= 1) & choose(own, gate, ~other & others)),
    )

on_the_ramp = LEDS_ON & (COMP > p.V_VALLEY) & (COMP < p.V_PEAK)
chip.lemma(
    "pwm-pulse-starts-at-once",
    implies(
        ~live & pwm & since(on_the_ramp & before(on_the_ramp), rose(AOUT)),
        duration(~rose(AOUT)) >= half.elapsed - p.T_DEAD + choose(b_half, p.T_HALF, 0),
    ),
)

for name, sign, other_on, own in (("rising", positive, ~BOUT, a_half), ("falling", ~positive, AOUT, b_half)):
    in_range = rose(sign) & before(held(SYNC_DRIVE & other_on, p.T_HALF_SYNC))
    chip.lemma(
        f"{name}-crossing-starts-the-half",
        implies(
            since(active & SYNC_DRIVE & sign, in_range) & ~held(sign, p.T_HALF),
            own & half.elapsed.equals(duration(sign)) & (length >= p.T_HALF),
        ),
    )

# Over many clocks. The simulator rounds each half period, so these leave a little slack.


def within_clocks(seconds: Expr, clocks: Expr) -> Expr:
    """`seconds` is no longer than so many free-running clocks, and the time since the last."""
    return seconds <= 2.00002 * p.T_HALF * clocks + half.elapsed + choose(b_half, p.T_HALF, 0)


def beyond_clocks(seconds: Expr, clocks: Expr, shortest: Expr) -> Expr:
    """`seconds` is no shorter than so many clocks of this half period, and the time since the last."""
    return seconds >= 1.99998 * shortest * clocks + half.elapsed + choose(b_half, shortest, 0)


def in_each_drive(claim: Callable[[Expr], Expr]) -> Expr:
    """`claim`, of the shortest half period that the drive can have."""
    fixed = choose(llc, claim(shortest_llc_half), choose(sync, claim(p.T_HALF_SYNC), claim(p.T_HALF)))
    llc_is_faster = shortest_llc_half <= p.T_HALF_SYNC
    return choose(live, choose(llc_is_faster, claim(shortest_llc_half), claim(p.T_HALF_SYNC)), fixed)


def blanking_lasts(shortest: Expr) -> Expr:
    whole = duration(active) >= 1.99998 * shortest * p.N_START
    return choose(timed_out, whole, beyond_clocks(duration(active), clocks, shortest))


def takes_its_time(total: Expr, present: Expr) -> Expr:
    return in_each_drive(lambda shortest: beyond_clocks(duration(present), total - 1, shortest))


chip.lemma("count-is-not-negative", (clocks >= 0) & implies(clock.is_in("stopped"), clocks <= 0))
chip.lemma("count-is-short-of-the-time-out", implies(~timed_out, clocks < p.N_START))
past_the_time_out = since(active, fell(clocks >= p.N_START - 1) | (clocks >= p.N_START))
chip.lemma("time-out-shows-in-the-count", implies(active, iff(past_the_time_out, timed_out)))
chip.lemma("blanking-ends", implies(active & ~timed_out, within_clocks(duration(active), clocks)))
chip.lemma("blanking-lasts", implies(active, in_each_drive(blanking_lasts)))
chip.lemma("counters-see-the-leds", implies(active, iff(LEDS_ON, leds_on_now)))

# The counters. Each cause is put as it shows at the pins, which is how a property times it.

lit = past_the_time_out & LEDS_ON
too_little = current < p.V_ISNS_TH
for name, total, trigger, gate, kept in (
    ("over-current", OC_COUNT, too_much.when, TRUE, FALSE),
    ("over-voltage", OV_COUNT, too_high.when, TRUE, reading("fault-accumulates", "kept")),
    ("open-led", OPEN_COUNT, too_little, lit, FALSE),
    ("under-voltage", UV_COUNT, ~uvs_seen, lit, FALSE),
):
    chip.lemma(f"{name}-count-is-not-negative", total >= 0)
    cause = present = trigger
    if trigger is not too_little:
        cause, present = lately(active, trigger, p.T_HOLD), within(trigger, p.T_HOLD)
        no_earlier = since(TRUE, trigger) & (duration(~trigger) <= duration(~(active & trigger)))
        chip.lemma(f"{name}-hold-follows-its-cause", implies(since(TRUE, active & trigger), no_earlier))
    chip.lemma(
        f"{name}-takes-its-time", implies(active & (total > 0) & ~kept, takes_its_time(total, present))
    )
    counted = active & cause & gate
    unreset = counted & (clocks > 0)
    chip.lemma(f"{name}-is-counted-between-resets", implies(unreset, within_clocks(duration(unreset), total)))
    once_reset = (total >= clocks + 1) & within_clocks(duration(counted), p.N_FAULT + total)
    chip.lemma(f"{name}-is-counted", implies(counted, within_clocks(duration(counted), total) | once_reset))
    # Without a count in it, this also serves a claim about a plain time, which opens no product.
    chip.lemma(f"{name}-is-brief", duration(counted) <= 1.0001 * (2 * p.N_FAULT + 1) * (2 * p.T_HALF))
