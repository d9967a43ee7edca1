"""The product's numbers against the second transcription, for every grade."""

from functools import cache

import ccfl_tables as tables
import pytest

import backlit

PARTS = tables.SINGLE + tables.DUAL

PARAMETER_NAMES = {
    "VDD current, 12 V": "I_DD",
    "VDD current, 25 V": "I_DD_25V",
    "VBAT current, 12 V": "I_BAT",
    "VBAT current, 25 V": "I_BAT_25V",
    "VIN current": "I_IN",
    "VIN current, disabled": "I_IN_OFF",
    "shunt regulator": "V_SHUNT",
    "UVLO": "V_UVLO",
    "UVLO hysteresis": "V_UVLO_HYS",
    "pull-down": "R_PULL_DOWN",
    "pull-up": "R_PULL_UP",
    "output clamp": "V_OUT_HIGH",
    "output high": "V_OUT_HIGH",
    "output low": "V_OUT_LOW",
    "rise time": "T_RISE",
    "fall time": "T_FALL",
    "free-running frequency": "F_FREE",
    "synchronizable frequency": "F_SYNC",
    "maximum duty": "D_MAX",
    "minimum duty": "D_MIN",
    "BUCK current, 12 V": "I_BUCK",
    "BUCK current, 25 V": "I_BUCK_25V",
    "zero detect": "V_ZERO",
    "reference": "V_REF",
    "line regulation": "V_REF_LINE",
    "FB current": "I_FB_BIAS",
    "open-loop gain": "GAIN_DB",
    "COMP high": "V_COMP_HIGH",
    "COMP low": "V_COMP_LOW",
    "COMP source": "I_COMP_SOURCE",
    "COMP sink": "I_COMP_SINK",
    "COMP source, disabled": "I_COMP_OFF",
    "COMP sink, disabled": "I_COMP_OFF",
    "bandwidth": "F_UNITY",
    "enable": "V_MODE_ENABLE",
    "output enable": "V_MODE_OUTPUT",
    "open-lamp enable": "V_MODE_DETECT",
    "dimming enable": "V_MODE_LFD",
    "MODE current": "I_MODE",
    "MODE clamp": "V_MODE_CLAMP",
    "dimming minimum duty": "D_LFD_LOW",
    "dimming maximum duty": "D_LFD_HIGH",
    "dimming frequency": "F_LFD_FREE",
    "dimming frequency, synchronized": "F_LFD_SYNC",
    "open lamp": "V_OPEN",
    "voltage clamp": "V_CLAMP",
}
RATING_NAMES = {
    "VBAT": "V_VBAT_ABS",
    "VDD forced current": "I_VDD_ABS",
    "VDD forced voltage": "V_VDD_ABS",
    "BUCK": "V_BUCK_ABS",
    "MODE": "V_MODE_ABS",
    "MODE forced current": "I_MODE_ABS",
    "junction temperature": "T_J_ABS",
    "storage temperature": "T_STG_ABS",
    "lead temperature": "T_LEAD_ABS",
    "dissipation, 25 °C": "P_25C",
    "dissipation, 70 °C": "P_70C",
    "dissipation, 85 °C": "P_85C",
    "operating supply": "V_VBAT_REC",
    "operating MODE": "V_MODE_REC",
    "operating DIM": "V_DIM_REC",
    "operating LFDSYNC": "V_LFDSYNC_REC",
}
DUAL_NAMES = {
    "open lamp": "V_OPEN_12V",
    "open lamp, 25 V": "V_OPEN",
    "VBAT": "V_VIN_ABS",
    "operating supply": "V_VIN_REC",
}

described = cache(backlit.describe)


def product_name(part, name):
    return (PARAMETER_NAMES | RATING_NAMES | (DUAL_NAMES if part in tables.DUAL else {}))[name]


def product_row(part, name):
    rows = described(part)["parameters"] + described(part)["ratings"]
    return next(row for row in rows if row["name"] == product_name(part, name))


def cells(part, name):
    row = product_row(part, name)
    high = row["max"]
    if row.get("max_above") and high == 0:
        high = row["max_above"]
    return row["min"], row["typ"], high, row["unit"]


def as_stored(row):
    """The product keeps a current out of a pin as its magnitude, and decibels as a bare number."""
    low, typical, high, unit = row
    if unit == "A" and typical is not None and typical < 0:
        low, typical, high = (None if value is None else -value for value in (high, typical, low))
    return low, typical, high, "" if unit == "dB" else unit


@pytest.mark.parametrize("part", PARTS)
def test_electrical_characteristics(part):
    for name, row in tables.electrical(part).items():
        assert cells(part, name) == as_stored(row), name
        assert "Electrical Characteristics" in product_row(part, name)["source"], name


@pytest.mark.parametrize("part", PARTS)
def test_no_extra_row_is_credited_to_the_electrical_table(part):
    rows = described(part)["parameters"]
    credited = {row["name"] for row in rows if "Electrical Characteristics" in row["source"]}
    # The UCC3972 shares its table with the UCC3973, and the product lists the clamp's row for both.
    assert credited == {product_name(part, name) for name in [*tables.electrical(part), "voltage clamp"]}


@pytest.mark.parametrize("part", PARTS)
def test_ratings(part):
    for name, row in tables.ratings(part).items():
        # The product has these two in words, not as rows.
        if name == "ambient":
            assert f"{row[0]} to {row[2]} °C" in described(part)["text"].replace("−", "-")
        elif name == "derating":
            assert f"{row[1] * 1e3:g} mW" in product_row(part, "dissipation, 25 °C")["text"]
        else:
            assert cells(part, name) == as_stored(row), name
