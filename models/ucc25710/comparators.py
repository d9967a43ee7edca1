"""The input comparators (§7.5), and the levels of open pins."""

from backlit.language import assuming, p, reading

from ..blocks import Edge, comparator
from .pins import BLON, CL, DIM, OV, TJ, UV, VCC, VREF, VREF_LEVEL, chip

chip.output(BLON, 0)
chip.output(DIM, VREF_LEVEL)

supply_good = comparator(
    chip,
    "uvlo",
    ("low", "good"),
    sets=Edge("VCC is high enough to start.", "uvlo-turn-on", VCC > p.V_VCCON),
    clears=Edge("VCC is too low to go on.", "uvlo-turn-off", VCC < p.V_VCCOFF),
)

blon_high = comparator(
    chip,
    "blon",
    ("low", "high"),
    sets=Edge("BLON is high.", "blon-enable", BLON > p.V_BLON),
    clears=Edge("BLON is low.", "blon-enable", assuming("no-logic-hysteresis", BLON <= p.V_BLON)),
)

dim_high = comparator(
    chip,
    "dim",
    ("low", "high"),
    sets=Edge("DIM is high.", "dim-threshold", DIM > p.V_DIM),
    clears=Edge("DIM is low.", "dim-threshold", assuming("no-logic-hysteresis", DIM <= p.V_DIM)),
)

biased = assuming("comparators-always-live", VREF | reading("comparators-without-vref", "live"))

over_voltage = comparator(
    chip,
    "over_voltage",
    ("clear", "tripped"),
    sets=Edge("The output is too high.", "over-voltage-trip", OV > p.V_OVTH),
    clears=Edge("The output has fallen back.", "over-voltage-release", OV < p.V_OVTH - p.V_OVHY),
    biased=biased,
)

over_current = comparator(
    chip,
    "over_current",
    ("clear", "tripped"),
    sets=Edge("The primary current is too high.", "current-limit-trip", CL > p.V_CLTH),
    clears=Edge("The primary current has fallen back.", "current-limit-release", CL <= p.V_CLTH - p.V_CLHY),
    biased=biased,
)

severe_current = comparator(
    chip,
    "severe_current",
    ("clear", "tripped"),
    sets=Edge("The primary current is far too high.", "current-limit-latch", CL > p.V_CLLTH),
    clears=Edge("The primary current is under the latching level.", "current-limit-latch", CL <= p.V_CLLTH),
)

too_hot = comparator(
    chip,
    "thermal",
    ("clear", "tripped"),
    sets=Edge("The junction is too hot.", "thermal-trip", TJ >= p.T_TSD),
    clears=Edge("The junction has cooled.", "thermal-release", TJ <= p.T_TSD - p.T_HYS),
    biased=biased,
)

output_good = comparator(
    chip,
    "under_voltage",
    ("low", "good"),
    sets=Edge("The output is high enough.", "under-voltage-release", UV > p.V_UVTH + p.V_UVHY),
    clears=Edge("The output is too low.", "under-voltage-trip", UV < p.V_UVTH),
    biased=biased,
)
