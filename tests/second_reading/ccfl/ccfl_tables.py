"""A second, model-written transcription of the UCC3972/3 and UCC3974 (SLUS485A) datasheets.

It was made without sight of the parts' models. Each row is (min, typ, max, unit) in SI base
units, with the printed signs and None for an empty cell. A limit that is another voltage is a string.
"""

SINGLE = ["ucc1972", "ucc2972", "ucc3972", "ucc1973", "ucc2973", "ucc3973"]
DUAL = ["ucc2974", "ucc3974"]

# By the first digit of the part number.
AMBIENT = {"1": (-55, None, 125, "°C"), "2": (-40, None, 85, "°C"), "3": (0, None, 70, "°C")}

SINGLE_RATINGS = {
    "VBAT": (None, None, 27, "V"),
    "VDD forced current": (None, None, 30e-3, "A"),
    "VDD forced voltage": (None, None, 17, "V"),
    "BUCK": (-5, None, "VBAT", "V"),
    "MODE": (-0.3, None, 4, "V"),
    "MODE forced current": (None, None, 300e-6, "A"),
    "junction temperature": (-55, None, 150, "°C"),
    "storage temperature": (-65, None, 150, "°C"),
    "operating supply": (4.5, None, 25, "V"),  # in the description of VBAT
}

# From 0 °C to 70 °C.
SINGLE_ELECTRICAL = {
    "VDD current, 12 V": (None, 1e-3, 1.5e-3, "A"),
    "VDD current, 25 V": (None, 7e-3, 10.5e-3, "A"),
    "VBAT current, 12 V": (None, 30e-6, 60e-6, "A"),
    "VBAT current, 25 V": (None, 70e-6, 140e-6, "A"),
    "shunt regulator": (17, 18, 19, "V"),
    "UVLO": (3.6, 4, 4.4, "V"),
    "UVLO hysteresis": (0.1, 0.2, 0.3, "V"),
    "pull-down": (None, 25, 50, "Ω"),
    "pull-up": (None, 25, 50, "Ω"),
    "output clamp": (None, 16, 18, "V"),
    "output low": (None, 0.05, 0.2, "V"),
    "rise time": (None, 200e-9, None, "s"),
    "fall time": (None, 200e-9, None, "s"),
    "synchronizable frequency": (80e3, None, 160e3, "Hz"),
    "maximum duty": (0.9, 0.95, None, ""),
    "minimum duty": (None, None, 0, ""),
    "BUCK current, 12 V": (None, 40e-6, 90e-6, "A"),
    "BUCK current, 25 V": (None, 80e-6, 110e-6, "A"),
    "zero detect": (-2, -1, -0.3, "V"),
    "reference": (1.465, 1.5, 1.535, "V"),
    "line regulation": (-2e-3, 2e-3, 10e-3, "V"),
    "FB current": (-500e-9, -100e-9, None, "A"),
    "open-loop gain": (60, 80, None, "dB"),
    "COMP high": (3.3, 3.7, 4.1, "V"),
    "COMP low": (None, 0.15, 0.35, "V"),
    "COMP source": (None, -1.2e-3, -0.4e-3, "A"),
    "COMP sink": (2e-3, 4e-3, None, "A"),
    "COMP source, disabled": (-1e-6, None, 1e-6, "A"),
    "COMP sink, disabled": (-1e-6, None, 1e-6, "A"),
    "bandwidth": (None, 2e6, None, "Hz"),
    "output enable": (0.85, 1, 1.15, "V"),
    "open-lamp enable": (2.75, 3, 3.25, "V"),
    "MODE current": (15e-6, 20e-6, 25e-6, "A"),
    "MODE clamp": (3.3, 3.7, 4, "V"),
    "open lamp": (-8, -7, -6, "V"),
}
UCC3973_ONLY = {"voltage clamp": (-10.3, -9, -7.7, "V")}
# The cold rows for the duty and the reference print no typical value, so the warm one carries over.
SINGLE_BELOW_ZERO = {
    "maximum duty": (0.84, 0.95, None, ""),
    "zero detect": (-2.4, -1, -0.3, "V"),
    "reference": (1.455, 1.5, 1.545, "V"),
}
SINGLE_MILITARY = {"synchronizable frequency": (80e3, None, 145e3, "Hz")}

