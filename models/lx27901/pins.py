"""The chip that the other modules build, and its signals."""

from backlit.language import Model, analog, logic

chip = Model()

VIN, ENABLE, DIM, BRTA, FAULT_STRAP = analog("VIN ENABLE DIM BRTA FAULT_STRAP")
ISNS, VSNS, UVS_SYN = analog("ISNS VSNS UVS_SYN")
COMP, SST_BCOM, VDD, IIN, CLOCKS = analog("COMP SST_BCOM VDD IIN CLOCKS")
OPEN_COUNT, OC_COUNT, OV_COUNT, UV_COUNT = analog("OPEN_COUNT OC_COUNT OV_COUNT UV_COUNT")
AOUT, BOUT, C_OUT, FAULT = logic("AOUT BOUT C_OUT FAULT")
ACTIVE, LLC_DRIVE, SYNC_DRIVE = logic("ACTIVE LLC_DRIVE SYNC_DRIVE")
LEDS_ON, B_HALF, UV_STATUS = logic("LEDS_ON B_HALF UV_STATUS")
