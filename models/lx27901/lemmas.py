"""How the clock and the counters relate to time. The prover uses a lemma only after it has proved it."""

from backlit.language import (
    before,
    choose,
    count,
    duration,
    fell,
    held,
    highest,
    implies,
    lowest,
    minimum,
    p,
    rose,
    since,
)

from .drive import a_on, b_on, c_on
from .faults import counters, timed_out
from .oscillator import clock, clocks, half, length, positive
from .pins import AOUT, BOUT, COMP, LEDS_ON, SYNC_DRIVE, chip
from .regulation import leds_on_now
from .supervisor import active, llc, pwm

a_half, b_half = clock.is_in("a_half"), clock.is_in("b_half")

# Within a cycle

chip.lemma("half-is-bounded", implies(active, (length <= p.T_HALF) & (length >= p.T_HALF_LLC)))
chip.lemma("only-llc-is-steered", implies(active & ~llc, length >= p.T_HALF))
for name, on in (("aout", a_on), ("bout", b_on), ("c-out", c_on)):
    chip.lemma(f"{name}-waits-for-the-dead-time", implies(on, duration(on) <= half.elapsed - p.T_DEAD))

full_duty = LEDS_ON & (llc | (pwm & (COMP >= p.V_PEAK)))
chip.lemma(
    "full-pulse-starts-at-once",
    implies(a_on, duration(a_on) >= minimum(half.elapsed - p.T_DEAD, duration(full_duty))),
)
in_llc = LEDS_ON & llc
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

in_range = rose(positive) & before(held(SYNC_DRIVE & ~BOUT, p.T_HALF_SYNC))
chip.lemma(
    "crossing-starts-the-half",
    implies(
        since(active & positive, in_range) & ~held(positive, p.T_HALF),
        a_half & half.elapsed.equals(duration(positive)),
    ),
)
falls_in_range = fell(positive) & before(held(SYNC_DRIVE & AOUT, p.T_HALF_SYNC))
chip.lemma(
    "falling-crossing-starts-the-half",
    implies(
        since(active & ~positive, falls_in_range) & ~held(~positive, p.T_HALF),
        b_half & half.elapsed.equals(duration(~positive)),
    ),
)

# Over many clocks

SLOWEST = 2 * highest(p.T_HALF)
FASTEST = 2 * lowest(minimum(p.T_HALF_LLC, p.T_HALF_SYNC))
at_most = half.elapsed + choose(b_half, SLOWEST / 2, 0)
at_least = half.elapsed + choose(b_half, FASTEST / 2, 0)
"""Bounds on the time since the last clock."""

chip.lemma("count-is-not-negative", (clocks >= 0) & implies(~active, clocks <= 0))
chip.lemma(
    "blanking-ends",
    implies(active & ~timed_out, (duration(active) <= SLOWEST * clocks + at_most) & (clocks < p.N_START)),
)
chip.lemma(
    "blanking-lasts",
    implies(active, duration(active) >= choose(timed_out, FASTEST * p.N_START, FASTEST * clocks + at_least)),
)
past_the_time_out = since(active, fell(clocks >= p.N_START - 1) | (clocks >= p.N_START))
chip.lemma("time-out-shows-in-the-count", implies(past_the_time_out, timed_out))
chip.lemma("counters-see-the-leds", implies(active, LEDS_ON.equals(leds_on_now)))

for name, (total, present, counted, kept) in counters.items():
    chip.lemma(f"{name}-count-is-not-negative", total >= 0)
    chip.lemma(
        f"{name}-takes-its-time",
        implies(active & (total > 0) & ~kept, duration(present) >= FASTEST * (total - 1) + at_least),
    )
    unbroken = duration(counted) <= SLOWEST * total + at_most
    once_reset = (total >= clocks + 1) & (duration(counted) <= SLOWEST * (p.N_FAULT + total) + at_most)
    chip.lemma(f"{name}-is-counted", implies(counted, unbroken | once_reset))
