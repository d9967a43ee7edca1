"""PWM dimming (§8.11): when the loop opens and closes, the two sweeps, and the master's generator."""

from backlit.language import (
    about,
    before,
    choose,
    clamp,
    duration,
    fell,
    held,
    iff,
    implies,
    lately,
    p,
    rose,
    since,
    slope,
    value_at,
    width,
)

from .terms import (
    CSWP,
    CVFB,
    GH,
    GL,
    IGNITED,
    LAMPS_OFF,
    LOOP_CLOSED,
    PWMA,
    PWMD_OUT,
    always,
    asks_for_dark,
    current,
    dark_wanted,
    darkening,
    dimming_enabled,
    loop_open,
    master,
    oscillating,
    sweeping_up,
    term,
)

# Into lamps-off

always(
    "dimming-waits-for-lit-lamps",
    "The loop does not open until T_PWM_ENABLE after the lamps are seen lit, which takes IFB over V_LAMP_ON.",
    covers="dimming-waits lamps-lit enable-ignition",
    when=loop_open,
    then=dimming_enabled & held(since(IGNITED, current > p.V_LAMP_ON), p.T_PWM_ENABLE),
)
always(
    "lamps-are-off-only-on-request",
    "The loop opens, and the lamps stay off, "
    "only while PWMD is high with dimming enabled and no fault that disables it.",
    covers="slave-mode master-mode sweep-down lamps-off sweep-up fault-disables-dimming",
    when=LAMPS_OFF | (fell(LOOP_CLOSED) & IGNITED),
    then=dark_wanted & ~sweeping_up,
    witness=~master,
)
always(
    "pwmd-high-opens-the-loop",
    "From T_PWM_ENABLE after the lamps are seen lit, PWMD high opens the loop at once, "
    "unless a fault disables dimming.",
    covers="sweep-down slave-mode master-mode dimming-waits lamps-lit",
    when=dark_wanted,
    then=loop_open,
)
down_rate = term("down_rate", "The slope that I_CSWP_DCH gives CSWP.", -p.I_CSWP_DCH * p.K_IREF / p.C_CSWP)
always(
    "sweep-down-ends-in-lamps-off",
    "Once the loop has opened, I_CSWP_DCH discharges CSWP, and the gates stop exactly when it is at 0 V.",
    covers="lamps-off sweep-down sweep-up-finishes slave-mode reference-resistor",
    when=darkening,
    then=iff(LAMPS_OFF, CSWP <= 0) & choose(LAMPS_OFF, slope(CSWP).equals(0), about(slope(CSWP), down_rate)),
    witness=CSWP > 0,
)
into_sweep = term("into_sweep", "The time since the sweep down began.", duration(~rose(darkening)))
swept_down = term(
    "swept_down",
    "The time that I_CSWP_DCH needs to take CSWP from CVFB to where it is.",
    (CVFB - CSWP) * p.C_CSWP / (p.I_CSWP_DCH * p.K_IREF),
)
always(
    "sweep-down-takes-its-time",
    "A sweep down starts from CVFB, and until 0 V or its turn, "
    "has lasted as long as I_CSWP_DCH needs for the way.",
    covers="sweep-down sweep-up sweep-up-finishes",
    when=IGNITED & (darkening | fell(darkening)) & (CSWP > 0),
    then=(swept_down >= 0.9999 * into_sweep - 1e-9) & (swept_down <= 1.0001 * into_sweep + 1e-9),
    witness=fell(darkening),
)
always(
    "lamps-off-is-at-the-top-frequency",
    "Lamps-off begins and ends with CSWP at 0 V, and in it both gates are low.",
    covers="lamps-off sweep-down sweep-up",
    when=LAMPS_OFF | fell(LAMPS_OFF),
    then=(CSWP <= 0) & implies(LAMPS_OFF, loop_open & ~GL & ~GH),
    witness=LAMPS_OFF,
)

# Out of it

