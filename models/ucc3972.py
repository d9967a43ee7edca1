"""UCC3972 and UCC3973 CCFL buck controllers. Most of the behaviour is in `ccfl`, shared with the UCC3974."""

from backlit.language import (
    TRUE,
    Model,
    analog,
    assuming,
    choose,
    clamp,
    fitted,
    logic,
    maximum,
    minimum,
    p,
    reading,
)

from .blocks import Edge, comparator
from .ccfl import Band, amplify, detect_open_lamp, modulate, sense, supervise
from .ccfl_channel import Channel
from .ccfl_lemmas import relate_supervisor

chip = Model()

VDD, VBAT, BUCK, FB, MODE, COMP = analog("VDD VBAT BUCK FB MODE COMP")
BUCK_SENSED, OPEN_COUNT, IFB = analog("BUCK_SENSED OPEN_COUNT IFB")
VDD_LEVEL, IDD, OUT_LEVEL = analog("VDD_LEVEL IDD OUT_LEVEL")
(OUT,) = logic("OUT")

# MODE

supervisor = supervise(
    chip,
    VDD_LEVEL,
    [
        Band("standby", "MODE low keeps OUT off.", "mode-output-off", MODE < p.V_MODE_OUTPUT),
        Band(
            "blanking",
            "OUT is enabled, and the lamp has time to strike.",
            "mode-output-on",
            (MODE >= p.V_MODE_OUTPUT) & (MODE < p.V_MODE_DETECT),
        ),
        Band("running", "Open-lamp detection is on.", "mode-detection-on", MODE >= p.V_MODE_DETECT),
    ],
)
powered = ~supervisor.is_in("off")

chip.capacitor(
    MODE,
    p.C_MODE,
    current=choose(powered, assuming("mode-current-constant", p.I_MODE), 0),
    ceiling=choose(powered | reading("mode-in-lockout", "kept"), p.V_MODE_CLAMP, 0),
)

# Supply

drop = choose(fitted(p.R_VDD), assuming("drop-in-every-mode", (p.I_DD + p.I_GATE) * p.R_VDD), 0)
chip.output(VDD_LEVEL, clamp(VDD - drop, 0, p.V_SHUNT))
into_shunt = (VDD - p.V_SHUNT) / choose(fitted(p.R_VDD), p.R_VDD, p.R_SHUNT)
chip.output(IDD, assuming("supply-current", choose(powered, maximum(into_shunt, p.I_DD), 0)))
chip.output(OUT_LEVEL, minimum(VDD_LEVEL, p.V_OUT_HIGH))

# The lamp's converter

channel = Channel("", VDD - drop, BUCK, FB, COMP, OUT, BUCK_SENSED, OPEN_COUNT, IFB)
relate_supervisor(chip, supervisor, [channel])
sense(chip, channel, rail=VBAT)

# I_CLAMP and GM_CLAMP are zero on the UCC3972.
clamp_current = maximum(p.I_CLAMP + p.GM_CLAMP * (p.V_CLAMP - BUCK_SENSED), 0)
chip.output(IFB, assuming("clamp-when-powered", choose(powered, clamp_current, 0)))

connected = comparator(
    chip,
    "amplifier",
    ("tri_stated", "connected"),
    sets=Edge("The amplifier drives COMP.", "mode-output-on", MODE >= p.V_MODE_OUTPUT),
    clears=Edge("The amplifier lets go of COMP.", "mode-amplifier-off", MODE < p.V_MODE_OUTPUT),
    biased=powered,
)
amplify(chip, channel, powered=powered, connected=connected, lit=TRUE, leakage=p.I_COMP_OFF)
cycle = modulate(chip, channel, enabled=supervisor.is_in("blanking", "running"), lit=TRUE, retraces=True)
detect_open_lamp(
    chip,
    supervisor,
    channel,
    modes=["running"],
    cycle=cycle,
    always_forgives=reading("seven-cycles", "consecutive"),
    forgiven=p.N_OPEN,
)
