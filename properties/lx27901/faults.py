"""Fault detection (§8): the short circuit, the latch, and exactly which clocks each counter counts."""

from backlit.language import (
    FALSE,
    TRUE,
    all_of,
    any_of,
    before,
    change,
    choose,
    count,
    fell,
    iff,
    lately,
    magnitude,
    p,
    reading,
    since,
    within,
)

from .oscillator import about_to_wrap, bout_clock, clock, in_llc, never_dimmed
from .pins import (
    ACTIVE,
    CLOCKS,
    COUNTS,
    FAULT,
    LEDS_ON,
    OC_COUNT,
    OPEN_COUNT,
    OV_COUNT,
    SYNC_DRIVE,
    UV_COUNT,
    UV_STATUS,
    UVS_SYN,
    always,
    term,
)
from .regulation import current, too_high
from .supervisor import powered, soft_start, started, switches_off

short = term("short", "ISNS is over the short-circuit threshold.", current > p.V_SC_TH)
too_much = term("too_much", "ISNS is over the over-current threshold.", current > p.V_OC_TH)
too_little = term("too_little", "ISNS is under the open-LED threshold.", current < p.V_ISNS_TH)
uvs_high = term("uvs_high", "UVS/SYN is past its threshold, either way.", magnitude(UVS_SYN) >= p.V_UVS_TH)
too_low = term(
    "too_low",
    "UVS/SYN has not passed its threshold for a free-running cycle; or, taken literally, is not past it now.",
    ~choose(reading("uvs-with-ac", "peak"), lately(ACTIVE, uvs_high, 2 * p.T_HALF), uvs_high),
)
current_held, voltage_held, low_held = (
    term(
        name,
        f"The operating chip has seen an {fault} within the last T_HOLD.",
        lately(ACTIVE, cause, p.T_HOLD),
    )
    for name, fault, cause in (
        ("current_held", "over-current", too_much),
        ("voltage_held", "over-voltage", too_high),
        ("low_held", "under-voltage", too_low),
    )
)
current_lately, voltage_lately, low_lately = (
    term(name, f"There has been an {fault} within the last T_HOLD.", within(cause, p.T_HOLD))
    for name, fault, cause in (
        ("current_lately", "over-current", too_much),
        ("voltage_lately", "over-voltage", too_high),
        ("low_lately", "under-voltage", too_low),
    )
)
timed_out = term(
    "timed_out",
    "The start-up counter has counted N_START clocks since the reset.",
    since(ACTIVE, fell(CLOCKS >= p.N_START - 1) | (CLOCKS >= p.N_START)),
)
count_is_full = term(
    "count_is_full",
    "One of the four fault counts is at N_FAULT.",
    any_of(*(each >= p.N_FAULT for each in COUNTS)),
)
COUNTED = "fault-clock over-current over-voltage open-led under-voltage"

always(
    "short-circuit-trips-at-once",
    "From the end of the reset on, ISNS over V_SC_TH flags a fault at once.",
    covers="short-circuit isns-rectified",
    when=started & short,
    then=~FAULT,
)
always(
    "fault-holds-until-recycled",
    "Once FAULT is low it stays low, with every switch off, until ENABLE or the power is cycled.",
    covers="fault-latch short-circuit",
    when=since(powered, ~FAULT),
    then=~FAULT & switches_off,
    witness=~short & SYNC_DRIVE,
)
always(
    "stops-only-by-latching",
    "While it stays powered, an operating chip stops only with FAULT low: no fault merely restarts it.",
    covers=f"fault-latch short-circuit {COUNTED}",
    when=fell(ACTIVE) & powered,
    then=~FAULT,
    witness=count_is_full,
)
always(
    "only-a-short-or-a-full-count-trips",
    "FAULT falls only on a short circuit, or as a counter reaches N_FAULT.",
    covers=f"short-circuit soft-start-end {COUNTED}",
    when=fell(FAULT) & ~short,
    then=count_is_full,
)
always(
    "full-count-trips",
    "A counter that reaches N_FAULT flags the fault at once, in soft start too.",
    covers=COUNTED,
    when=count_is_full,
    then=~FAULT,
    witness=before(soft_start),
)
always(
    "under-voltage-is-held",
    "The operating chip has its under-voltage status exactly while UVS/SYN is too low, and for T_HOLD after.",
    covers="under-voltage under-voltage-hold under-voltage-ac",
    when=ACTIVE | UV_STATUS,
    then=iff(UV_STATUS, low_held),
    witness=UV_STATUS & ~too_low,
)