up_rate = term("up_rate", "The slope that I_CSWP_CH gives CSWP.", p.I_CSWP_CH * p.K_IREF / p.C_CSWP)
always(
    "sweep-up-finishes-first",
    "Once the lamps are wanted on, the gates switch and I_CSWP_CH charges CSWP until it reaches CVFB, "
    "whatever PWMD does.",
    covers="sweep-up-finishes sweep-up sweep-down slave-mode reference-resistor",
    when=sweeping_up,
    then=~LAMPS_OFF & about(slope(CSWP), up_rate),
    witness=asks_for_dark,
)
relighting = term(
    "relighting",
    "Lamps-off has ended, and CSWP has not yet reached CVFB.",
    since(loop_open & (CSWP < CVFB), fell(LAMPS_OFF)),
)
always(
    "sweep-up-takes-its-time",
    "The sweep up from lamps-off does not end before I_CSWP_CH has had the time to take CSWP to CVFB.",
    covers="sweep-up sweep-up-finishes",
    when=IGNITED & fell(relighting),
    then=(CSWP >= CVFB) & (CSWP * p.C_CSWP / (p.I_CSWP_CH * p.K_IREF) <= 1.0001 * width(relighting) + 1e-9),
)
always(
    "sweep-up-ends-in-a-closed-loop",
    "While the lamps are wanted on, the loop is closed as soon as CSWP has reached CVFB.",
    covers="sweep-up sweep-up-finishes ignition-sweep enable-low",
    when=IGNITED & ~dark_wanted & (CSWP >= CVFB),
    then=LOOP_CLOSED,
    witness=before(loop_open),
)
always(
    "pwmd-low-closes-the-loop",
    "From ignition on, with PWMD low, the loop is closed within T_SWEEP_UP, "
    "which I_CSWP_CH needs for the whole range of CSWP.",
    covers="sweep-up",
    when=held(IGNITED & ~asks_for_dark, 1.0001 * p.T_SWEEP_UP),
    then=LOOP_CLOSED,
)

# The master's generator

pwmd_low = term("pwmd_low", "A running master drives PWMD low.", master & oscillating & ~PWMD_OUT)
duty = term(
    "pwma_duty",
    "The duty on the straight line from D_PWM_MIN at V_PWMA_MIN to 100 % at V_PWMA_MAX.",
    p.D_PWM_MIN + (1 - p.D_PWM_MIN) * (PWMA - p.V_PWMA_MIN) / (p.V_PWMA_MAX - p.V_PWMA_MIN),
)
on_time = term(
    "on_time",
    "That share of T_PWM, but no less than T_PWM_MIN and no more than the whole, as PWMD last went low.",
    value_at(
        choose(
            PWMA >= p.V_PWMA_MAX,
            p.T_PWM,
            choose(PWMA <= p.V_PWMA_MIN, p.T_PWM_MIN, clamp(duty * p.T_PWM, p.T_PWM_MIN, p.T_PWM)),
        ),
        pwmd_low,
    ),
)
into_period = term("into_period", "The time since PWMD last went low.", duration(~rose(pwmd_low)))
always(
    "pwma-sets-the-duty",
    "Short of full duty, a master's PWMD is low for the share of T_PWM that PWMA set as it fell, "
    "and high for the rest.",
    covers="master-duty master-mode master-minimum-duty",
    when=master & oscillating & (on_time < p.T_PWM),
    then=iff(PWMD_OUT, into_period >= on_time) & (into_period < p.T_PWM),
    witness=PWMD_OUT & (on_time > p.T_PWM_MIN),
)
always(
    "master-keeps-its-minimum-duty",
    "Only a running master drives PWMD high, and however low PWMA is, "
    "it leaves it low for D_PWM_MIN of each period.",
    covers="master-minimum-duty master-mode master-duty",
    when=PWMD_OUT,
    then=master
    & oscillating
    & ~held(PWMD_OUT, p.T_PWM - p.T_PWM_MIN)
    & ~lately(oscillating, fell(PWMD_OUT), p.T_PWM_MIN),
)
always(
    "full-pwma-gives-full-duty",
    "With PWMA at its top for a period, a master's PWMD stays low.",
    covers="master-mode master-duty",
    when=held(PWMA >= p.V_PWMA_MAX, p.T_PWM),
    then=~PWMD_OUT,
    witness=master & oscillating,
)
always(
    "low-pwma-ends-full-duty",
    "With PWMA at its foot, a master's PWMD goes high within a period and the least on-time, "
    "after full duty too.",
    covers="master-mode master-duty",
    when=pwmd_low & (PWMA <= p.V_PWMA_MIN),
    then=~held(pwmd_low & (PWMA <= p.V_PWMA_MIN), p.T_PWM + p.T_PWM_MIN),
)
