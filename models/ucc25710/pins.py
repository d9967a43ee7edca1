"""The chip that the other modules build, and its signals."""

from backlit.language import Model, analog, logic

chip = Model()

VCC, BLON, DIM, OV, UV, CL, TJ, CS, CREF = analog("VCC BLON DIM OV UV CL TJ CS CREF")
ICOMP, DSR, DTY, SS, DADJ = analog("ICOMP DSR DTY SS DADJ")
VREF_LEVEL, ICC, ICOMP_ZERO = analog("VREF_LEVEL ICC ICOMP_ZERO")
GD1, GD2, LEDSW, VREF = logic("GD1 GD2 LEDSW VREF")
