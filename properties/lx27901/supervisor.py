"""The supply, the reset and the choice of drive (§2, §4)."""

from backlit.language import (
    Expr,
    all_of,
    before,
    choose,
    clamp,
    held,
    highest,
    iff,
    lowest,
    p,
    reading,
    rose,
    since,
)

from .pins import (
    ACTIVE,
    AOUT,
    B_HALF,
    BOUT,
    C_OUT,
    CLOCKS,
    COUNTS,
    ENABLE,
    FAULT,
    IIN,
    LEDS_ON,
    LLC_DRIVE,
    SST_BCOM,
    SYNC_DRIVE,
    VDD,
    VIN,
    always,
    term,
)

awake = term("awake", "ENABLE is high enough to turn the regulator on.", ENABLE >= p.V_EN)
powered = term(
    "powered",
    "The chip is awake, and VDD has passed V_UVLOR and not since fallen under V_UVLOF.",
    since(awake & (VDD >= p.V_UVLOF), VDD > p.V_UVLOR),
)
started = term(
    "started",
    "The reset is over: the chip has been powered for T_POR, and ENABLE has then been in a band.",
    since(powered, held(powered, p.T_POR) & (ENABLE >= p.V_LLC_FROM)),
)
running = term(
    "running", "The chip operates, and SST/BCOM has reached V_SST_TH.", since(ACTIVE, SST_BCOM >= p.V_SST_TH)
)
soft_start = term("soft_start", "The chip operates, and SST/BCOM has yet to get there.", ACTIVE & ~running)
pwm_drive = term("pwm_drive", "Neither of the other two drives is selected.", ~LLC_DRIVE & ~SYNC_DRIVE)
b_on = term(
    "b_on",
    "BOUT's switch conducts. In synchronous drive it is a P-channel one.",
    choose(SYNC_DRIVE, ~BOUT, BOUT),
)
switches_off = term("switches_off", "None of the three switches conducts.", ~AOUT & ~b_on & ~C_OUT)

always(
    "sleep-stops-everything",
    "With ENABLE low the outputs are low, the regulator is off, and the chip draws its sleep current.",
    covers="sleep regulator",
    when=~awake,
    then=~(AOUT | BOUT | C_OUT) & VDD.equals(p.V_VDD_OFF) & IIN.equals(p.I_SLEEP),
    witness=before(ACTIVE),
)
always(
    "regulator-holds-vdd",
    "With ENABLE high and VIN in its range, VDD is in regulation and the chip is out of lockout.",
    covers="regulator uvlo-release",
    when=(ENABLE >= p.V_EN_H) & (VIN >= lowest(p.V_VIN)),
    then=VDD.equals(p.V_VDD) & powered & IIN.equals(p.I_IN),
    applies=highest(p.V_EN) <= lowest(p.V_EN_H),
)
always(
    "vdd-follows-a-low-supply",
    "While the chip is awake it draws I_IN, and VDD is VIN less the dropout, up to V_VDD.",
    covers="regulator sleep",
    when=awake,
    then=VDD.equals(clamp(VIN - p.V_DROPOUT, 0, p.V_VDD)) & IIN.equals(p.I_IN),
    witness=(VDD > 0) & (VDD < p.V_VDD),
)
always(
    "reset-holds-outputs",
    "In lockout, and for T_POR after it, no switch is on, no fault is flagged, and SST/BCOM is empty.",
    covers="sleep uvlo-release uvlo-lockout por-holds-outputs por-time por-clears select-sync",
    when=~started,
    then=switches_off & FAULT & (SST_BCOM <= 0),
    witness=before(~FAULT) & awake,
)
always(
    "reset-clears-the-counts",
    "In lockout, and for T_POR after it, every fault count is 0.",
    covers="por-clears over-current over-voltage open-led under-voltage",
    when=~started,
    then=all_of(*(each.equals(0) for each in COUNTS)),
    witness=before(~FAULT),
)
always(
    "starts-after-the-reset",
    "The chip operates from T_POR after lockout, with ENABLE in a band, until it latches or is recycled.",
    covers="por-time uvlo-release uvlo-lockout sleep regulator soft-start-end",
    when=started | ACTIVE,
    then=iff(ACTIVE, started & FAULT),
)
always(
    "stopped-chip-is-idle",
    "While the chip does not operate, the LEDs are off, the clock stands at 0, and SST/BCOM is empty.",
    covers="por-clears por-holds-outputs",
    when=~ACTIVE,
    then=~LEDS_ON & ~B_HALF & CLOCKS.equals(0) & SST_BCOM.equals(0),
    witness=before(B_HALF),
)


def selected(name: str, drive: str, band: Expr) -> Expr:
    fixed = started & reading("drive-mode", "latched")
    text = f"ENABLE is in the {drive} band; or, once the drive is fixed, was as the reset ended."
    return term(name, text, choose(fixed, since(started, rose(started) & band), band))


llc_chosen = selected("llc_chosen", "LLC", ENABLE < p.V_PWM_FROM)
sync_chosen = selected("sync_chosen", "synchronous", ENABLE >= p.V_SYN)
always(
    "enable-selects-the-drive",
    "ENABLE's band selects the drive. Unless that is read as live, it is fixed from the end of the reset.",
    covers="select-llc select-pwm select-sync uvlo-release uvlo-lockout",
    when=powered | SYNC_DRIVE,
    then=iff(LLC_DRIVE, llc_chosen) & iff(SYNC_DRIVE, powered & sync_chosen),
    witness=LLC_DRIVE & ((ENABLE >= p.V_PWM_FROM) | reading("drive-mode", "live")),
)
