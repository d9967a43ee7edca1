"""What the UCC3972/3 and the UCC3974 share: the supervisor that MODE steps through, and one buck channel.

Both datasheets use the same names for the parameters and requirements here.
"""

from collections.abc import Sequence
from typing import NamedTuple

from backlit.language import (
    FALSE,
    TRUE,
    Action,
    Expr,
    Machine,
    Model,
    assign,
    assuming,
    choose,
    clamp,
    fitted,
    maximum,
    p,
    reading,
)

from .blocks import Edge, comparator
from .ccfl_channel import Channel
from .ccfl_lemmas import relate_counter, relate_free_running, relate_oscillator, relate_pulses, retrace_of


class Band(NamedTuple):
    """A mode, and the range of MODE that selects it."""

    mode: str
    text: str
    requirement: str
    when: Expr
    not_from: Sequence[str] = ()


class Cycle(NamedTuple):
    """Where a channel's oscillator is."""

    elapsed: Expr
    ends: Expr


def sense(chip: Model, channel: Channel, rail: Expr) -> None:
    """Every threshold on BUCK is measured from the rail that feeds the tank."""
    chip.output(channel.buck, rail)
    at_the_pin = (channel.buck - rail) * choose(fitted(p.R10), p.K_DIVIDER, 1)
    chip.output(channel.sensed, assuming("thresholds-at-any-supply", at_the_pin))


def supervise(chip: Model, supply: Expr, bands: Sequence[Band]) -> Machine:
    """Lockout, and the `bands` of MODE from the lowest up. `detect_open_lamp` adds the way to `latched`."""
    modes = [band.mode for band in bands]
    supervisor = chip.machine("supervisor", ["off", *modes, "latched"], modes=True)
    supervisor.rule(
        "power-up",
        "The supply is high enough to start.",
        requirement="uvlo-turn-on",
        source="off",
        dest=modes[0],
        when=supply > p.V_UVLO,
    )
    too_low = supply < p.V_UVLO_OFF
    for source, when in ((modes, too_low), (["latched"], assuming("power-cycle", too_low))):
        supervisor.rule(
            "lock-out",
            "Losing the supply turns everything off, and clears the latch.",
            requirement="uvlo-turn-off",
            source=source,
            dest="off",
            when=when,
            priority=9,
        )
    for band in bands:
        supervisor.rule(
            band.mode.replace("_", "-"),
            band.text,
            requirement=band.requirement,
            source=[mode for mode in modes if mode not in (band.mode, *band.not_from)],
            dest=band.mode,
            when=band.when,
        )
    supervisor.rule(
        "unlatch",
        "MODE low clears the latch.",
        requirement="open-lamp-latch",
        source="latched",
        dest=modes[0],
        when=bands[0].when & reading("latch-with-mode-low", "clears"),
    )
    return supervisor


def amplify(
    chip: Model, channel: Channel, *, powered: Expr, connected: Expr, lit: Expr, leakage: Expr | int = 0
) -> None:
    """The error amplifier. It integrates into C_FB while the lamp is `lit`, or without C_FB saturates."""
    integrates = fitted(p.C_FB)
    into_capacitor = (p.V_REF - channel.feedback) / p.R_FB - channel.clamp_current
    driven = assuming("ideal-amplifier", clamp(into_capacitor, -p.I_COMP_SINK, p.I_COMP_SOURCE))
    asks_for_more = assuming("stiff-feedback", channel.feedback < p.V_REF)
    saturated = assuming("ideal-amplifier", choose(asks_for_more, p.V_COMP_HIGH, p.V_COMP_LOW))
    floor, ceiling = (choose(integrates, end, saturated) for end in (p.V_COMP_LOW, p.V_COMP_HIGH))
    chip.capacitor(
        channel.comp,
        p.C_FB,
        current=choose(integrates, choose(connected, choose(lit, driven, 0), leakage), 0),
        floor=choose(connected, floor, 0),
        ceiling=choose(connected, ceiling, assuming("comp-holds", choose(powered, p.V_COMP_HIGH, 0))),
    )