armed = term("armed", "The LEDs are on, and the time-out is already past.", LEDS_ON & before(timed_out))
uvs_armed = choose(reading("uvs-at-start-up", "live"), LEDS_ON, armed)
ov_kept = reading("fault-accumulates", "kept")
LIT = ", with the LEDs on after the time-out,"
for counter, name, covers, cause, gate, which, kept in (
    (OC_COUNT, "over-current", "over-current-hold", current_held, TRUE, "", FALSE),
    (OV_COUNT, "over-voltage", "over-voltage-hold", voltage_held, TRUE, "", ov_kept),
    (OPEN_COUNT, "open-led", "open-led-restart start-up-timeout", too_little, armed, LIT, FALSE),
    (UV_COUNT, "under-voltage", "under-voltage-hold under-voltage-ac", low_held, uvs_armed, LIT, FALSE),
):
    accumulates = term(
        f"{name.replace('-', '_')}_adds_up",
        f"Nothing clears {counter}: the chip operates, the fault is kept, and no periodic reset is due.",
        ACTIVE & (cause | kept) & ~about_to_wrap,
    )
    always(
        f"{name}-counts-every-clock",
        f"In every drive, unless a periodic reset is due, {counter} is the number of clocks "
        f"of its fault{which} since it was last cleared.",
        covers=f"{name} {covers} fault-clock periodic-reset",
        when=ACTIVE & ~about_to_wrap,
        then=counter.equals(count(clock & cause & gate, ~accumulates)),
        witness=counter > 1,
    )
    always(
        f"{name}-count-goes-with-its-cause",
        f"{counter} is cleared as soon as its cause, with any hold, has gone.",
        covers=f"{name} {covers}",
        when=ACTIVE & ~cause,
        then=counter <= 0,
        witness=before(counter > 0),
    )
always(
    "periodic-reset-clears-the-counts",
    "As the start-up counter wraps round, every fault count starts again, with the LEDs off too.",
    covers="periodic-reset",
    when=ACTIVE & (CLOCKS <= 0),
    then=all_of(*(each <= 1 for each in COUNTS)),
    witness=timed_out,
)
always(
    "open-led-count-starts-after-the-time-out",
    "No open LED is counted before the clock after the N_START-th.",
    covers="start-up-timeout por-clears",
    when=ACTIVE & (OPEN_COUNT > 0),
    then=before(timed_out),
)
dark = term("dark", "The LEDs are off, between two periodic resets.", ACTIVE & ~LEDS_ON & (CLOCKS > 0))
always(
    "dimming-pauses-the-low-counts",
    "While the LEDs are off, neither an open LED nor an under-voltage is counted.",
    covers="open-led under-voltage",
    when=dark,
    then=(change(OPEN_COUNT, dark) <= 0) & (change(UV_COUNT, dark) <= 0),
    witness=timed_out,
)

# In undimmed LLC drive each clock shows on BOUT, so these can be checked on a bench.

for counter, name, raw, cause in (
    (OC_COUNT, "over-current", too_much, current_lately),
    (OV_COUNT, "over-voltage", too_high, voltage_lately),
):
    pulses = count(bout_clock, ~(in_llc & raw & (CLOCKS < p.N_RESET - 1)))
    always(
        f"{name}-trips-no-later-than-256",
        f"In undimmed LLC drive, between periodic resets, "
        f"the chip does not outlast 256 BOUT pulses of an {name}.",
        covers=f"{name} fault-clock",
        when=ACTIVE & raw,
        then=pulses < p.N_FAULT,
        witness=pulses >= p.N_FAULT - 1,
    )
    always(
        f"{name}-trips-no-sooner-than-256",
        f"In undimmed LLC drive, {counter} is never ahead of the BOUT pulses for which its cause has lasted.",
        covers=f"{name} fault-clock",
        when=never_dimmed,
        then=counter <= count(bout_clock, ~cause),
        witness=counter >= p.N_FAULT - 1,
    )