DUAL_RATINGS = {
    "VBAT": (None, None, 27, "V"),
    "BUCK": (-5, None, "VIN", "V"),  # printed as VBAT, which this part does not have
    "MODE": (-0.3, None, 4.3, "V"),
    "MODE forced current": (None, None, 300e-6, "A"),
    "junction temperature": (-55, None, 150, "°C"),
    "storage temperature": (-65, None, 150, "°C"),
    "lead temperature": (None, None, 260, "°C"),
    "dissipation, 25 °C": (None, None, 0.775, "W"),
    "dissipation, 70 °C": (None, None, 0.495, "W"),
    "dissipation, 85 °C": (None, None, 0.402, "W"),
    "derating": (None, 6.2e-3, None, "W/°C"),
    "operating supply": (4.5, None, 25, "V"),
    "operating MODE": (0, None, 4.3, "V"),
    "operating DIM": (0, None, 3.5, "V"),
    "operating LFDSYNC": (0, None, 4.5, "V"),
}

DUAL_ELECTRICAL = {
    "VIN current": (None, 1.7e-3, 3e-3, "A"),
    "VIN current, disabled": (None, 300e-6, 500e-6, "A"),
    "UVLO": (3.6, 4, 4.4, "V"),
    "UVLO hysteresis": (0.035, 0.12, 0.2, "V"),
    "output high": (8, 10.5, 13, "V"),
    "output low": (None, 0.05, 0.2, "V"),
    "rise time": (None, 170e-9, 350e-9, "s"),
    "fall time": (None, 140e-9, 300e-9, "s"),
    "free-running frequency": (30e3, 45e3, 60e3, "Hz"),
    "synchronizable frequency": (62e3, None, 220e3, "Hz"),
    "maximum duty": (1, None, None, ""),
    "minimum duty": (None, None, 0, ""),
    "BUCK current, 12 V": (None, 3e-6, 10e-6, "A"),
    "BUCK current, 25 V": (None, 3e-6, 10e-6, "A"),
    "zero detect": (-2.4, -1.7, -1.1, "V"),
    "reference": (1.465, 1.5, 1.535, "V"),
    "line regulation": (None, 1e-3, 5e-3, "V"),
    "FB current": (None, 100e-9, 250e-9, "A"),
    "open-loop gain": (60, 80, None, "dB"),
    "COMP high": (3.5, 3.7, 4.2, "V"),
    "COMP low": (None, 0.15, 0.35, "V"),
    "COMP source": (None, -1.2e-3, -0.3e-3, "A"),
    "COMP sink": (45e-6, 90e-6, None, "A"),
    "bandwidth": (2e6, 5e6, None, "Hz"),
    "enable": (0.425, 0.5, 0.575, "V"),
    "output enable": (0.85, 1, 1.15, "V"),
    "open-lamp enable": (2.75, 3, 3.25, "V"),
    "dimming enable": (3.8, 4, 4.1, "V"),
    "MODE current": (3.3e-6, 5e-6, 6.8e-6, "A"),
    "MODE clamp": (4, 4.2, 4.4, "V"),
    "dimming minimum duty": (0.06, 0.1, 0.12, ""),
    "dimming maximum duty": (1, None, None, ""),
    "dimming frequency": (None, 200, None, "Hz"),
    "dimming frequency, synchronized": (None, 400, None, "Hz"),
    "open lamp": (-8.5, -7.8, -7, "V"),
    "open lamp, 25 V": (-8.6, -7.8, -6.9, "V"),
    "voltage clamp": (-9.6, -8.75, -8, "V"),
}
DUAL_BELOW_ZERO = {"reference": (1.455, 1.5, 1.545, "V")}


def electrical(part):
    grade = part[3]
    if part in DUAL:
        return DUAL_ELECTRICAL | (DUAL_BELOW_ZERO if grade == "2" else {})
    return (
        SINGLE_ELECTRICAL
        | (UCC3973_ONLY if part.endswith("3") else {})
        | (SINGLE_BELOW_ZERO if grade in "12" else {})
        | (SINGLE_MILITARY if grade == "1" else {})
    )


def ratings(part):
    return (DUAL_RATINGS if part in DUAL else SINGLE_RATINGS) | {"ambient": AMBIENT[part[3]]}
