"""Lockout, and the sequence that MODE's ramp steps through."""

from backlit.language import about, before, choose, forced, held, p, rose, since, slope

from .terms import EARLY, LATE, MODE, Chip


def state_start_up(chip: Chip, lockout: str) -> None:
    """`lockout` names the requirements that the first property covers."""
    always = chip.properties.always
    charging = chip.powered & ~forced(MODE)
    always(
        "lockout-stops-drive",
        "Until the supply passes V_UVLO, and once it has fallen by the hysteresis, nothing is driven.",
        covers=lockout,
        when=~chip.powered,
        then=chip.outputs_low,
        witness=before(chip.enabled),
    )
    always(
        "low-mode-stops-drive",
        "Nothing is driven while MODE is under V_MODE_OUTPUT, rising or falling.",
        covers="mode-output-off",
        when=MODE < p.V_MODE_OUTPUT,
        then=chip.outputs_low,
        witness=before(chip.enabled),
    )
    always(
        "lockout-empties-mode",
        "In lockout MODE is at 0 V unless it is forced, and it sets out from there as lockout ends.",
        covers="mode-discharge uvlo-turn-on uvlo-turn-off",
        when=since(~forced(MODE), ~chip.powered) & (~chip.powered | rose(chip.powered)),
        then=MODE.equals(0),
        witness=before(chip.enabled & ~forced(MODE)),
    )
    always(
        "mode-is-clamped",
        "Left to the chip, MODE stays between 0 V and V_MODE_CLAMP.",
        covers="mode-clamp",
        when=~forced(MODE),
        then=(MODE >= 0) & (MODE <= p.V_MODE_CLAMP),
        witness=MODE >= p.V_MODE_CLAMP,
    )
    always(
        "mode-charges",
        "Out of lockout, I_MODE charges C_MODE all the way up to V_MODE_CLAMP, where it stops.",
        covers="mode-ramp mode-clamp uvlo-turn-on uvlo-turn-off",
        when=charging,
        then=about(slope(MODE), choose(MODE < p.V_MODE_CLAMP, p.I_MODE / p.C_MODE, 0)),
    )
    always(
        "start-up-waits",
        "After power-up nothing is driven for T_START, in which I_MODE charges C_MODE to V_MODE_OUTPUT.",
        covers="mode-ramp",
        when=chip.ramping & (chip.enabled | ~chip.outputs_low),
        then=held(chip.ramping, EARLY * p.T_START),
    )
    always(
        "start-up-ends",
        "Left to the chip, MODE enables the drive no later than T_START after power-up.",
        covers="mode-ramp",
        when=held(charging, LATE * p.T_START),
        then=chip.enabled,
    )
    always(
        "blanking-lasts",
        "Left to the chip, detection stays off for T_BLANK after MODE has enabled the drive.",
        covers="blanking-time mode-blanking",
        when=chip.ramping & chip.armed,
        then=held(chip.enabled, EARLY * p.T_BLANK),
    )
    always(
        "blanking-ends",
        "Left to the chip, MODE turns detection on no later than T_BLANK after it has enabled the drive.",
        covers="mode-ramp blanking-time",
        when=held(chip.enabled & ~forced(MODE), LATE * p.T_BLANK),
        then=chip.armed,
    )
