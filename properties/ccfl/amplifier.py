"""One channel's error amplifier, with and without its feedback network."""

from backlit.language import (
    Expr,
    about,
    before,
    change,
    choose,
    clamp,
    fell,
    fitted,
    forced,
    implies,
    magnitude,
    maximum,
    minimum,
    p,
    rose,
    slope,
)

from .terms import Channel, Chip

INTEGRATES = fitted(p.C_FB)


def state_amplifier(chip: Chip, lamp: Channel, *, drives: Expr, dims: str = "") -> None:
    """The amplifier is connected to COMP while `drives` holds. `dims` names any dimming through FB."""
    always, COMP, FB = chip.properties.always, lamp.COMP, lamp.FB
    regulating = lamp.term("regulating", f"The amplifier alone drives {COMP}.", drives & ~forced(COMP))
    always(
        f"amplifier-saturates{lamp.id}",
        f"Without a network, {COMP} is at its top while {FB} is under V_REF, and otherwise at its bottom.",
        covers="amplifier-inverts amplifier-swing mode-output-on mode-detection-on uvlo-turn-on "
        f"uvlo-turn-off {dims}",
        when=regulating,
        then=COMP.equals(choose(FB < p.V_REF, p.V_COMP_HIGH, p.V_COMP_LOW)),
        applies=~INTEGRATES,
    )
    always(
        f"comp-stays-in-its-swing{lamp.id}",
        f"The amplifier keeps {COMP} between V_COMP_LOW and V_COMP_HIGH.",
        covers="amplifier-swing",
        when=regulating,
        then=(COMP >= p.V_COMP_LOW) & (COMP <= p.V_COMP_HIGH),
    )
    too_bright = regulating & (FB >= p.V_REF)
    always(
        f"high-current-lowers-comp{lamp.id}",
        f"With the network, {COMP} does not rise for as long as the sensed current is over V_REF.",
        covers="amplifier-inverts",
        when=too_bright,
        then=change(COMP, too_bright) <= 0,
        applies=INTEGRATES,
    )
    error_current = clamp((p.V_REF - FB) / p.R_FB - lamp.IFB, -p.I_COMP_SINK, p.I_COMP_SOURCE)
    rate = lamp.term(
        "comp_rate",
        f"The current in R_FB less the clamp's, within what {COMP} can source and sink, over C_FB.",
        choose(INTEGRATES & chip.lit, error_current, 0) / choose(INTEGRATES, p.C_FB, 1),
    )
    always(
        f"amplifier-integrates{lamp.id}",
        f"With the network, {COMP} moves at the rate that {FB} and the clamp current give it, up to the "
        f"ends of its swing{chip.unless_dimmed}.",
        covers=f"amplifier-integrates amplifier-inverts amplifier-swing clamp-cuts-duty {dims}",
        when=regulating,
        then=about(slope(COMP), between(COMP, p.V_COMP_LOW, p.V_COMP_HIGH, rate)),
        witness=(COMP > p.V_COMP_LOW) & (COMP < p.V_COMP_HIGH) & (lamp.sensed < p.V_CLAMP) & chip.lit,
        applies=INTEGRATES,
    )
    on_the_saw_tooth = COMP > p.V_VALLEY
    always(
        f"comp-does-not-jump{lamp.id}",
        f"With the network, the amplifier takes {COMP} across the foot of the saw-tooth without a jump.",
        covers="amplifier-integrates amplifier-swing",
        when=regulating & before(regulating) & (rose(on_the_saw_tooth) | fell(on_the_saw_tooth)),
        then=magnitude(COMP - p.V_VALLEY) <= 1e-3,
        applies=INTEGRATES,
    )


def state_released_comp(
    chip: Chip, lamp: Channel, *, drives: Expr, leakage: Expr | int, in_lockout: str, let_go: str
) -> None:
    """COMP while the amplifier does not drive it. The strings name the requirements of the two cases."""
    always, COMP = chip.properties.always, lamp.COMP
    always(
        f"lockout-pulls-comp-low{lamp.id}",
        f"In lockout {COMP} is at 0 V, unless it is forced.",
        covers=in_lockout,
        when=~chip.powered & ~forced(COMP),
        then=COMP.equals(0),
        witness=before(chip.enabled),
    )
    floating = lamp.term(
        "floating", f"The chip is powered, and nothing drives {COMP}.", chip.powered & ~drives & ~forced(COMP)
    )
    in_range = (COMP >= 0) & (COMP <= p.V_COMP_HIGH)
    top, empty = COMP >= p.V_COMP_HIGH, COMP <= 0
    always(
        f"low-mode-lets-go-of-comp{lamp.id}",
        f"Without a network, a floating {COMP} does not move, whatever {lamp.FB} does. One that was empty or "
        "at its top stays so.",
        covers=let_go,
        when=floating,
        then=change(COMP, floating).equals(0)
        & in_range
        & implies(before(top), top)
        & implies(before(empty), empty),
        witness=(COMP > p.V_CREST) & (lamp.FB > p.V_REF),
        applies=~INTEGRATES,
    )
    always(
        f"floating-comp-only-leaks{lamp.id}",
        f"With the network, a floating {COMP} moves by its printed leakage alone, if it has one, between 0 V "
        "and V_COMP_HIGH.",
        covers=let_go,
        when=floating,
        then=about(slope(COMP), between(COMP, 0, p.V_COMP_HIGH, leakage / p.C_FB)) & in_range,
        witness=COMP > p.V_VALLEY,
        applies=INTEGRATES,
    )


def between(level: Expr, floor: Expr | int, ceiling: Expr, rate: Expr) -> Expr:
    """`rate`, or 0 where it would take `level` past a limit."""
    return choose(level >= ceiling, minimum(rate, 0), choose(level <= floor, maximum(rate, 0), rate))
