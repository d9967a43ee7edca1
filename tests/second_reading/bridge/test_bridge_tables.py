"""The product's numbers against the second transcription."""

from functools import cache

import bridge_tables as tables
import pytest

import backlit

LX_NAMES = {
    "input voltage": "V_VIN",
    "VDD": "V_VDD",
    "input current": "I_IN",
    "sleep current": "I_SLEEP",
    "VDD off": "V_VDD_OFF",
    "enable on": "V_EN_H",
    "shut down": "V_EN_L",
    "LLC band": "V_LLCTH",
    "PWM band": "V_PWMTH",
    "synchronous band": "V_SYN",
    "ENABLE current, high": "I_EN_H",
    "ENABLE current, low": "I_EN_L",
    "UVLO rising": "V_UVLOR",
    "UVLO falling": "V_UVLOF",
    "UVLO hysteresis": "V_UVLOH",
    "sink resistance": "R_SINK",
    "source resistance": "R_SOURCE",
    "dead time": "T_DEAD",
    "C_OUT resistance": "R_C_OUT",
    "PWM frequency": "F_PWM",
    "highest LLC frequency": "F_LLC_MAX",
    "LLC current": "I_LLC_RANGE",
    "ramp valley": "V_VALLEY",
    "ramp peak": "V_PEAK",
    "synchronization range": "K_SYNC",
    "ISNS reference": "V_ISNS_REF",
    "ISNS linear range": "V_ISNS_LINEAR",
    "BRTA range": "V_BRTA",
    "pre-amplifier gain": "K_PREAMP",
    "error amplifier current": "I_AMP",
    "DIM range": "V_DIM_RANGE",
    "dimming mode threshold": "V_PDMODETH",
    "VSNS threshold": "V_VSNS_TH",
    "VSNS clamp current": "I_CLAMP",
    "UVS threshold": "V_UVS_TH",
    "UVS range": "V_UVS_RANGE",
    "open threshold": "V_ISNS_TH",
    "over-current threshold": "V_OC_TH",
    "short threshold": "V_SC_TH",
    "fault count": "N_FAULT",
    "reset interval": "N_RESET",
    "FAULT sink": "I_FAULT_SINK",
    "FAULT impedance": "R_FAULT_OPEN",
    "reference": "V_REF",
    "soft-start current": "I_SSC",
    "reset time": "T_POR",
    "start-up time-out": "N_START",
    "VIN": "V_VIN_ABS",
    "VDD and drivers": "V_OUTPUT_ABS",
    "C_R and BRTA": "V_INPUT_ABS",
    "signal inputs": "V_INPUT_ABS",
    "COMP, SST and FAULT": "V_ANALOG_ABS",
    "junction temperature": "T_J_ABS",
    "storage temperature": "T_STG_ABS",
    "reflow temperature": "T_REFLOW_ABS",
    "lead temperature": "T_LEAD_ABS",
    "ambient": "T_A_REC",
    "thermal resistance": "R_THETA_JA",
}
UBA_NAMES = {
    "leakage": "I_LEAK",
    "stop": "V_STOP",
    "start-up current": "I_STARTUP",
    "frequency ratio": "K_FMAX",
    "CVFB maximum": "V_CVFB_MAX",
    "CVFB charge": "I_CVFB_CH",
    "lamp on": "V_LAMP_ON",
    "supply current, lowest frequency": "I_VDD",
    "supply current, disabled": "I_STARTUP",
    "supply current, gates open": "I_VDD",
    "lowest frequency, range": "F_MIN_RANGE",
    "lowest frequency": "F_MIN",
    "current reference": "V_CREG",
    "IFB linear minimum": "V_IFB_MIN",
    "IFB linear maximum": "V_IFB_MAX",
    "IFB resistance, positive": "R_IFB_POS",
    "IFB resistance, negative": "R_IFB_NEG",
    "transconductance": "GM_OTA",
    "driver source": "I_DRIVER",
    "driver sink": "R_DRIVER",
    "non-overlap": "T_NO",
    "bootstrap diode": "V_BOOTSTRAP",
    "supply current, lamps off": "I_VDD_DARK",
    "PWM enable delay": "T_PWM_ENABLE",
    "PWM frequency, range": "F_PWM_RANGE",
    "PWM frequency": "F_PWM",
    "CSWP charge": "I_CSWP_CH",
    "CSWP discharge": "I_CSWP_DCH",
    "PWMA resistance": "R_PWMA",
    "PWMA for least duty": "V_PWMA_MIN",
    "PWMA for most duty": "V_PWMA_MAX",
    "least duty": "D_PWM_MIN",
    "least duty, slave": "D_PWM_SLAVE",
    "most duty": "D_PWM_MAX",
    "PWMD duty": "D_PWMD",
    "PWMD source": "I_PWMD_SOURCE",
    "PWMD sink": "I_PWMD_SINK",
    "PWMD high": "V_PWMD_H",
    "PWMD low": "V_PWMD_L",
    "COMM low": "V_COMM_L",
    "COMM low current": "I_COMM_L",
    "COMM high": "V_COMM_H",
    "COMM high current": "I_COMM_H",
    "COMM switch-off": "V_COMM_OFF",
    "COMM threshold": "I_COMM_TH",
    "VFB open": "V_VFB_OSP",
    "over-voltage": "V_OV",
    "VFB resistance": "R_VFB",
    "CVFB discharge": "I_CVFB_DCH",
    "over-voltage extra": "V_OVE",
    "IFB open": "V_IFB_OSP",
    "over-current": "V_OCD",
    "hard switching": "V_HSW",
    "CVFB discharge, hard switching": "I_CVFB_HSW",
    "arc": "V_ARC",
    "spike time": "T_SPIKE",
    "fault delay": "T_FAULT_DELAY",
    "fault time-out": "T_FAULT_TIMEOUT",
    "NONFAULT open": "V_NONFAULT",
    "NONFAULT trigger voltage": "V_NONFAULT_TRIG",
    "NONFAULT trigger current": "I_NONFAULT_TRIG",
    "NONFAULT current, 3 V": "I_NONFAULT",
    "NONFAULT current, shorted": "I_NONFAULT_SC",
    "NONFAULT sink": "I_NONFAULT_SINK",
    "EN run": "V_EN_H2",
    "EN high": "V_EN_H1",
    "EN low": "V_EN_L",
    "EN current": "I_EN_BIAS",
    "start": "V_STARTUP",
    "hysteresis": "V_HYS",
    "clamp": "V_CLAMP",
    "clamp, 3 mA": "V_CLAMP_3MA",
    "supply current, 14 V": "I_VDD_14V",
    "R_IREF": "R_IREF_ABS",
    "slew rate": "SLEW_ABS",
    "ambient": "T_AMB_ABS",
    "junction temperature": "T_J_ABS",
    "storage temperature": "T_STG_ABS",
    "SH": "V_SH_ABS",
    "FS": "V_FS_ABS",
    "FS, briefly": "V_FS_PEAK_ABS",
    "FS to SH": "V_FLOATING_ABS",
    "GL": "V_VDD_ABS",
    "GH to SH": "V_FLOATING_ABS",
    "PGND": "V_PGND_ABS",
    "VDD": "V_VDD_ABS",
    "COMM": "V_VDD_ABS",
    "EN": "V_VDD_ABS",
    "PWMA": "V_SIGNAL_ABS",
    "PWMD": "V_SIGNAL_ABS",
    "NONFAULT": "V_SIGNAL_ABS",
    "VFB": "V_SIGNAL_ABS",
    "VFB, briefly": "V_VFB_PEAK_ABS",
    "IFB": "V_IFB_ABS",
    "IFB, briefly": "V_IFB_PEAK_ABS",
    "ESD, low-voltage pins": "V_ESD_HBM",
    "ESD, high-voltage pins": "V_ESD_HBM_HIGH",
    "ESD, machine model": "V_ESD_MM",
    "thermal resistance, SO24": "R_THETA_SO24",
    "thermal resistance, SSOP24": "R_THETA_SSOP24",
}
# These repeat the typical value of a fuller row, and the product keeps only that one.
REPEATS = {"supply current, disabled", "supply current, gates open"}

