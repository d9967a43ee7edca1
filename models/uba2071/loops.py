"""The current loop on CIFB (§8.10), the voltage loop on CVFB (§8.9), and CSWP, which sets the frequency."""

from backlit.language import assuming, choose, magnitude, minimum, p

from .detectors import hard_switching, vfb_is_watched
from .pins import CIFB, CSWP, CVFB, IFB, VFB, chip, closed, ignited, sweep

error = p.V_CREG - minimum(magnitude(IFB), p.V_IFB_MAX)
chip.capacitor(
    CIFB,
    p.C_CIFB,
    current=choose(closed, p.GM_OTA * error * p.K_IREF, 0),
    ceiling=assuming("loops-start-empty", choose(ignited, p.V_CVFB_MAX, 0)),
)

out_of_range = (VFB > p.V_OV) | (vfb_is_watched & (VFB < p.V_VFB_OSP))
cvfb_current = choose(
    hard_switching,
    -p.I_CVFB_HSW * p.K_IREF,
    choose(out_of_range, -p.I_CVFB_DCH * p.K_IREF, choose(closed, p.I_CVFB_CH * p.K_IREF, 0)),
)
chip.capacitor(
    CVFB,
    p.C_CVFB,
    current=assuming("discharge-rule", cvfb_current),
    ceiling=assuming("loops-start-empty", CIFB),
)

chip.capacitor(
    CSWP,
    p.C_CSWP,
    current=choose(
        sweep.is_in("rising"),
        p.I_CSWP_CH * p.K_IREF,
        choose(sweep.is_in("falling"), -p.I_CSWP_DCH * p.K_IREF, 0),
    ),
    floor=assuming("loops-start-empty", choose(closed, CVFB, 0)),
    ceiling=CVFB,
)
