"""Typed values, and the chips that the limits allow."""

from fractions import Fraction

import pytest
from driver import chips
from hypothesis import given

import backlit
from backlit.datasheet.space import Space
from backlit.units import format_value, parse_value

SHEET = backlit.load_part("ucc25710").datasheet


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        *((text, "F", "1e-7") for text in ("100n", "100 nF", "0.1uF", "0.1µF", "0.1μf", "1e-7", "100N")),
        *((text, "Ω", "4700") for text in ("4k7", "4.7K", "4.7kΩ", "4.7 kohm", "4,7k")),
        *((text, "Ω", "1e6") for text in ("1Meg", "1M", "1 MΩ")),
        ("10K", "Ω", "1e4"),
        ("4R7", "Ω", "4.7"),
        ("3V3", "V", "3.3"),
        ("1m", "s", "1e-3"),
        ("5 mS", "s", "5e-3"),
        ("510uS", "S", "510e-6"),
        ("1F", "F", "1"),
        ("−40 °C", "°C", "-40"),
        ("300hz", "Hz", "300"),
        ("1%", "", "0.01"),
    ],
)
def test_values_as_engineers_type_them(text, unit, expected):
    assert parse_value(text, unit) == Fraction(expected)


@pytest.mark.parametrize(
    "text", ["4,700", "1,000,000", "10 nH", "10%", "1..2", "k", "", "inf", "1e999", "1 2", "4k7k"]
)
def test_doubtful_values_are_refused(text):
    with pytest.raises(backlit.BacklitError):
        parse_value(text, "Ω")


def test_values_print_with_prefixes():
    printed = [
        format_value(*each)
        for each in ((4.7e-9, "F"), (0.95, "V"), (999.99e3, "Hz"), (-0.015, "V"), (0, "s"))
    ]
    assert printed == ["4.7 nF", "0.95 V", "1 MHz", "-15 mV", "0 s"]


def test_counts_and_round_figures_print_without_an_exponent():
    assert (format_value(32768, ""), format_value(0.171, "s", 2)) == ("32768", "170 ms")


@given(chips(Space(SHEET)))
def test_every_chip_keeps_every_limit_and_tie(chip):
    assert Fraction("0.2") <= chip["V_VCCON"] - chip["V_VCCOFF"] <= Fraction("0.5")
    assert 225 <= Fraction("2.2e-3") * (Fraction("2.6") - chip["V_DADJOS"]) / chip["I_DADJCH"] <= 330
    for name, quantity in SHEET.parameters.items():
        assert quantity.min is None or chip[name] >= quantity.min
        assert quantity.max is None or chip[name] <= quantity.max


def test_setting_one_side_of_a_tie_moves_the_other():
    assert Space(SHEET, {"V_VCCON": 8.6}).corner()["V_VCCOFF"] == Fraction("8.4")
    assert Space(SHEET, {"V_VCCHYS": 0.5}).corner()["V_VCCOFF"] == Fraction("8.8")
    assert Space(SHEET, {"F_MAX": "290k"}).corner()["F_MAX"] == pytest.approx(290e3)


def test_typ_is_the_one_limit_or_the_midpoint_where_none_is_printed():
    chip = Space(SHEET).corner()
    assert (chip["V_VCCMAX"], chip["T_MATCH"]) == (18, 0)
