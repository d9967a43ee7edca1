"""A second, model-written transcription of the LX27901 and UBA2071/UBA2071A (Rev. 01) datasheets.

It was made without sight of the parts' models. Each row is (min, typ, max, unit) in SI base
units, with the printed signs and None for an empty cell. A limit that is another voltage is a string.
"""

PARTS = ["lx27901", "uba2071", "uba2071a"]
CORNERS = ["min", "typ", "max"]

LX_RATINGS = {
    "VIN": (-0.3, None, 36, "V"),  # the minus sign is lost in the row of dots
    "VDD and drivers": (-0.3, None, 6.5, "V"),
    "C_R and BRTA": (-0.3, None, "VDD + 0.3", "V"),
    "signal inputs": (-0.3, None, "VDD + 0.3", "V"),
    "COMP, SST and FAULT": (-0.3, None, "VDD", "V"),
    "junction temperature": (None, None, 150, "°C"),
    "storage temperature": (-65, None, 150, "°C"),
    "reflow temperature": (None, None, 260, "°C"),
    "lead temperature": (None, None, 300, "°C"),
    "ambient": (-40, None, 85, "°C"),
    "thermal resistance": (None, 82.2, None, "°C/W"),
}

LX_ELECTRICAL = {
    "input voltage": (7.5, None, 27, "V"),
    "VDD": (5, 5.25, 5.5, "V"),
    "input current": (None, 7e-3, 10e-3, "A"),
    "sleep current": (None, 200e-6, 400e-6, "A"),
    "VDD off": (None, 0.1, None, "V"),
    "enable on": (1.7, None, None, "V"),
    "shut down": (None, None, 0.8, "V"),
    "LLC band": (2, None, 3, "V"),
    "PWM band": (3, None, 4, "V"),
    "synchronous band": (4, None, "VDD", "V"),
    "ENABLE current, high": (None, None, 10e-6, "A"),
    "ENABLE current, low": (None, None, 5e-6, "A"),
    "UVLO rising": (4.35, 4.6, 4.8, "V"),
    "UVLO falling": (4, 4.2, 4.45, "V"),
    "UVLO hysteresis": (None, 0.4, None, "V"),
    "sink resistance": (None, 5, 6, "Ω"),
    "source resistance": (None, 5, 6, "Ω"),
    "dead time": (250e-9, 330e-9, 410e-9, "s"),
    "C_OUT resistance": (None, 15, 20, "Ω"),
    "PWM frequency": (128.8e3, 140e3, 151.2e3, "Hz"),
    "highest LLC frequency": (None, 1e6, None, "Hz"),
    "LLC current": (0, None, 200e-6, "A"),
    "ramp valley": (None, 0.5, None, "V"),
    "ramp peak": (None, 2.5, None, "V"),
    "synchronization range": (1.05, None, 3, ""),
    "ISNS reference": (0.4146, 0.421, 0.4264, "V"),
    "ISNS linear range": (0.8, None, None, "V"),
    "BRTA range": (0.5, None, 2, "V"),
    "pre-amplifier gain": (None, 4.75, None, ""),
    "error amplifier current": (None, 100e-6, None, "A"),
    "DIM range": (0.5, None, 2, "V"),
    "dimming mode threshold": (2.8, 3, 3.2, "V"),
    "VSNS threshold": (1.8, 2, 2.2, "V"),
    "VSNS clamp current": (None, 160e-6, None, "A"),
    "UVS threshold": (0.35, 0.4, 0.45, "V"),
    "UVS range": (-0.5, None, 4, "V"),
    "open threshold": (0.085, 0.1, 0.115, "V"),
    "over-current threshold": (0.55, 0.6, 0.65, "V"),
    "short threshold": (0.87, 0.93, 0.99, "V"),
    "fault count": (None, 256, None, ""),
    "reset interval": (None, 32768, None, ""),
    "FAULT sink": (4e-3, 6e-3, None, "A"),
    "FAULT impedance": (5e6, None, None, "Ω"),
    "reference": (None, 1.2, None, "V"),
    "soft-start current": (None, 2e-6, None, "A"),
    "reset time": (50e-6, None, None, "s"),
    "start-up time-out": (None, 32768, None, ""),
}

