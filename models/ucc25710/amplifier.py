"""The current amplifier (§9.2.2.3), its switch to ICOMP (§8.3.3) and the network on that pin."""

from backlit.language import assuming, choose, clamp, fitted, minimum, p, reading, resistor_current

from .pins import CREF, CS, ICOMP, ICOMP_ZERO, LEDSW, SS, chip
from .supervisor import running

switch = chip.machine("amplifier", ["holding", "waiting", "driving"])
connect_timer = chip.timer("connect_timer")

switch.rule(
    "leds-on",
    "The amplifier waits for the LED switch to turn on.",
    requirement="amplifier-connect-delay",
    source="holding",
    dest="waiting",
    when=LEDSW,
    do=[connect_timer.restart()],
)
switch.rule(
    "connect",
    "The amplifier drives ICOMP.",
    requirement="amplifier-connect-delay",
    source="waiting",
    dest="driving",
    when=LEDSW & connect_timer.reached(p.T_AMPDLY),
)
switch.rule(
    "hold",
    "With the LEDs off the amplifier lets go of ICOMP.",
    requirement="amplifier-hold",
    source=("waiting", "driving"),
    dest="holding",
    when=~LEDSW,
)

# The clamp rows give the regulated level, so they include the offset.
reference = clamp(CREF + p.V_ICOMPIS, p.V_CREFCLO, p.V_CREFCHI)
amplifier_current = clamp(p.GM_ICOMP * (reference - CS), -p.I_ICOMPSNK, p.I_ICOMPSRC)
into_zero = choose(fitted(p.C_Z), resistor_current(ICOMP - ICOMP_ZERO, p.R_Z), 0)
leakage = assuming("leakage-when-hot", p.I_ICOMPLK)
follows_ss = assuming("icomp-follows-ss", ~running) & reading("icomp-after-a-fault", "clamped")

chip.capacitor(
    ICOMP,
    p.C_ICOMP,
    current=choose(switch.is_in("driving"), amplifier_current - into_zero, leakage - into_zero),
    floor=p.V_ICOMPLO,
    ceiling=choose(follows_ss, minimum(SS, p.V_ICOMPHI), p.V_ICOMPHI),
)
chip.capacitor(ICOMP_ZERO, p.C_Z, current=into_zero, ceiling=p.V_VREF)
