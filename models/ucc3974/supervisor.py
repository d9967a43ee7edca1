"""The start-up sequence on MODE, and the choice between analog and digital dimming."""

from backlit.language import assuming, choose, clamp, p, reading

from ..ccfl import Band, supervise
from .pins import IIN, LFDSYNC, MODE, OUT_LEVEL, VIN, chip

DIMMING = ("analog_dimming", "digital_dimming")
DETECTING = ("running", *DIMMING)
DRIVING = ("blanking", *DETECTING)

chip.output(LFDSYNC, 0)
lfdsync_high = LFDSYNC >= p.V_LFDSYNC

supervisor = supervise(
    chip,
    VIN,
    [
        Band("disabled", "MODE low turns everything off.", "mode-disabled", MODE < p.V_MODE_ENABLE),
        Band(
            "standby",
            "The internal circuits run, with the outputs off.",
            "mode-output-off",
            (MODE >= p.V_MODE_ENABLE) & (MODE < p.V_MODE_OUTPUT),
        ),
        Band(
            "blanking",
            "The outputs are enabled, and the lamps have time to strike.",
            "mode-output-on",
            (MODE >= p.V_MODE_OUTPUT) & (MODE < p.V_MODE_DETECT),
        ),
        Band(
            "running",
            "Open-lamp detection is on, and the lamps are not dimmed.",
            "mode-detection-on",
            (MODE >= p.V_MODE_DETECT) & (MODE < p.V_MODE_LFD),
        ),
        Band(
            "analog_dimming",
            "LFDSYNC is low as dimming is enabled, so DIM sets the duty.",
            "select-analog",
            (MODE >= p.V_MODE_LFD) & ~lfdsync_high,
            not_from=DIMMING,
        ),
        Band(
            "digital_dimming",
            "LFDSYNC is high as dimming is enabled, so DIM switches the lamps.",
            "select-digital",
            (MODE >= p.V_MODE_LFD) & lfdsync_high,
            not_from=DIMMING,
        ),
    ],
)
supervisor.rule(
    "lfdsync-released",
    "LFDSYNC is no longer held high, so dimming turns analog.",
    requirement="select-digital",
    source="digital_dimming",
    dest="analog_dimming",
    when=(MODE >= p.V_MODE_LFD) & ~lfdsync_high & reading("digital-select", "held"),
)

powered = ~supervisor.is_in("off")

chip.capacitor(
    MODE,
    p.C_MODE,
    current=choose(powered, assuming("mode-current-constant", p.I_MODE), 0),
    ceiling=choose(powered, p.V_MODE_CLAMP, 0),
)
supply_current = choose(powered, choose(MODE < p.V_MODE_ENABLE, p.I_IN_OFF, p.I_IN), 0)
chip.output(IIN, assuming("supply-current", supply_current))
chip.output(OUT_LEVEL, clamp(VIN, 0, p.V_OUT_HIGH))
