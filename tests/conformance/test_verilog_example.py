"""A second implementation of the UCC25710, in Verilog, as it is and with bugs put in."""

import subprocess
from pathlib import Path

import pytest
from conftest import ROOT
from vector_kit import generated, group, needs

import backlit

pytestmark = [pytest.mark.slow, group("ucc25710"), needs("iverilog")]

DUT = "vvp chip.vvp +stimulus={stimulus} +board={board} +response={response}"
READINGS = {"comparators-without-vref": "cleared", "latch-without-blon": "holds"}


def build(old="", new=""):
    texts = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("examples/verilog/*.v")}
    assert old in texts["ucc25710.v"]
    for name, text in texts.items():
        Path(name).write_text(text.replace(old, new, 1), encoding="utf-8")
    subprocess.run(["iverilog", "-g2012", "-o", "chip.vvp", *sorted(texts)], check=True, timeout=120)


def test_it_passes_under_its_own_readings():
    build()
    result = backlit.conform("ucc25710", DUT, readings=READINGS)
    assert result.failures == []
    assert result.passed >= 30


def test_under_the_default_readings_each_failure_names_the_reading_that_explains_it():
    build()
    expected = {
        "cl-over-v-cllth-in-disabled": "latch-without-blon=holds",
        "current-limit-through-blon-low": "comparators-without-vref=cleared",
    }
    result = backlit.conform("ucc25710", DUT, vectors=generated("ucc25710")[0], only=list(expected))
    assert [each.vector for each in result.failures] == list(expected)
    assert all(expected[each.vector] in each.explained_by for each in result.failures)


@pytest.mark.parametrize(
    ("old", "new", "vector", "requirement"),
    [
        (
            "if (!vcc_good) latched",
            "if (!VREF) latched",
            "blon-under-v-blon-in-latched",
            "current-limit-latch",
        ),
        ("next_gate = FIRE_GD2;", "next_gate = FIRE_GD1;", "stops-at-every-phase", "gd2-first"),
        ("under_voltage && state == RUNNING", "under_voltage", "uv-under-v-uvth", "soft-start-end"),
        ("OV >= V_OVTH - V_OVHY", "OV >= V_OVTH", "ov-over-v-ovth", "over-voltage-release"),
        ("T_DT       = 500e-9", "T_DT       = 300e-9", "frequency-law", "dead-time"),
        ("T_RSTDLY   = 10e-3", "T_RSTDLY   = 5e-3", "start-up", "reset-delay"),
    ],
)
def test_a_bug_fails_its_own_vector(old, new, vector, requirement):
    build(old, new)
    result = backlit.conform("ucc25710", DUT, vectors=generated("ucc25710")[0], only=[vector])
    assert [(each.vector, each.requirement) for each in result.failures] == [(vector, requirement)]
