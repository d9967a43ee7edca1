"""How a channel's timer, registers and counter line up with the past of its pins. Only proofs use these."""

from collections.abc import Callable

from backlit.language import (
    TRUE,
    Expr,
    Machine,
    Model,
    analog,
    before,
    choose,
    duration,
    fell,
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

(MODE,) = analog("MODE")

LONGEST_RETRACE = (1 - p.D_MAX) * p.T_FREE
ROUNDING = 1e-12
"""Seconds, for a product that the simulator rounds."""


def retrace_of(span: Expr) -> Expr:
    """No span is over T_FREE. Saying so again spares a proof the multiplication."""
    return minimum((1 - p.D_MAX) * span, LONGEST_RETRACE)


def relate_oscillator(
    chip: Model, pwm: Machine, elapsed: Expr, *, at_zero: Expr, enabled: Expr, full: Expr
) -> None:
    """COMP is over the saw-tooth while `full` holds."""
    name, crossing = pwm.label, rose(at_zero)
    following = since(enabled, crossing) & within(crossing, p.T_FREE)
    chip.lemma(f"{name}-full-cycle-stays-on", implies(full & pwm.is_in("off"), duration(full) < elapsed))
    chip.lemma(f"{name}-cycle-follows-crossing", implies(enabled, elapsed <= duration(~crossing)))
    chip.lemma(f"{name}-lock-keeps-phase", implies(following, elapsed >= duration(~crossing)))
    chip.lemma(f"{name}-tank-period", implies(~at_zero, _period_adds_up(at_zero)))


def relate_free_running(
    chip: Model, pwm: Machine, elapsed: Expr, *, turn_on: Expr, out: Expr, alone: Expr
) -> None:
    """While the oscillator is left `alone`, `out` last rose in this cycle or a whole number of periods ago."""
    name, since_rise = pwm.label, duration(~rose(out))
    chip.lemma(f"{name}-output-period", implies(~out & since(TRUE, fell(out)), _period_adds_up(out)))
    cycles_ago = since_rise - (elapsed - LONGEST_RETRACE)
    whole = cycles_ago.equals(0) | cycles_ago.equals(p.T_FREE) | (cycles_ago >= 2 * p.T_FREE)
    chip.lemma(
        f"{name}-rises-in-step",
        implies(duration(alone) > elapsed, turn_on.equals(LONGEST_RETRACE))
        & implies(duration(alone) > since_rise + p.T_FREE, whole),
    )


def relate_pulses(
    chip: Model,
    pwm: Machine,
    elapsed: Expr,
    *,
    at_zero: Expr,
    enabled: Expr,
    turn_on: Expr,
    turn_off: Expr,
    duty: Expr,
    span_after: Callable[[Expr], Expr],
) -> None:
    """Each kind of cycle has the edges that were worked out as it began."""
    name, crossing = pwm.label, rose(at_zero)
    chip.lemma(f"{name}-retrace-is-short", turn_on <= LONGEST_RETRACE)

    def relate(kind: str, during: Expr, start: Expr, retrace: Expr, span: Expr) -> None:
        edges = turn_on.equals(retrace) & turn_off.equals(retrace + value_at(duty * span, start))
        chip.lemma(f"{name}-{kind}-cycle", implies(during, edges & elapsed.equals(duration(~start))))

    locked, span = within(crossing, p.T_FREE), span_after(period(at_zero))
    following = since(enabled, crossing) & locked
    in_step = since(following, crossing & before(following))
    relate("locked", in_step, crossing, value_at(retrace_of(span), crossing), span)

    mode_rises, lock_ends = rose(MODE >= p.V_MODE_OUTPUT), rose(~locked)
    first = since(enabled & ~crossing, mode_rises) & within(mode_rises, p.T_FREE)
    relate("first", first, mode_rises, LONGEST_RETRACE, p.T_FREE)
    free = since(enabled, crossing) & ~locked & within(lock_ends, p.T_FREE)
    relate("free", free, lock_ends, LONGEST_RETRACE, p.T_FREE)


def relate_counter(
    chip: Model, counter: Machine, elapsed: Expr, *, count: Expr, dips: Expr, armed: Expr, forgiven: Expr
) -> None:
    """A cycle without a dip surely takes `forgiven` off the count."""
    name, stuck = counter.label, armed & dips
    chip.lemma(f"{name}-dip-is-counted", count >= choose(counter.is_in("dipped"), 1, 0))
    chip.lemma(
        f"{name}-counts-every-cycle",
        implies(stuck, duration(stuck) <= p.T_FREE * (count - 1) + elapsed + 1e-9),
    )
    gained = count - maximum(value_at(count, dips), 1)
    chip.lemma(
        f"{name}-counts-once-a-cycle",
        implies(dips & (gained > 0), p.T_FREE * (gained - 1) + elapsed <= duration(dips) + ROUNDING),
    )
    was = value_at(count, ~dips)
    waited = elapsed + choose(counter.is_in("dipped"), 0, p.T_FREE)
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
