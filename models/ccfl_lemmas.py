"""How the supervisor, and a channel's timer, registers and counter, line up with the past of the pins.

Only proofs use these. They are worded as the properties are, so that the two share their history.
"""

from collections.abc import Callable, Sequence

from backlit.language import (
    TRUE,
    Expr,
    Machine,
    Model,
    all_of,
    analog,
    any_of,
    before,
    choose,
    duration,
    fell,
    iff,
    implies,
    maximum,
    minimum,
    p,
    period,
    rose,
    since,
    value_at,
    width,
    within,
)

from .ccfl_channel import Channel

(MODE,) = analog("MODE")

LONGEST_RETRACE = (1 - p.D_MAX) * p.T_FREE
LONGEST_COUNT = 16
"""The highest N_OPEN of any part."""
ROUNDING = 1e-12
"""Seconds, for a product that the simulator rounds."""


def retrace_of(span: Expr) -> Expr:
    """No span is over T_FREE. Saying so again spares a proof the multiplication."""
    return minimum((1 - p.D_MAX) * span, LONGEST_RETRACE)


class Past:
    """What can be told of a channel from its pins."""

    def __init__(self, channel: Channel) -> None:
        self.powered = since(channel.supply >= p.V_UVLO_OFF, channel.supply > p.V_UVLO)
        self.enabled = self.powered & (MODE >= p.V_MODE_OUTPUT)
        self.armed = self.powered & (MODE >= p.V_MODE_DETECT)
        self.full_duty = self.enabled & (channel.comp >= p.V_CREST)
        self.crossing = rose(channel.at_zero)
        self.locked = within(self.crossing, p.T_FREE)
        self.following = since(self.enabled, self.crossing) & self.locked
        self.dipped = since(self.armed & ~self.crossing, channel.dips)


def relate_supervisor(chip: Model, supervisor: Machine, channels: Sequence[Channel]) -> None:
    past, counts = Past(channels[0]), [each.open_count for each in channels]
    chip.lemma("lockout-follows-supply", iff(past.powered, ~supervisor.is_in("off")))
    chip.lemma(
        "latch-follows-count", iff(supervisor.is_in("latched"), any_of(*(n >= p.N_OPEN for n in counts)))
    )
    calm = implies(past.armed, ~any_of(*(each.dips for each in channels)))
    healthy = since(past.powered & calm, rose(past.powered))
    chip.lemma("no-count-without-a-dip", implies(healthy, all_of(*(n <= 0 for n in counts))))


def relate_oscillator(chip: Model, pwm: Machine, elapsed: Expr, channel: Channel) -> None:
    name, past, runs = pwm.label, Past(channel), ~pwm.is_in("stopped")
    since_crossing, full = duration(~past.crossing), past.full_duty
    chip.lemma(f"{name}-cycle-follows-crossing", implies(runs, elapsed <= since_crossing))
    chip.lemma(f"{name}-lock-keeps-phase", implies(runs & past.following, elapsed >= since_crossing))
    chip.lemma(f"{name}-full-cycle-stays-on", implies(full & pwm.is_in("off"), duration(full) < elapsed))
    stays_on = since(past.enabled, past.crossing) & ~pwm.is_in("off")
    chip.lemma(f"{name}-full-lock-stays-on", implies(since(full, past.crossing), stays_on))
    chip.lemma(f"{name}-tank-period", implies(~channel.at_zero, _period_adds_up(channel.at_zero)))


def relate_free_running(
    chip: Model, pwm: Machine, elapsed: Expr, channel: Channel, *, turn_on: Expr, lit: Expr
) -> None:
    """Left alone, the output last rose in this cycle or a whole number of periods ago."""
    name, past, out, runs = pwm.label, Past(channel), channel.out, ~pwm.is_in("stopped")
    chip.lemma(f"{name}-output-period", implies(~out & since(TRUE, fell(out)), _period_adds_up(out)))
    alone, since_rise = duration(past.enabled & lit & ~past.crossing), duration(~rose(out))
    cycles_ago = since_rise - (elapsed - LONGEST_RETRACE)
    whole = cycles_ago.equals(0) | cycles_ago.equals(p.T_FREE) | (cycles_ago >= 2 * p.T_FREE)
    chip.lemma(
        f"{name}-rises-in-step",
        implies(runs & (alone > elapsed), turn_on.equals(LONGEST_RETRACE))
        & implies(runs & (alone > since_rise + p.T_FREE), whole),
    )
    flat_out = duration(past.full_duty & lit & ~past.crossing)
    just_fell = since(TRUE, out) & (duration(~out) <= elapsed)
    chip.lemma(
        f"{name}-rests-only-to-retrace",
        implies(pwm.is_in("off") & (flat_out > 0), flat_out < elapsed)
        & implies(runs & (flat_out > elapsed + p.T_FREE), just_fell),
    )


