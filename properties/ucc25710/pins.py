"""The list that the other modules fill, and the chip's signals."""

from backlit.language import Properties, analog, logic

properties = Properties()
always, term = properties.always, properties.term

VCC, BLON, DIM, OV, UV, CL, TJ, CS, CREF = analog("VCC BLON DIM OV UV CL TJ CS CREF")
ICOMP, DSR, DTY, SS, DADJ = analog("ICOMP DSR DTY SS DADJ")
VREF_LEVEL, ICC, ICOMP_ZERO = analog("VREF_LEVEL ICC ICOMP_ZERO")
GD1, GD2, LEDSW, VREF = logic("GD1 GD2 LEDSW VREF")

# Times that a ramp sets are stated to 0.01 %, as `about` does.
JUST_UNDER, JUST_OVER = 0.9999, 1.0001