def modulate(chip: Model, channel: Channel, *, enabled: Expr, lit: Expr, retraces: bool) -> Cycle:
    """The oscillator and the PWM, which reaches the output while the lamp is `lit`.

    If the saw-tooth `retraces`, each cycle begins with the off-time that D_MAX leaves.
    """
    name = f"pwm{channel.suffix}"
    was_away = comparator(
        chip,
        f"zero{channel.suffix}",
        ("at_zero", "away"),
        sets=Edge("The tank swings away from zero.", "zero-detect", ~channel.at_zero),
        clears=Edge("The tank comes back to zero.", "zero-detect", channel.at_zero),
        clock=True,
    )
    running = ("retrace", "on", "off") if retraces else ("on", "off")
    pwm = chip.machine(name, ["stopped", *running], clock=True)
    cycle = chip.timer(f"{name}.cycle")
    turn_on, turn_off = chip.register(f"{name}.turn_on"), chip.register(f"{name}.turn_off")

    duty = p.D_MAX * clamp((channel.comp - p.V_VALLEY) / p.V_RAMP, 0, 1)

    def span_after(last_cycle: Expr) -> Expr:
        return choose(
            reading("ramp-when-locked", "tracks"), clamp(last_cycle, 1 / p.F_TRACK, p.T_FREE), p.T_FREE
        )

    def begin_cycle(span: Expr) -> list[Action]:
        """`span` is the time that the saw-tooth takes, with its retrace."""
        retrace = retrace_of(span)
        pulse_end = assuming("cycle-shape", retrace + duty * span)
        return [cycle.restart(), assign(turn_on, retrace), assign(turn_off, pulse_end)]

    crosses = assuming("sync-on-entry", channel.at_zero & was_away)
    times_out, past_retrace = cycle.reached(p.T_FREE), ("on", "off")

    pwm.rule(
        "stop",
        "The output stops at once when it is disabled.",
        requirement="mode-output-off",
        source=running,
        dest="stopped",
        when=~enabled,
        priority=4,
    )
    pwm.rule(
        "start",
        "The first cycle begins as the output is enabled.",
        requirement="mode-output-on",
        source="stopped",
        dest=running[0],
        when=enabled,
        do=begin_cycle(p.T_FREE),
    )
    pwm.rule(
        "next-cycle",
        "A zero crossing of the tank begins a cycle.",
        requirement="synchronised",
        source=running,
        dest=running[0],
        when=crosses,
        do=begin_cycle(span_after(cycle.elapsed)),
        priority=3,
    )
    pwm.rule(
        "free-run",
        "Without a zero crossing, the end of the free-running period begins a cycle.",
        requirement="free-running",
        source=past_retrace,
        dest=running[0],
        when=times_out,
        do=begin_cycle(p.T_FREE),
        priority=2,
    )
    pwm.rule(
        "turn-off",
        "The output turns off as the saw-tooth passes COMP.",
        requirement="duty-from-comp",
        source=running[:-1],
        dest="off",
        when=(channel.comp <= p.V_VALLEY) | ((channel.comp < p.V_CREST) & cycle.reached(turn_off)),
        priority=1,
    )
    if retraces:
        pwm.rule(
            "turn-on",
            "The output turns on after the retrace.",
            requirement="maximum-duty",
            source="retrace",
            dest="on",
            when=assuming("cycle-shape", cycle.reached(turn_on)),
        )
    chip.output(channel.out, pwm.is_in("on") & lit)

    relate_oscillator(chip, pwm, cycle.elapsed, channel)
    relate_pulses(
        chip,
        pwm,
        cycle.elapsed,
        channel,
        turn_on=turn_on,
        turn_off=turn_off,
        duty=duty,
        span_after=span_after,
    )
    relate_free_running(chip, pwm, cycle.elapsed, channel, turn_on=turn_on, lit=lit)
    return Cycle(cycle.elapsed, crosses | (pwm.is_in(*past_retrace) & times_out))


def detect_open_lamp(
    chip: Model,
    supervisor: Machine,
    channel: Channel,
    *,
    modes: Sequence[str],
    cycle: Cycle,
    always_forgives: Expr,
    lit: Expr = FALSE,
    forgiven: Expr | int,
    recounts: Expr = TRUE,
) -> None:
    """Counts the cycles in which BUCK dips, in these `modes`, and latches the chip off at N_OPEN.

    A cycle without a dip takes `forgiven` off the count: if `always_forgives`, or else while `lit`. A dip
    that outlasts its cycle is counted again if `recounts`.
    """
    name = f"lamp{channel.suffix}"
    counter = chip.machine(name, ["no_dip_yet", "dipped"], clock=True)
    count = chip.register(f"{name}.count")
    armed = supervisor.is_in(*modes)
    chip.output(channel.open_count, assuming("counter-per-channel", count) if channel.suffix else count)

    counter.rule(
        "blank",
        "The count is held at zero while detection is off.",
        requirement="mode-blanking",
        source=("no_dip_yet", "dipped"),
        dest="no_dip_yet",
        when=~armed & ~supervisor.is_in("latched") & ((count > 0) | counter.is_in("dipped")),
        do=[assign(count, assuming("count-at-first-dip", 0))],
        priority=2,
    )
    counter.rule(
        "good-cycle",
        "A cycle without a dip lowers the count.",
        requirement="open-lamp-recount",
        source="no_dip_yet",
        dest="no_dip_yet",
        when=armed & cycle.ends & (always_forgives | lit) & (count > 0),
        do=[assign(count, maximum(count - forgiven, 0))],
        priority=1,
    )
    counter.rule(
        "dip",
        "The first dip of BUCK in a cycle is counted.",
        requirement="open-lamp-count",
        source="no_dip_yet",
        dest="dipped",
        when=armed & assuming("count-at-first-dip", channel.dips),
        do=[assign(count, count + 1)],
    )
    counter.rule(
        "next-cycle",
        "The next cycle can be counted too.",
        requirement="open-lamp-count",
        source="dipped",
        dest="no_dip_yet",
        when=cycle.ends & (recounts | ~channel.dips),
    )
    surely_forgiven = choose(always_forgives, forgiven, 0)
    relate_counter(
        chip, counter, cycle.elapsed, channel, armed=armed, forgiven=surely_forgiven, recounts=recounts
    )
    supervisor.rule(
        f"open-lamp{channel.suffix}",
        f"{channel.buck} shows an open lamp, which latches the chip off.",
        requirement="open-lamp-trip",
        source=modes,
        dest="latched",
        when=(channel.open_count >= p.N_OPEN) & channel.dips,
        # The channels have the same effect, so their order is arbitrary.
        priority=1 + int(channel.suffix or 0),
    )
