"""One channel's oscillator, and the pulse that COMP makes of each cycle."""

from backlit.language import (
    Expr,
    about,
    before,
    choose,
    clamp,
    count,
    duration,
    fitted,
    forced,
    held,
    iff,
    implies,
    minimum,
    p,
    period,
    reading,
    rose,
    since,
    value_at,
    within,
)

from .terms import LATE, LONGEST_RETRACE, MODE, Channel, Chip


def state_pwm(chip: Chip, lamp: Channel) -> None:
    always, term = chip.properties.always, lamp.term
    OUT, COMP, crossing = lamp.OUT, lamp.COMP, lamp.crossing
    undisturbed = chip.enabled & chip.lit
    unless = chip.unless_dimmed

    always(
        f"buck-is-sensed-from-the-rail{lamp.id}",
        f"The chip sees {lamp.BUCK} from {chip.rail}, scaled by any divider. Undriven, it rests there.",
        covers="buck-divider zero-detect open-lamp-count",
        when=chip.powered,
        then=lamp.BUCK_SENSED.equals(lamp.sensed) & implies(~forced(lamp.BUCK), lamp.BUCK.equals(chip.rail)),
        witness=lamp.dips,
    )
    always(
        f"low-comp-stops-drive{lamp.id}",
        f"{OUT} is low while {COMP} is under the saw-tooth, as it is with {lamp.FB} high and no network.",
        covers="minimum-duty",
        when=(COMP <= p.V_VALLEY) | (~fitted(p.C_FB) & (lamp.FB >= p.V_REF) & ~forced(COMP)),
        then=~OUT,
        witness=before(OUT) & chip.enabled,
    )

    # The pulse of each kind of cycle

    duty = term(
        "duty_asked",
        f"D_MAX times the share of the saw-tooth that is under {COMP}.",
        p.D_MAX * clamp((COMP - p.V_VALLEY) / p.V_RAMP, 0, 1),
    )

    def pulse(kind: str, start: Expr, retrace: Expr, span: Expr) -> Expr:
        """OUT is high exactly in the pulse of the cycle that began at `start`."""
        on_time = term(
            f"{kind}_on_time",
            f"The pulse that {COMP} asked for as the {kind} cycle began.",
            value_at(duty * span, start),
        )
        passed = term(
            f"{kind}_passed",
            f"The saw-tooth of the {kind} cycle is over {COMP}.",
            (COMP <= p.V_VALLEY) | ((COMP < p.V_CREST) & (duration(~start) >= retrace + on_time)),
        )
        return iff(OUT, chip.lit & (duration(~start) >= retrace) & ~passed & ~since(~start, passed))

    following = term(
        "following",
        "A zero crossing began this cycle, with the drive enabled.",
        since(chip.enabled, crossing) & lamp.locked,
    )
    in_step = term(
        "in_step",
        "Zero crossings began both this cycle and the last, with the drive enabled throughout.",
        since(following, crossing & before(following)),
    )
    span = term(
        "span",
        "The time that the saw-tooth is scaled to in lock: the tank's last half cycle, if it tracks that.",
        choose(
            reading("ramp-when-locked", "tracks"),
            clamp(period(lamp.at_zero), 1 / p.F_TRACK, p.T_FREE),
            p.T_FREE,
        ),
    )
    retrace = term(
        "retrace",
        "The off-time that D_MAX leaves of that span.",
        value_at(minimum((1 - p.D_MAX) * span, LONGEST_RETRACE), crossing),
    )
    always(
        f"locked-pulse-follows-comp{lamp.id}",
        f"In lock and short of a trip, {OUT} is high after each retrace for the share of the span that "
        f"{COMP} asks for{unless}.",
        covers="duty-from-comp synchronised zero-detect maximum-duty minimum-duty",
        when=in_step & ~chip.tripped,
        then=pulse("locked", crossing, retrace, span),
        witness=before(OUT) & ~OUT & ~crossing & (COMP > p.V_VALLEY) & chip.lit,
    )
    mode_rises = rose(MODE >= p.V_MODE_OUTPUT)
    always(
        f"first-pulse-follows-comp{lamp.id}",
        f"A cycle begins as MODE enables {OUT}. Until a zero crossing or a trip, its pulse is the share of "
        f"T_FREE that {COMP} asks for{unless}.",
        covers="duty-from-comp mode-output-on mode-output-off maximum-duty minimum-duty uvlo-turn-on",
        when=since(chip.enabled & ~crossing, mode_rises) & within(mode_rises, p.T_FREE) & ~chip.tripped,
        then=pulse("first", mode_rises, LONGEST_RETRACE, p.T_FREE),
        witness=before(OUT) & ~OUT & (COMP > p.V_VALLEY) & chip.lit,
    )
    lock_ends = rose(~lamp.locked)
    always(
        f"free-pulse-follows-comp{lamp.id}",
        f"A cycle begins T_FREE after the last zero crossing. Until the next or a trip, the pulse of {OUT} "
        f"is the share of T_FREE that {COMP} asks for{unless}.",
        covers="duty-from-comp free-running maximum-duty minimum-duty",
        when=since(chip.enabled, crossing) & ~lamp.locked & within(lock_ends, p.T_FREE) & ~chip.tripped,
        then=pulse("free", lock_ends, LONGEST_RETRACE, p.T_FREE),
        witness=before(OUT) & ~OUT & (COMP > p.V_VALLEY) & chip.lit,
    )

    # The oscillator

    always(
        f"crossing-turns-output-on{lamp.id}",
        f"In lock with {COMP} high, {OUT} is low for 1 - D_MAX of the span after each zero crossing, and "
        f"high for the rest{unless}. This holds until a tank dips with detection on.",
        covers="zero-detect synchronised maximum-duty mode-output-on mode-blanking",
        when=chip.healthy & since(lamp.full_duty, crossing) & lamp.locked & chip.lit,
        then=implies(in_step, iff(OUT, duration(~crossing) >= retrace)) & implies(lamp.pulse_due, OUT),
        witness=in_step & (count(lamp.dips, ~chip.enabled) >= p.N_OPEN),
    )
    always(
        f"turn-on-is-synchronised{lamp.id}",
        f"Within the range F_SYNC, an enabled {OUT} turns on no later than the longest retrace after a zero "
        f"crossing{unless}.",
        covers="synchronised",
        when=rose(OUT) & since(undisturbed & before(undisturbed), crossing) & within(crossing, 1 / p.F_SYNC),
        then=duration(~crossing) <= LATE * LONGEST_RETRACE,
    )
    always(
        f"one-pulse-per-crossing{lamp.id}",
        f"In lock, an enabled {OUT} turns on once at most between one zero crossing and the next{unless}.",
        covers="synchronised",
        when=OUT & lamp.locked,
        then=count(OUT, crossing | ~lamp.locked | ~undisturbed) <= 1,
    )
    always(
        f"free-runs{lamp.id}",
        f"After two periods with {COMP} high and no zero crossings, {OUT} is never low for more than "
        f"1 - D_MAX of T_FREE{unless}. This holds until a tank dips with detection on.",
        covers="free-running maximum-duty",
        when=chip.healthy & held(lamp.full_duty & chip.lit & ~crossing, 2 * p.T_FREE),
        then=within(OUT, LATE * LONGEST_RETRACE),
    )
    follows_a_pulse = (period(OUT) > 0) & (period(OUT) < 1.5 * p.T_FREE)
    always(
        f"free-running-period{lamp.id}",
        f"After three periods with no zero crossings, the pulses of {OUT} in successive cycles begin T_FREE "
        f"apart{unless}.",
        covers="free-running",
        when=rose(OUT) & held(undisturbed & ~crossing, 3 * p.T_FREE) & follows_a_pulse,
        then=about(period(OUT), p.T_FREE),
    )
