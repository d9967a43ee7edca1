"""Each kind of file reads as what was written into it."""

import json
import subprocess
import sys
from math import nan
from pathlib import Path

import pytest
from lookalikes import COUNT, FIRST, RAW, SALEAE, SINGLE, STEP, TABLES, VCD, ltspice, points, read, rows
from numpy.testing import assert_allclose, assert_array_equal

import backlit

EVERY = TABLES | RAW


def by_name(capture):
    return {channel.name: channel for channel in capture.channels}


def assert_reads_as(capture, expected):
    assert [channel.name.casefold() for channel in capture.channels] == [
        name.casefold() for name in expected.channels
    ]
    times = [expected.start + n * STEP for n in range(COUNT)]
    assert (capture.samples, capture.start, capture.end) == pytest.approx((COUNT, times[0], times[-1]))
    for channel, values in zip(capture.channels, expected.channels.values(), strict=True):
        assert (channel.unit, channel.timing) == (expected.unit, "sampled")
        assert channel.times is capture.channels[0].times
        assert_allclose(channel.times, times, rtol=0, atol=1e-15)
        assert_array_equal(channel.values, values)


@pytest.mark.parametrize("name", EVERY)
def test_a_layout_is_told_from_the_content(name):
    capture = read(EVERY[name].data)
    assert capture.layout == EVERY[name].layout
    assert_reads_as(capture, EVERY[name])
    assert bool(capture.warnings) == (name in ("wrdata", "no header"))


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-be"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank rows": lambda text: text.replace("\n", "\n\n"),
    "title": lambda text: "Time to trip\nBoard 2\n\n" + text,
    "capitals": str.upper,
    "small letters": str.lower,
    "tabs": lambda text: text if ";" in text else text.replace(",", "\t"),
    "decimal commas": lambda text: text if ";" in text else text.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(way):
    for expected in TABLES.values():
        assert_reads_as(read(SAVED[way](expected.content)), expected)


def test_a_windows_code_page_keeps_its_signs():
    (channel,) = read("Zeit (µs);TJ (°C)\n0;25\n2,5;30".encode("cp1252")).channels
    assert (channel.unit, list(channel.times)) == ("°C", [0, 2.5e-6])


@pytest.mark.parametrize(
    "text", ["time;A\n0;4,700\n0,5;1\n", 'time,A\n0,"4,700"\n"0,5",1\n', "time;A\n0;4,700 \n0,5;1 V\n"]
)
def test_another_cell_may_show_that_a_comma_is_decimal(text):
    assert list(read(text).channels[0].values) == [4.7, 1]


def test_a_list_of_changes_is_filled_forward_and_keeps_unknown_apart_from_released():
    capture = read("time,A,B,B_FORCED,Remarks\n0,,1,1,on\n1 ms,4k7,z,,\n0.003,,,0,\n0.004,x,2,,5 V\n")
    a, b, forced = capture.channels
    assert_array_equal(a.values, [nan, 4700, 4700, nan])
    assert_array_equal(b.values, [1, nan, nan, 2])
    assert (a.timing, a.released, list(b.released)) == ("changes", None, [False, True, True, False])
    assert (forced.name, list(forced.values), forced.is_logic) == ("B_FORCED", [1, 1, 0, 0], False)
    assert "'Remarks' holds text" in capture.warnings[0]