# Figures that only the text gives.
LX_SOFT_START_END, LX_DIM_THRESHOLD, LX_HOLD = 2.5, 1.5, 50e-6


def lx_frequency(resistor, capacitor):
    """693000 / (kΩ × pF), in kHz."""
    return 0.693 / (resistor * capacitor)


UBA_RATINGS = {
    "R_IREF": (30e3, None, 36e3, "Ω"),
    "slew rate": (-4e9, None, 4e9, "V/s"),
    "ambient": (-25, None, 100, "°C"),
    "junction temperature": (-25, None, 125, "°C"),
    "storage temperature": (-55, None, 150, "°C"),
    "SH": (None, None, 550, "V"),
    "FS": (0, None, 570, "V"),
    "FS, briefly": (0, None, 630, "V"),
    "FS to SH": (-0.3, None, 14, "V"),
    "GL": (-0.3, None, 14, "V"),
    "GH to SH": (-0.3, None, 14, "V"),
    "PGND": (0, None, 0, "V"),
    "VDD": (-0.3, None, 14, "V"),  # printed twice, once without the minimum
    "COMM": (-0.3, None, 14, "V"),
    "EN": (-0.3, None, 14, "V"),
    "PWMA": (-0.1, None, 5, "V"),
    "PWMD": (-0.1, None, 5, "V"),
    "NONFAULT": (-0.1, None, 5, "V"),
    "VFB": (-0.1, None, 5, "V"),
    "VFB, briefly": (-0.1, None, 9, "V"),
    "IFB": (-5, None, 5, "V"),
    "IFB, briefly": (-9, None, 9, "V"),
    "ESD, low-voltage pins": (-2e3, None, 2e3, "V"),
    "ESD, high-voltage pins": (-1e3, None, 1e3, "V"),
    "ESD, machine model": (-250, None, 250, "V"),
    "thermal resistance, SO24": (None, 80, None, "°C/W"),
    "thermal resistance, SSOP24": (None, 111, None, "°C/W"),
}

