"""The supply (§8.1, §8.2), EN (§8.3), and the way up to ignition (§8.7)."""

from backlit.language import (
    TRUE,
    about,
    before,
    choose,
    forced,
    held,
    iff,
    implies,
    p,
    rose,
    since,
    variant,
    within,
)

from .terms import (
    CT,
    EN,
    GH,
    GL,
    ICLAMP,
    IDD,
    IGNITED,
    LAMPS_OFF,
    PRE_CHARGING,
    STOPPED,
    VDD,
    alive,
    always,
    asked_to_stop,
    oscillating,
    switching,
    term,
)

ct_shorted = term("ct_shorted", "CT is held near ground.", forced(CT) & (CT < p.V_CT_SHORT))
supplied = term(
    "supplied",
    "VDD has passed V_STARTUP, and has not since been lost, or under V_STOP with GL high.",
    since(alive & ~((VDD < p.V_STOP) & GL), VDD > p.V_STARTUP),
)
started = term(
    "started",
    "With a supply and no short on CT, EN has passed V_EN_H1, and has not since been low with GL high.",
    since(supplied & ~((EN < p.V_EN_L) & GL), (EN > p.V_EN_H1) & ~ct_shorted),
)
pre_charge_cycle = term(
    "pre_charge_cycle", "Two pre-charge pulses and their pause.", 2 * (p.T_PRE_ON + p.T_NO) + p.T_PRE_GAP
)

always(
    "runs-only-when-started",
    "With CT not shorted, the chip runs from VDD and EN passing their levels until one is low at GL high.",
    covers="start-up lockout enable-low enable-pre-charge ct-short",
    when=started | oscillating | STOPPED,
    then=iff(started, oscillating | STOPPED),
    witness=asked_to_stop,
)
always(
    "stop-comes-within-a-cycle",
    "After pre-charge and outside lamps-off, "
    "a low VDD or EN stops the chip within the longest switching cycle.",
    covers="lockout enable-low",
    when=asked_to_stop & switching,
    then=~held(asked_to_stop & switching, p.T_CYCLE),
)
always(
    "open-en-is-off",
    "An open EN is at 0 V, and a chip that is not running does not start on it.",
    covers="enable-pull-down",
    when=~forced(EN),
    then=EN.equals(0) & ~rose(oscillating),
    witness=VDD > p.V_STARTUP,
)
always(
    "supply-current-tells-state",
    "The chip draws its idle, switching or lamps-off current, as the case is, and none without a supply.",
    covers="supply-current",
    when=TRUE,
    then=IDD.equals(
        choose(alive, choose(LAMPS_OFF, p.I_VDD_DARK, choose(oscillating, p.I_VDD, p.I_STARTUP)), 0)
    ),
    witness=LAMPS_OFF,
)
clamping = term(
    "clamping",
    "The chip is an idle UBA2071, with VDD over V_CLAMP.",
    variant("uba2071") & ~oscillating & (VDD > p.V_CLAMP),
)
always(
    "idle-chip-clamps-vdd",
    "An idle UBA2071 draws GM_CLAMP for each volt of VDD over V_CLAMP. "
    "Otherwise, and on the A, the clamp is off.",
    covers="supply-clamp",
    when=TRUE,
    then=choose(clamping, about(ICLAMP, p.GM_CLAMP * (VDD - p.V_CLAMP)), ICLAMP.equals(0)),
    witness=~oscillating & (VDD > p.V_CLAMP),
)
always(
    "pre-charge-finishes-before-ignition",
    "Ignition begins only with EN over V_EN_H2, as the pause of a whole pre-charge cycle ends.",
    covers="enable-ignition enable-pre-charge",
    when=rose(IGNITED),
    then=(EN > p.V_EN_H2) & since(oscillating, PRE_CHARGING & GH) & ~within(GH, p.T_PRE_GAP) & rose(GL),
)
always(
    "pre-charge-repeats-only-under-the-upper-level",
    "A pre-charge cycle begins only as the chip starts, or after another with EN not over V_EN_H2.",
    covers="enable-ignition enable-pre-charge",
    when=PRE_CHARGING & before(oscillating),
    then=before(PRE_CHARGING) & implies(rose(GL) & since(PRE_CHARGING, GH), EN <= p.V_EN_H2),
    witness=rose(GL) & since(PRE_CHARGING, GH),
)
always(
    "ignition-follows-enable",
    "With EN over its upper level, pre-charge ends within one of its cycles.",
    covers="enable-ignition enable-pre-charge",
    when=PRE_CHARGING & (EN > p.V_EN_H2),
    then=~held(PRE_CHARGING & (EN > p.V_EN_H2), pre_charge_cycle),
)
always(
    "enabled-chip-ignites",
    "With EN over its upper level for one pre-charge cycle, "
    "a started chip has begun ignition, or is in STOP.",
    covers="enable-ignition start-up",
    when=held(started & (EN > p.V_EN_H2), pre_charge_cycle),
    then=IGNITED | STOPPED,
)
