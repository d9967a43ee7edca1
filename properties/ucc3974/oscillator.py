"""The dimming oscillator: its RC ramp, the time of each stretch, and the moment at which it passes DIM."""

from backlit.language import (
    about,
    before,
    choose,
    clamp,
    duration,
    exp,
    fell,
    iff,
    implies,
    ln,
    p,
    rose,
    since,
    value_at,
    width,
)

from .terms import CT, DIM, DIMMED, DISCHARGING, always, analog_dimming, lamps, sync_high, term

TAU_C, TAU_D = p.R_C * p.C_LFD, p.R_D * p.C_LFD * p.K_LFD_DISCHARGE
HEADROOM = p.V_LFD_SOURCE - p.V_LFD_VALLEY

charging = term(
    "charging", "Dimming is analog, and its capacitor is not being discharged.", analog_dimming & ~DISCHARGING
)
top = term(
    "ramp_top",
    "The voltage that the last charge reached, from the foot of the ramp towards V_LFD_SOURCE.",
    p.V_LFD_SOURCE - HEADROOM * exp(-width(charging) / TAU_C),
)
discharge_time = term(
    "discharge_time",
    "T_D after a whole charge. After a shorter one, the time that R_D needs from its top to the foot.",
    value_at(
        choose(width(charging) >= p.T_C, p.T_D, clamp(TAU_D * ln(top / p.V_LFD_VALLEY), p.T_D_MIN, p.T_D)),
        DISCHARGING,
    ),
)

always(
    "charge-takes-its-time",
    "A charge ends in a discharge after T_C, or as a pulse begins on LFDSYNC, and at no other time.",
    covers="lfd-charge lfd-period lfd-turn-on lfd-sync select-analog",
    when=analog_dimming & before(charging),
    then=choose(
        DISCHARGING,
        (width(charging) >= p.T_C) | rose(sync_high),
        (duration(charging) < p.T_C) & ~rose(sync_high),
    ),
    witness=DISCHARGING & ~sync_high,
)
always(
    "discharge-takes-its-time",
    "A discharge lasts T_D from the top of the ramp, and less from the lower top that a sync pulse leaves.",
    covers="lfd-discharge lfd-period lfd-minimum-duty lfd-sync lfd-sync-range lfd-turn-on",
    when=analog_dimming & before(DISCHARGING),
    then=choose(
        DISCHARGING, duration(DISCHARGING) < discharge_time, about(width(DISCHARGING), discharge_time)
    ),
    witness=fell(DISCHARGING) & (discharge_time < 0.99 * p.T_D),
)
always(
    "discharge-lights-the-lamps",
    "The capacitor is discharged only in analog dimming, after a charge, and the lamps are on meanwhile.",
    covers="lfd-turn-on lfd-sync mode-dimming-on select-analog",
    when=DISCHARGING,
    then=analog_dimming & before(analog_dimming) & ~DIMMED,
    witness=before(DIMMED),
)

# A law of DIM can be stated only of a level that has been noted at some instant.
dim_moved = ~DIM.equals(value_at(DIM, charging))
dim_is_read = term(
    "dim_is_read",
    "A charge begins, or DIM moves off the level that it had then.",
    rose(charging) | rose(dim_moved),
)
time_to_dim = term(
    "time_to_dim",
    "The time that the ramp takes from its foot up to the level that DIM had when it was last read.",
    value_at(TAU_C * ln(HEADROOM / (p.V_LFD_SOURCE - clamp(DIM, p.V_LFD_VALLEY, p.V_LFD_PEAK))), dim_is_read),
)
ramp_is_past_dim = (DIM < p.V_LFD_PEAK) & ((DIM <= p.V_LFD_VALLEY) | (duration(charging) >= time_to_dim))
always(
    "lamps-turn-off-at-dim",
    "In a charge, the lamps turn off just as the ramp passes a DIM that has not moved since it was read, "
    "and then stay off.",
    covers="lfd-turn-off lfd-minimum-duty lfd-full-duty lfd-sync-range lfd-discharge select-analog",
    when=charging,
    then=choose(
        before(charging & DIMMED),
        DIMMED,
        implies(since(DIM.equals(value_at(DIM, dim_is_read)), dim_is_read), iff(DIMMED, ramp_is_past_dim)),
    ),
    witness=rose(DIMMED) & (DIM > p.V_LFD_VALLEY) & ~dim_moved,
)

# Likewise the ramp's own curve is stated at instants that the inputs choose, and so at any.
sampled = lamps[0].crossing
curve = term(
    "ramp_curve",
    "An exponential up from the foot in a charge, one down to the foot in a discharge, and otherwise 0 V.",
    choose(
        charging,
        p.V_LFD_SOURCE - HEADROOM * exp(-duration(charging) / TAU_C),
        choose(DISCHARGING, p.V_LFD_VALLEY * exp((discharge_time - duration(DISCHARGING)) / TAU_D), 0),
    ),
)
always(
    "ramp-is-exponential",
    "Whenever tank 1 crosses zero, which may be at any instant, CT is on the curve of its R and C.",
    covers="lfd-charge lfd-discharge lfd-sync lfd-turn-on mode-dimming-on select-analog",
    when=sampled,
    then=about(value_at(CT, sampled), value_at(curve, sampled)),
    witness=charging & before(charging),
)
