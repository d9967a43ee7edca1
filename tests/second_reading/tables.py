"""A second, model-written transcription of the UCC25710 datasheet (SLUSAD7B).

It was made without sight of the part's model. Each row is (min, typ, max, unit) in SI base
units, with None for an empty cell.
"""

# Section 6.
PINS = {
    "VCC": 1,
    "GD1": 2,
    "GD2": 3,
    "GND": 4,
    "VREF": 5,
    "LEDSW": 6,
    "DTY": 7,
    "DADJ": 8,
    "DIM": 9,
    "BLON": 10,
    "UV": 11,
    "OV": 12,
    "CL": 13,
    "DSR": 14,
    "CREF": 15,
    "CS": 16,
    "ICOMP": 17,
    "SS": 18,
    "FMAX": 19,
    "FMIN": 20,
}

# Table 7.1. A limit that depends on another voltage is a string.
ABSOLUTE_MAXIMUM = {
    "supply": (None, None, 20, "V"),
    "LEDSW current": (-2e-3, None, 2e-3, "A"),  # one cell, with both signs
    "VREF current": (None, None, -20e-3, "A"),  # negative is out of the pin
    "gate RMS current": (None, None, 25e-3, "A"),
    "gate voltage": (-0.5, None, "VCC + 0.5", "V"),
    "input voltage": (-0.5, None, 7, "V"),  # CS, CL, OV, UV, BLON, DIM and CREF
    "lead temperature": (None, None, 260, "°C"),
    "junction temperature": (-55, None, 150, "°C"),
    "storage temperature": (-65, None, 150, "°C"),
}

# Table 7.3.
RECOMMENDED = {
    "supply": (11, None, 18, "V"),
    "C_VCC": (0.47e-6, None, None, "F"),
    "junction temperature": (-40, None, 125, "°C"),
    "switching frequency": (25e3, None, 350e3, "Hz"),
    "CREF, linear": (0.6, 1.65, 2.7, "V"),
    "CREF, clamped": (0, None, "V_VREF", "V"),
    "C_VREF": (0.22e-6, 1e-6, 2.2e-6, "F"),
    "C_SS": (10e-9, None, 250e-9, "F"),
    "C_ICOMP": (0.5e-9, None, 47e-9, "F"),
    "C_DTY": (0.22e-6, None, 6.8e-6, "F"),
    "C_DSR": (0, None, 2500e-12, "F"),
}