@pytest.mark.parametrize(
    ("times", "timing"),
    [
        ([0, 1, 2], "changes"),
        ([f"{1 + n / 3000:.6g}" for n in range(900)], "sampled"),
        ([n // 2 * 5 + n % 2 * 4 for n in range(100)], "changes"),
    ],
)
def test_only_many_even_rows_are_samples(times, timing):
    assert read("time,A\n" + "".join(f"{time},1\n" for time in times)).channels[0].timing == timing


@pytest.mark.parametrize("lost", ["", "9.9E+37", "-∞", "NaN", "-inf", "1e999"])
def test_a_lost_sample_is_unknown(lost):
    capture = read(f"x-axis,1\nsecond,Volt\n0,1\n1,{lost}\n2,3\n")
    assert_array_equal(capture.channels[0].values, [1, nan, 3])
    assert capture.channels[0].released is None
    assert "missing or over range in 1 " in capture.warnings[0]


def test_repeated_times_get_a_warning():
    assert read("x-axis,1\nsecond,Volt\n0,1\n1,2\n1,3\n").warnings[0].startswith("in:5: this row repeats")


def test_an_axis_may_end_before_another():
    a, b = read("time,A,time,B\n0,1,0,5\n1,2,3,6\n2,3,,\n").channels
    assert (list(a.times), list(b.times), list(b.values)) == ([0, 1, 2], [0, 3], [5, 6])


def test_a_digital_port_gives_its_bits():
    channels = by_name(read("X,D15-D8,Start,Increment\nSequence,,0,1e-6\n0,0x00,\n1,0x82,\n"))
    assert list(channels["D15-D8"].values) == [0, 130]
    assert [channels[f"D{bit}"].values[1] for bit in range(8, 16)] == [0, 1, 0, 0, 0, 0, 0, 1]
    assert channels["D9"].is_logic
    (port,) = backlit.inspect("in").channels
    assert port.bits == [f"D{bit}" for bit in range(8, 16)]


def test_an_analyser_lists_changes_on_its_own_clock():
    enable, _ = read(SALEAE).channels
    assert (enable.timing, enable.is_logic, list(enable.values)) == ("changes", True, [0, 1, 1, 0, 0])
    assert enable.resolution == pytest.approx(40e-9)


@pytest.mark.parametrize(
    "content",
    [
        "LECROY,1,Waveform\nSegments,2,SegmentSize,24\nTime,Ampl\n" + SINGLE * 2,
        "time\tV(a)\n" + ("Step Information: R=1K  (Run: 1/2)\n" + rows("{t:e}\t{a}", 0)) * 2,
        ltspice("real forward stepped", points("<dff") * 2, 2 * COUNT),
        RAW["ngspice"].data * 2,
    ],
    ids=["segments", "stepped text", "stepped raw", "two analyses"],
)
def test_runs_are_kept_apart(content):
    capture = read(content)
    name = capture.channels[0].name
    assert capture.samples == 2 * COUNT
    assert list(by_name(capture)[name].values) == list(by_name(capture)[f"{name}@2"].values) == FIRST
    assert "2 runs or segments, which are not joined" in capture.warnings[0]


def test_a_raw_file_that_is_cut_short_says_so():
    capture = read(RAW["ltspice"].data[:-20])
    assert list(capture.channels[0].values) == FIRST[:-2]
    assert "22 of 24 points" in capture.warnings[0]


def test_a_vcd_holds_each_value_up_to_its_last_timestamp():
    capture = read(VCD)
    assert (capture.samples, capture.start, capture.end) == (4, 0, 400e-9)
    expected = {
        "en": ([0, 100, 250, 400], [nan, 1, nan, nan]),
        "vcc": ([0, 250, 400], [1.5, nan, nan]),
        "count": ([0, 100, 250, 400], [0, 5, nan, nan]),
        "tb.gate": ([0, 100, 400], [0, 1, 1]),
        "tb.dut.gate": ([0, 100, 400], [0, 1, 1]),
        "bus[2]": ([0, 250, 400], [nan, 1, 1]),
    }
    channels = by_name(capture)
    assert list(channels) == list(expected)
    for name, (nanoseconds, values) in expected.items():
        assert_allclose(channels[name].times * 1e9, nanoseconds)
        assert_array_equal(channels[name].values, values)
        assert channels[name].is_logic == (name not in ("vcc", "count"))
    assert (list(channels["en"].released), channels["en"].resolution) == ([False, False, True, True], 1e-8)


def test_a_vcd_from_an_analyser_is_as_coarse_as_its_samples():
    capture = read("$comment Acquisition with 2/8 channels at 4 MHz $end\n" + VCD)
    assert capture.channels[0].resolution == 250e-9


def test_inspect_prints_a_table_and_strict_json(cli):
    Path("scope.csv").write_text(TABLES["keysight"].content)
    Path("dump.vcd").write_text(VCD)
    title, _, _, first, _ = cli("inspect", "scope.csv")[1].splitlines()
    assert title == "Keysight CSV: 24 samples from -10 µs to 36 µs"
    assert " ".join(first.split()) == "1 -0.5 V -0.5 V 0.5 V 0.25 V sampled every 2 µs"
    found = json.loads(cli("inspect", "dump.vcd", "--json")[1], parse_constant=pytest.fail)
    assert (found["format"], found["samples"], found["start"], found["end"]) == (1, 4, 0, 4e-7)
    firsts = [(each["name"], each["full_name"], each["first"]) for each in found["channels"]]
    assert firsts[:2] == [("en", "tb.en", None), ("vcc", "tb.vcc", 1.5)]


def test_the_command_line_and_a_plain_stimulus_do_without_numpy():
    Path("in.csv").write_text("time,VCC\n0,12\n")
    script = (
        "import sys, backlit.cli.main; backlit.simulate('ucc25710', 'in.csv'); print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
