"""Every printed figure of the LX27901 is a chip that the model can be, under one reading or another."""

from fractions import Fraction

import pytest
from bench import record
from conftest import ROOT
from pytest import approx

import backlit
from backlit.datasheet.space import Space

TEST_BOARD = ROOT / "spec/lx27901/boards/example.toml"


def printed():
    sheet = backlit.load_part("lx27901").datasheet
    for name, row in sheet.parameters.items():
        for column in ("min", "typ", "max"):
            if (value := getattr(row, column)) is not None:
                yield sheet, name, column, value


def test_each_printed_limit_is_some_chip():
    for sheet, name, column, value in printed():
        space = Space(sheet, {name: value})
        assert (space.corner()[name], space.warnings) == (Fraction(value), []), (name, column)


def test_the_typical_values_are_one_chip():
    typical = {name: value for _, name, column, value in printed() if column == "typ"}
    space = Space(backlit.load_part("lx27901").datasheet, typical)
    assert space.corner().items() >= typical.items()
    assert space.warnings == []


@pytest.mark.parametrize(
    ("choice", "comp", "hertz"), [("current", 0, 256.3e3), ("table", 0, 1e6), ("table", 2.5, 140e3)]
)
def test_the_ends_of_the_llc_range(choice, comp, hertz):
    """200 µA shortens the ramp by ln(4.75 / 2.75) / ln(7.75 / 5.75)."""
    stimulus = f"time,COMP 0,{comp} 0.0001,"
    run = record(stimulus, "lx27901", board=TEST_BOARD, readings={"llc-top-frequency": choice})
    assert run.frequency("AOUT", after=0) == approx(hertz, rel=1e-3)


@pytest.mark.parametrize(
    ("choice", "first_current", "clocks"),
    [("counted", 0, None), ("at-once", 0, 32768), ("at-once", 0.2, None)],
)
def test_a_start_with_dim_low_fails_only_by_section_7(choice, first_current, clocks, tmp_path):
    scenario = tmp_path / "dark.toml"
    scenario.write_text(
        f'until = "0.3 s"\n[[step]]\ntime = 0\nENABLE = 3.5\nDIM = 0\nISNS = {first_current}\n'
        '[[step]]\ntime = "1 ms"\nISNS = 0'
    )
    run = backlit.simulate("lx27901", scenario, readings={"failed-start-time": choice})
    latched = [each.time for each in run.timeline if each.mode == "latched"]
    assert latched == approx([50e-6 + clocks / 140e3] if clocks else [])
