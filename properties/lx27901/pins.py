"""The signals, and the list of properties that the other modules add to."""

from backlit.language import Properties, analog, logic

VIN, ENABLE, DIM, BRTA, FAULT_STRAP = analog("VIN ENABLE DIM BRTA FAULT_STRAP")
ISNS, VSNS, UVS_SYN = analog("ISNS VSNS UVS_SYN")
COMP, SST_BCOM, VDD, IIN = analog("COMP SST_BCOM VDD IIN")
CLOCKS, OPEN_COUNT, OC_COUNT, OV_COUNT, UV_COUNT = analog("CLOCKS OPEN_COUNT OC_COUNT OV_COUNT UV_COUNT")
AOUT, BOUT, C_OUT, FAULT = logic("AOUT BOUT C_OUT FAULT")
ACTIVE, LLC_DRIVE, SYNC_DRIVE = logic("ACTIVE LLC_DRIVE SYNC_DRIVE")
LEDS_ON, B_HALF, UV_STATUS = logic("LEDS_ON B_HALF UV_STATUS")

COUNTS = (OC_COUNT, OV_COUNT, OPEN_COUNT, UV_COUNT)

properties = Properties()
always, hazard, term = properties.always, properties.hazard, properties.term