described = cache(backlit.describe)


def product_name(part, name):
    return (LX_NAMES if part == "lx27901" else UBA_NAMES)[name]


def product_row(part, name):
    rows = described(part)["parameters"] + described(part)["ratings"]
    return next(row for row in rows if row["name"] == product_name(part, name))


def cells(part, name):
    row = product_row(part, name)
    high = row["max"]
    if row.get("max_above") == "V_VDD":
        high = f"VDD + {high}" if high else "VDD"
    return row["min"], row["typ"], high, row["unit"]


def as_stored(row):
    """The product keeps a current out of a pin as its magnitude."""
    low, typical, high, unit = row
    if unit == "A" and typical is not None and typical < 0:
        low, typical, high = (None if value is None else -value for value in (high, typical, low))
    return low, typical, high, unit


@pytest.mark.parametrize("part", tables.PARTS)
def test_electrical_characteristics(part):
    for name, row in tables.electrical(part).items():
        if name in REPEATS:
            assert cells(part, name)[1] == row[1], name
        elif row[2] == "VDD":
            # The product gives this limit in words.
            assert cells(part, name) == (*row[:2], None, "V")
            assert "VDD" in product_row(part, name)["text"]
        else:
            assert cells(part, name) == as_stored(row), name


@pytest.mark.parametrize("part", tables.PARTS)
def test_no_extra_row_is_credited_to_the_electrical_table(part):
    section = "Electrical Characteristics" if part == "lx27901" else "§11"
    credited = {row["name"] for row in described(part)["parameters"] if section in row["source"]}
    printed = {row["name"] for row in described(part)["parameters"] if any(map(row.get, tables.CORNERS))}
    # The two UBA2071 types share a table, and the product lists every row for both.
    names = tables.LX_ELECTRICAL if part == "lx27901" else tables.electrical("uba2071")
    shared = [] if part == "lx27901" else ["supply current, 14 V"]
    expected = {product_name(part, name) for name in [*names, *shared]}
    assert expected <= credited
    assert credited & printed <= expected


@pytest.mark.parametrize("part", tables.PARTS)
def test_ratings(part):
    for name, row in tables.ratings(part).items():
        assert cells(part, name) == row, name


@pytest.mark.parametrize(
    ("part", "name", "value"),
    [
        ("lx27901", "V_SST_TH", tables.LX_SOFT_START_END),
        ("lx27901", "V_DIM_TH", tables.LX_DIM_THRESHOLD),
        ("lx27901", "T_HOLD", tables.LX_HOLD),
        ("uba2071", "V_CT_IDLE", tables.UBA_CT_REST),
        ("uba2071", "T_OVE_FILTER", tables.UBA_EXTRA_FILTER),
        ("uba2071", "T_OVE_AFTER_OV", tables.UBA_EXTRA_AFTER_OV),
        ("uba2071", "T_OVE_AFTER_HSW", tables.UBA_EXTRA_AFTER_HARD),
    ],
)
def test_figures_from_the_text(part, name, value):
    assert next(row["typ"] for row in described(part)["parameters"] if row["name"] == name) == value
