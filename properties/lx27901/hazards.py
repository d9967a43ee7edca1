"""What a designer would expect, and the datasheet does not deliver."""

import math

from backlit.language import before, count, fell, lowest, p, reading, rose, since

from .faults import too_much
from .pins import ACTIVE, AOUT, BOUT, DIM, FAULT, LEDS_ON, OC_COUNT, OPEN_COUNT, SYNC_DRIVE, hazard
from .regulation import current
from .supervisor import awake, soft_start, started, switches_off

hazard(
    "sleep-keeps-the-p-switch-off",
    "In synchronous drive, sleep takes BOUT low, which turns its P-channel switch on.",
    covers="sync-bout sleep",
    when=before(SYNC_DRIVE & ACTIVE) & ~awake,
    then=BOUT,
)
hazard(
    "dimmed-over-current-trips",
    "An over-current in every burst may never trip, as each pause over T_HOLD clears the count.",
    covers="over-current over-current-hold",
    when=count(AOUT, ~started | (LEDS_ON & ~too_much)) >= 2 * p.N_FAULT,
    then=~FAULT,
)
hazard(
    "regulated-sine-does-not-trip",
    "A sine whose mean is regulated at full scale can trip as an over-current, by its peaks.",
    covers="over-current current-regulation",
    when=fell(FAULT) & (OC_COUNT >= p.N_FAULT),
    then=~since(started & (current <= round(math.pi / 2, 3) * p.V_ISNS_REF), rose(started)),
)
hazard(
    "soft-start-ends-before-the-time-out",
    "With a large C_SST, a start can be flagged as failed while soft start still holds the power down.",
    covers="start-up-timeout soft-start-ramp",
    when=fell(FAULT) & (OPEN_COUNT >= p.N_FAULT),
    then=~before(soft_start),
    applies=reading("failed-start-time", "counted"),
)
hazard(
    "dim-low-stops-the-output",
    "In ACU_BRITE the outputs can run on with DIM low, until the charge that is owed has flowed.",
    covers="dim-threshold acu-threshold",
    when=DIM < lowest(p.V_DIM_RANGE),
    then=switches_off,
)
