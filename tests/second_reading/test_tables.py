"""The product's numbers against the second transcription."""

import pytest
import tables

import backlit

PARAMETER_NAMES = {"V_VREF at 25 °C": "V_VREF_25C"}
ABSOLUTE_NAMES = {
    "supply": "V_VCC_ABS",
    "LEDSW current": "I_LEDSW_ABS",
    "VREF current": "I_VREF_ABS",
    "gate RMS current": "I_GD_ABS",
    "gate voltage": "V_GD_ABS",
    "input voltage": "V_INPUT_ABS",
    "lead temperature": "T_LEAD_ABS",
    "junction temperature": "T_J_ABS",
    "storage temperature": "T_STG_ABS",
}
RECOMMENDED_NAMES = {
    "supply": "V_VCC_REC",
    "C_VCC": "C_VCC_REC",
    "junction temperature": "T_J_REC",
    "switching frequency": "F_SW_REC",
    "CREF, linear": "V_CREF_LINEAR",
    "CREF, clamped": "V_CREF_REC",
    "C_VREF": "C_VREF_REC",
}


@pytest.fixture(scope="module")
def part():
    return backlit.describe("ucc25710")


@pytest.fixture(scope="module")
def rows(part):
    return {row["name"]: row for row in part["parameters"] + part["ratings"] + part["board"]}


def assert_same(row, expected, section):
    low, typical, high, unit = expected
    above = None
    if isinstance(high, str):
        above, _, offset = high.partition(" + ")
        high = float(offset or 0)
    for column, value in (("min", low), ("typ", typical), ("max", high)):
        assert row[column] == (None if value is None else pytest.approx(value, rel=1e-12, abs=0)), column
    assert row.get("max_above") == above
    assert row["unit"] == unit
    assert f"§{section}" in row["source"]


@pytest.mark.parametrize("name", tables.ELECTRICAL)
def test_electrical_characteristics(rows, name):
    assert_same(rows[PARAMETER_NAMES.get(name, name)], tables.ELECTRICAL[name], "7.5")


@pytest.mark.parametrize("name", tables.ABSOLUTE_MAXIMUM)
def test_absolute_maximum_ratings(rows, name):
    low, typical, high, unit = tables.ABSOLUTE_MAXIMUM[name]
    if name == "VREF current":
        high = -high  # the product counts the current drawn from the pin as positive
    assert_same(rows[ABSOLUTE_NAMES[name]], (low, typical, high, unit), "7.1")


@pytest.mark.parametrize("name", tables.RECOMMENDED)
def test_recommended_conditions(rows, name):
    assert_same(rows[RECOMMENDED_NAMES.get(name, name)], tables.RECOMMENDED[name], "7.3")


@pytest.mark.parametrize("name", tables.RESISTORS)
def test_timing_resistors(rows, name):
    assert_same(rows[name], tables.RESISTORS[name], "9.2.2")


@pytest.mark.parametrize(
    ("section", "table"),
    [("7.1", tables.ABSOLUTE_MAXIMUM), ("7.3", tables.RECOMMENDED), ("7.5", tables.ELECTRICAL)],
)
def test_no_extra_row_has_numbers_credited_to_a_table(rows, section, table):
    credited = [
        name
        for name, row in rows.items()
        if row["source"].endswith(f"§{section}") and any(row[k] is not None for k in ("min", "typ", "max"))
    ]
    assert len(credited) == len(table)


def test_pin_numbers(part):
    assert {pin["name"]: pin["number"] for pin in part["pins"] if pin["number"]} == tables.PINS