UBA_ELECTRICAL = {
    "leakage": (None, None, 2e-6, "A"),
    "stop": (9.8, 10.1, 10.4, "V"),
    "start-up current": (0.13e-3, 0.16e-3, 0.19e-3, "A"),
    "frequency ratio": (2.2, 2.4, 2.6, ""),  # printed in kHz
    "CVFB maximum": (None, 2.5, None, "V"),
    "CVFB charge": (-24e-6, -21e-6, -18e-6, "A"),
    "lamp on": (0.9, 1.05, 1.2, "V"),
    "supply current, lowest frequency": (1.2e-3, 1.5e-3, 1.8e-3, "A"),
    "supply current, disabled": (None, 0.16e-3, None, "A"),
    "supply current, gates open": (None, 1.5e-3, None, "A"),
    "lowest frequency, range": (10e3, None, 100e3, "Hz"),
    "lowest frequency": (38e3, 40e3, 42e3, "Hz"),
    "current reference": (1.2, 1.26, 1.32, "V"),
    "IFB linear minimum": (None, -2.5, None, "V"),
    "IFB linear maximum": (None, 2.5, None, "V"),
    "IFB resistance, positive": (None, 45e3, None, "Ω"),
    "IFB resistance, negative": (None, 24e3, None, "Ω"),
    "transconductance": (14e-6, 16.5e-6, 19e-6, "S"),
    "driver source": (-105e-3, -90e-3, -75e-3, "A"),
    "driver sink": (13.5, 16, 18.5, "Ω"),
    "non-overlap": (1.1e-6, 1.3e-6, 1.5e-6, "s"),
    "bootstrap diode": (1, 1.5, 2, "V"),
    "supply current, lamps off": (1e-3, 1.2e-3, 1.4e-3, "A"),
    "PWM enable delay": (3e-3, 4e-3, 5e-3, "s"),
    "PWM frequency, range": (75, None, 1000, "Hz"),
    "PWM frequency": (306, 324, 342, "Hz"),
    "CSWP charge": (-23e-6, -20e-6, -17e-6, "A"),
    "CSWP discharge": (17e-6, 20e-6, 23e-6, "A"),
    "PWMA resistance": (80e3, 100e3, 120e3, "Ω"),
    "PWMA for least duty": (None, 1.24, None, "V"),
    "PWMA for most duty": (None, 3, None, "V"),
    "least duty": (None, 0.12, None, ""),
    "least duty, slave": (None, 0, None, ""),
    "most duty": (None, 1, None, ""),
    "PWMD duty": (0.12, None, 1, ""),
    "PWMD source": (None, 0.6e-3, None, "A"),
    "PWMD sink": (None, 1.2e-3, None, "A"),
    "PWMD high": (None, None, 1.7, "V"),
    "PWMD low": (0.85, None, None, "V"),
    "COMM low": (0, 0.1, 0.2, "V"),
    "COMM low current": (None, 5e-3, None, "A"),
    "COMM high": (4, 4.3, 4.6, "V"),
    "COMM high current": (None, -4.5e-3, None, "A"),
    "COMM switch-off": (None, 12, None, "V"),
    "COMM threshold": (-120e-6, -100e-6, -80e-6, "A"),
    "VFB open": (0.05, 0.1, 0.15, "V"),
    "over-voltage": (2.4, 2.5, 2.6, "V"),
    "VFB resistance": (500e3, 670e3, 840e3, "Ω"),
    "CVFB discharge": (17e-6, 20e-6, 23e-6, "A"),
    "over-voltage extra": (2.9, 3, 3.1, "V"),
    "IFB open": (0.2, 0.25, 0.3, "V"),
    "over-current": (2.65, 3, 3.3, "V"),
    "hard switching": (None, 56, None, "V"),
    "CVFB discharge, hard switching": (36e-6, 41e-6, 46e-6, "A"),
    "arc": (None, 5, None, "V"),
    "spike time": (None, 200e-9, None, "s"),
    "fault delay": (0.063, 0.069, 0.075, "s"),
    "fault time-out": (0.85, 1, 1.15, "s"),
    "NONFAULT open": (4.7, 5, 5.3, "V"),
    "NONFAULT trigger voltage": (3.8, 4.3, 4.8, "V"),
    "NONFAULT trigger current": (-32e-6, -27e-6, -22e-6, "A"),
    "NONFAULT current, 3 V": (-230e-6, -195e-6, -160e-6, "A"),
    "NONFAULT current, shorted": (-260e-6, -220e-6, -180e-6, "A"),
    "NONFAULT sink": (0.7e-3, 1e-3, 1.3e-3, "A"),
    "EN run": (2.65, 2.76, 2.87, "V"),
    "EN high": (None, None, 1.7, "V"),
    "EN low": (0.9, None, None, "V"),
    "EN current": (None, 5e-6, None, "A"),
}
UBA_BY_PART = {
    "uba2071": {
        "start": (11.7, 12.1, 12.5, "V"),
        "hysteresis": (1.8, 2, 2.2, "V"),
        "clamp": (13, 13.35, 13.7, "V"),
        "clamp, 3 mA": (None, None, 14, "V"),
    },
    "uba2071a": {
        "start": (10.5, 10.9, 11.3, "V"),
        "hysteresis": (0.6, 0.8, 1, "V"),
        "supply current, 14 V": (None, None, 0.22e-3, "A"),
    },
}

# Figures that only the text gives.
UBA_CT_REST, UBA_EXTRA_FILTER, UBA_EXTRA_AFTER_OV, UBA_EXTRA_AFTER_HARD = 0.7, 1e-6, 840e-6, 55e-6


def uba_precharge(lowest, highest, non_overlap):
    """Section 8.7 as printed: each gate's on time, then the pause."""
    return 1 / highest - non_overlap, 3 / lowest


def electrical(part):
    return LX_ELECTRICAL if part == "lx27901" else UBA_ELECTRICAL | UBA_BY_PART[part]


def ratings(part):
    return LX_RATINGS if part == "lx27901" else UBA_RATINGS


def at_corner(part, name, corner):
    """A row's magnitude at a corner."""
    low, typical, high, _ = electrical(part)[name]
    return sorted(abs(typical if value is None else value) for value in (low, typical, high))[
        CORNERS.index(corner)
    ]
