"""How the clock and the counters relate to time. The prover uses a lemma only after it has proved it."""

from collections.abc import Callable

from backlit.language import (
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
    minimum,
    p,
    rose,
    since,
    value_at,
)

from .drive import a_on, b_on, c_on, edge, moving_edge
from .faults import counters, timed_out
from .oscillator import clock, clocks, half, length, llc_length, positive, shortest_llc_half
from .pins import AOUT, B_HALF, BOUT, COMP, LEDS_ON, LLC_DRIVE, SST_BCOM, SYNC_DRIVE, chip
from .regulation import leds_on_now, running
from .supervisor import active, live, llc, sync

a_half, b_half = clock.is_in("a_half"), clock.is_in("b_half")
pwm = ~LLC_DRIVE & ~SYNC_DRIVE

# What is set as a half cycle begins

a_begins, b_begins = rose(active & ~B_HALF), rose(B_HALF)
a_age, b_age = duration(~a_begins), duration(~b_begins)
chip.lemma("a-half-is-timed", implies(a_half, half.elapsed.equals(a_age)))
chip.lemma("b-half-is-timed", implies(b_half, half.elapsed.equals(b_age)))
chip.lemma("half-is-bounded", implies(active, (length <= p.T_HALF) & (length >= shortest_llc_half)))
steered = llc | (live & (duration(~LLC_DRIVE) < half.elapsed))
chip.lemma("only-llc-is-steered", implies(active & ~steered, length >= p.T_HALF))

handover = rose(since(active, SST_BCOM >= p.V_SST_TH))
comp = choose(handover & ~forced(COMP), minimum(COMP, SST_BCOM), COMP)
chip.lemma("soft-start-ends-on-the-pin", iff(running, since(active, SST_BCOM >= p.V_SST_TH)))
ramp_time = choose(LLC_DRIVE, llc_length(comp), p.T_HALF)
chip.lemma("a-ramp-is-sampled", implies(a_half, length.equals(value_at(ramp_time, a_begins))))
chip.lemma("b-ramp-is-sampled", implies(b_half, length.equals(value_at(ramp_time, b_begins))))
asked = moving_edge(comp, LLC_DRIVE, pwm, SYNC_DRIVE, first=rose(active), last=choose(B_HALF, a_age, b_age))
chip.lemma("edge-is-sampled", implies(active, edge.equals(value_at(asked, a_begins | b_begins))))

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
chip.lemma("bout-shows-the-clock", implies(a_half & since(in_llc, bout_clock), sampled))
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
        f"{name}-fires-once", implies(in_llc & (fired > 0), (fired <= 1) & choose(own, gate, ~other & others))
    )

on_the_ramp = LEDS_ON & (COMP > p.V_VALLEY) & (COMP < p.V_PEAK)
chip.lemma(
    "pwm-pulse-starts-at-once",
    implies(
        pwm & since(on_the_ramp & before(on_the_ramp), rose(AOUT)),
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

for name, (total, present, counted, kept) in counters.items():
    chip.lemma(f"{name}-count-is-not-negative", total >= 0)
    chip.lemma(
        f"{name}-takes-its-time", implies(active & (total > 0) & ~kept, takes_its_time(total, present))
    )
    unreset = counted & (clocks > 0)
    chip.lemma(f"{name}-is-counted-between-resets", implies(unreset, within_clocks(duration(unreset), total)))
    once_reset = (total >= clocks + 1) & within_clocks(duration(counted), p.N_FAULT + total)
    chip.lemma(f"{name}-is-counted", implies(counted, within_clocks(duration(counted), total) | once_reset))