# Table 7.5.
ELECTRICAL = {
    "V_VCCMAX": (None, None, 18, "V"),
    "I_OFF": (None, 160e-6, 250e-6, "A"),
    "I_ON": (None, 1.4e-3, 2.1e-3, "A"),
    "I_DISABLE": (None, 240e-6, 350e-6, "A"),
    "I_LATCHOFF": (None, 600e-6, 900e-6, "A"),
    "V_VCCON": (8.6, 9.3, 10.1, "V"),
    "V_VCCOFF": (8.3, 9, 9.6, "V"),
    "V_VCCHYS": (0.2, 0.35, 0.5, "V"),
    "V_VREF at 25 °C": (4.95, 5, 5.05, "V"),
    "V_VREF": (4.85, 5, 5.15, "V"),
    "V_ICOMPIS": (-15e-3, None, 15e-3, "V"),
    "I_CS": (-0.25e-6, None, 0.25e-6, "A"),
    "I_CR": (-0.25e-6, None, 0.25e-6, "A"),
    "V_ICOMPHI": (4.6, 4.85, None, "V"),
    "V_ICOMPLO": (None, 0.35, 0.65, "V"),
    "GM_ICOMP": (440e-6, 510e-6, 600e-6, "S"),  # printed in µs; 9.2.2.3 has µS
    "I_ICOMPSRC": (120e-6, 150e-6, 180e-6, "A"),
    "I_ICOMPSNK": (195e-6, 245e-6, 295e-6, "A"),
    "I_ICOMPLK": (-0.1e-6, None, 0.1e-6, "A"),
    "V_CREFCLO": (0.475, 0.5, 0.535, "V"),
    "V_CREFCHI": (2.65, 2.8, 2.95, "V"),
    "I_SS": (2e-6, 2.5e-6, 3e-6, "A"),
    "R_SSDC": (None, 3.4e3, 5e3, "Ω"),
    "V_SSTH": (3.95, 4.15, 4.4, "V"),
    "T_RSTDLY": (7e-3, 10e-3, 13e-3, "s"),
    "F_MIN": (29.5e3, 30.5e3, 31.5e3, "Hz"),
    "F_MAX": (275e3, 300e3, 320e3, "Hz"),
    "T_DT": (400e-9, 500e-9, 600e-9, "s"),
    "T_MATCH": (-50e-9, None, 50e-9, "s"),
    "V_VCOTHLO": (0.8, 0.9, 0.95, "V"),
    "V_VCOMAX": (3.8, 4, 4.2, "V"),
    "V_GDHI": (None, 1.8, 3, "V"),
    "R_GDHSRES": (None, 14, 30, "Ω"),
    "V_GDLO": (None, 0.08, 0.2, "V"),
    "R_GDLSRES": (None, 4, 10, "Ω"),
    "T_GDRISE": (None, 25e-9, 35e-9, "s"),
    "T_GDFALL": (None, 20e-9, 30e-9, "s"),
    "V_UVTH": (2.27, 2.4, 2.53, "V"),
    "V_UVHY": (0.19, 0.24, 0.3, "V"),
    "I_UV": (-0.25e-6, None, 0.25e-6, "A"),
    "V_OVTH": (2.46, 2.6, 2.74, "V"),
    "V_OVHY": (0.19, 0.24, 0.3, "V"),
    "I_OV": (-0.25e-6, None, 0.25e-6, "A"),
    "V_CLTH": (0.9, 0.95, 1, "V"),
    "V_CLHY": (0.375, 0.475, 0.525, "V"),
    "V_CLLTH": (1.75, 1.9, 2.05, "V"),
    "I_CL": (-0.25e-6, None, 0.25e-6, "A"),
    "T_TSD": (135, 160, 185, "°C"),
    "T_HYS": (None, 25, 45, "°C"),
    "R_BLON": (100e3, 200e3, 350e3, "Ω"),
    "V_BLON": (0.8, 1.2, 1.6, "V"),
    "V_DIM": (1.2, 1.5, 1.8, "V"),
    "R_DIM": (140e3, 180e3, 240e3, "Ω"),
    "V_LEDSWHI": (None, 0.4, 1, "V"),
    "V_LEDSWLO": (None, 0.2, 0.5, "V"),
    "R_LEDSWHI": (None, 4e3, 6e3, "Ω"),
    "R_LEDSWLO": (None, 2e3, 3e3, "Ω"),
    "R_DTY": (30e3, 40e3, 50e3, "Ω"),
    "V_DTYH": (2.45, 2.6, 2.7, "V"),
    "V_DTYL": (0.05, 0.1, 0.15, "V"),
    "I_DADJCH": (16e-6, 20e-6, 25e-6, "A"),
    "R_DADJDC": (None, 1e3, 1.5e3, "Ω"),
    "T_DADJ": (225e-6, 275e-6, 330e-6, "s"),
    "I_DSRCH": (38e-6, 44e-6, 50e-6, "A"),
    "I_DSRDC": (38e-6, 44e-6, 50e-6, "A"),
    "V_DSRCL": (0.45, 0.7, 0.95, "V"),
}

# The timing resistors' ranges are in the text, at 9.2.2.5 and 9.2.2.6.
RESISTORS = {
    "R_MAX": (4.22e3, None, 53.6e3, "Ω"),
    "R_MIN": (9.53e3, None, 102e3, "Ω"),
}