def relate_pulses(
    chip: Model,
    pwm: Machine,
    elapsed: Expr,
    channel: Channel,
    *,
    turn_on: Expr,
    turn_off: Expr,
    duty: Expr,
    span_after: Callable[[Expr], Expr],
) -> None:
    """Each kind of cycle has the edges that were worked out as it began, and keeps to them."""
    name, past, runs = pwm.label, Past(channel), ~pwm.is_in("stopped")
    crossing, locked, comp = past.crossing, past.locked, channel.comp
    chip.lemma(
        f"{name}-retrace-is-short",
        (turn_on <= LONGEST_RETRACE) & implies(pwm.is_in("on"), elapsed >= turn_on),
    )

    def relate(kind: str, during: Expr, start: Expr, retrace: Expr, span: Expr) -> None:
        end, age = retrace + value_at(duty * span, start), duration(~start)
        edges = turn_on.equals(retrace) & turn_off.equals(end) & elapsed.equals(age)
        chip.lemma(f"{name}-{kind}-cycle", implies(runs & during, edges))
        passed = (comp <= p.V_VALLEY) | ((comp < p.V_CREST) & (age >= end))
        over = iff(pwm.is_in("off"), passed | since(~start, passed))
        chip.lemma(f"{name}-{kind}-pulse", implies(runs & during, over))

    span = span_after(period(channel.at_zero))
    in_step = since(past.following, crossing & before(past.following))
    relate("locked", in_step, crossing, value_at(retrace_of(span), crossing), span)

    mode_rises, lock_ends = rose(MODE >= p.V_MODE_OUTPUT), rose(~locked)
    first = since(past.enabled & ~crossing, mode_rises) & within(mode_rises, p.T_FREE)
    relate("first", first, mode_rises, LONGEST_RETRACE, p.T_FREE)
    free = since(past.enabled, crossing) & ~locked & within(lock_ends, p.T_FREE)
    relate("free", free, lock_ends, LONGEST_RETRACE, p.T_FREE)


def relate_counter(
    chip: Model,
    counter: Machine,
    elapsed: Expr,
    channel: Channel,
    *,
    armed: Expr,
    forgiven: Expr,
    recounts: Expr,
) -> None:
    """A cycle without a dip surely takes `forgiven` off the count."""
    name, past, count, dips = counter.label, Past(channel), channel.open_count, channel.dips
    counted, dipped = counter.is_in("dipped"), past.dipped
    chip.lemma(f"{name}-dip-is-counted", count >= choose(counted, 1, 0))
    chip.lemma(
        f"{name}-remembers-the-dip",
        implies(armed & counted, dipped) & implies(armed & dipped & past.locked, counted),
    )
    # A proof does not know that a count is whole, so each is named.
    stuck = duration(past.armed & dips) - elapsed
    cycles = (implies(stuck > n * p.T_FREE, count >= n + 2) for n in range(LONGEST_COUNT - 1))
    chip.lemma(f"{name}-counts-every-cycle", implies(armed & recounts, all_of(*cycles)))
    gained = count - maximum(value_at(count, dips), 1)
    chip.lemma(
        f"{name}-counts-once-a-cycle",
        implies(dips & (gained > 0), p.T_FREE * (gained - 1) + elapsed <= duration(dips) + ROUNDING),
    )
    was = value_at(count, ~dips)
    waited = elapsed + choose(counted, 0, p.T_FREE)
    unforgiven = armed & (count > maximum(was - forgiven, 0))
    chip.lemma(
        f"{name}-forgives-in-time",
        implies(~dips, (count <= was) & implies(unforgiven, duration(~dips) <= waited)),
    )


def _period_adds_up(signal: Expr) -> Expr:
    """Of a `signal` that is low: `period` adds its last pulse to the time since."""
    return since(TRUE, fell(signal)) & (duration(~fell(signal)) + width(signal)).equals(
        duration(~rose(signal))
    )
