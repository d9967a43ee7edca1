"""Any capture drives a simulation, and a plain CSV does so exactly."""

from fractions import Fraction
from pathlib import Path

import pytest
from lookalikes import SALEAE, STIMULUS, VCD, raw_header

import backlit
from backlit.waveforms.csv_reader import read_waveform

MS = Fraction(1, 1000)


def stimulus(text):
    Path("in").write_text(text, encoding="utf-8")
    return read_waveform(Path("in"), backlit.load_part("ucc25710").datasheet)


def test_a_plain_file_keeps_digits_that_a_float_would_lose():
    ((time, drives),) = stimulus("time,OV\n100.000000000000001,2.60000000000000000001\n").steps
    assert (time, drives) == (100 + Fraction(1, 10**15), {"OV": Fraction(26, 10) + Fraction(1, 10**20)})


def test_remarks_are_ignored_with_a_warning():
    scenario = stimulus(STIMULUS)
    steps = [(0, {"VCC": 12, "ICOMP": None}), (3 * MS / 2, {"ICOMP": 2.5}), (3 * MS, {"VCC": 11})]
    assert scenario.steps == steps
    assert scenario.warnings == ["in: the columns Remarks name no pin, and are ignored"]


def test_a_row_of_units_applies_to_sparse_rows():
    steps = stimulus("Time;vcc;OV\n(ms);(V);(mV)\n0;12;2000\n1,5;;2500\n").steps
    assert steps == [(0, {"VCC": 12, "OV": 2}), (3 * MS / 2, {"OV": 2.5})]


@pytest.mark.parametrize("heading", ["x-axis,ov,GD1,3\nsecond,Volt,Volt,Volt", "time,OV,gd1,3"])
def test_a_capture_is_shifted_to_start_at_zero(heading):
    rows = "".join(f"{(n - 5) / 1000},{2.7 if n >= 8 else 2},0,0\n" for n in range(20))
    scenario = stimulus(f"{heading}\n{rows}")
    assert scenario.steps == [(0, {"OV": 2}), (8 * MS, {"OV": Fraction(27, 10)}), (19 * MS, {})]
    outputs, unrelated, shifted = scenario.warnings
    assert ("GD1 are not applied" in outputs, "3 name no pin" in unrelated, "5 ms later" in shifted) == (
        True,
    ) * 3
    changes = backlit.simulate("ucc25710", "in").timeline
    assert [(change.time, change.mode) for change in changes] == [(0, "reset_delay"), (0.008, "fault")]


def test_a_node_voltage_drives_the_pin_of_its_name():
    header = raw_header("Values", 2).replace("V(a)", "v(vcc)")
    assert stimulus(header + "0 0 12 0\n1 1e-3 11 0\n").steps == [(0, {"VCC": 12}), (MS, {"VCC": 11})]


def test_a_dump_gives_logic_levels_releases_and_holds_through_unknowns():
    scenario = stimulus(VCD.replace(" en ", " dim "))
    ns = Fraction(1, 10**9)
    steps = [
        (0, {"VCC": 1.5}),
        (100 * ns, {"DIM": Fraction(33, 10)}),
        (250 * ns, {"DIM": None}),
        (400 * ns, {}),
    ]
    assert scenario.steps == steps
    assert "DIM are applied as 0 V and 3.3 V" in scenario.warnings[1]
    assert "VCC is unknown at times" in scenario.warnings[-1]


def test_the_outermost_scope_drives_the_pin():
    text = VCD.replace("% bus [2]", "% vcc").replace("wire 1 %", "real 64 %")
    assert [drives for _, drives in stimulus(text).steps] == [{"VCC": 1.5}, {}]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SALEAE, "no input of ucc25710 is among EN, Channel 1"),
        (SALEAE.replace("EN", "TJ"), "TJ is digital"),
        ("time,VCC,BLNO\n0,12,3\n", "'BLNO'; did you mean BLON"),
        ("time,VCC,OV (dBV)\n0,12,3\n", "the unit of 'OV .dBV.' is not known"),
        ("time,VCC,TJ\ns,V,K\n0,12,300\n", "the unit of 'TJ .K.' is not known"),
        ("time,ICOMP,ICOMP_FORCE\n0,1,0\n", "did you mean ICOMP_FORCED"),
        ("x-axis,VCC\nsecond,Ampere\n0,1\n", "must be in V"),
    ],
)
def test_a_channel_that_may_be_meant_for_a_pin_is_never_dropped(text, expected):
    with pytest.raises(backlit.BacklitError, match=expected):
        stimulus(text)
