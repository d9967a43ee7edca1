"""Bad input gets one message with the place and the fix, exit status 2, and leaves no file behind."""

import json
from pathlib import Path

import pytest

import backlit

RUN = ["simulate", "ucc25710"]


def refused(cli, *arguments):
    before = set(Path().rglob("*"))
    status, output, message = cli(*arguments)
    assert (status, output) == (2, "")
    assert message.startswith("error: ")
    assert message.count("\n") == 1
    assert set(Path().rglob("*")) == before
    return message


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["show", "ucc2571"], "did you mean ucc25710?"),
        (["parts", "--library", "nowhere"], "nowhere is not a library"),
        ([*RUN, "startup"], "did you mean start-up?"),
        ([*RUN, "missing.csv"], "cannot read missing.csv"),
        ([*RUN, "start-up", "--set", "C_SS=10uH"], "C_SS: '10uH' is in H, but a value in F is needed"),
        ([*RUN, "start-up", "--set", "R_MIN=4,700"], "ambiguous"),
        ([*RUN, "start-up", "--set", "CSS=10n"], "did you mean C_SS?"),
        ([*RUN, "start-up", "--set", "C_SS"], "write NAME=VALUE"),
        ([*RUN, "start-up", "--set", "C_SS=-1n"], "negative"),
        ([*RUN, "start-up", "--set", "C_SS=0"], "10 nF to 250 nF"),
        ([*RUN, "start-up", "--set", "R_DTY=0"], "R_DTY is 0"),
        ([*RUN, "start-up", "--set", "R_Z=1k"], "set that too"),
        ([*RUN, "start-up", "--set", "T_SOFTSTART=1m"], "is computed as"),
        ([*RUN, "start-up", "--set", "V_VCCON=9", "--set", "V_VCCOFF=9.5"], "do not settle"),
        ([*RUN, "start-up", "--corner", "worst"], "choose from min, typ, max"),
        ([*RUN, "start-up", "--until", "5V"], "until: '5V' is in V"),
        ([*RUN, "start-up", "--reading", "uv-while-dimmed=mask"], "did you mean masked?"),
        ([*RUN, "start-up", "-o", "nowhere/out.csv"], "cannot write nowhere/out.csv"),
        ([*RUN, "start-up", "-o", "out.xlsx"], ".csv, .vcd, .png, .svg"),
        (["prove", "--only", "dead-time"], "did you mean dead-time-kept?"),
        (["prove", "--claim", "GD7"], "suits no part; name one. For lx27901: claim 'GD7'"),
        (["prove", "ucc25710", "ucc3972", "--set", "C_SS=10n"], "unknown board value or parameter 'C_SS'"),
        (["prove", "ucc3972", "--only", "clamp-sources-current"], "is stated only for"),
        (["simulate", "ucc3972", "pwm", "--set", "R10=2k"], "R10 is in series with R11"),
        (["simulate", "ucc3974", "start-up", "--set", "V_LFD_PEAK=5"], "takes its logarithm"),
        (["prove", "--jobs", "0"], "1 or more"),
    ],
)
def test_arguments(cli, arguments, expected):
    assert expected in refused(cli, *arguments)


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("implies(GD1, not GD3)", "column 18: unknown pin or parameter 'GD3'; did you mean"),
        ("implies(GD1, GD2", "column 17: expected `)`, found the end"),
        ("GD1 & GD2", "write `and`"),
        ("held(GD1)", "write held(condition, seconds)"),
        ("held(GD1, 5V)", "units do not match"),
        ("held(GD1, -1)", "not negative"),
        ("held(GD1, duration(GD2))", "must not depend on a signal"),
        ("VCC > T_DT", "V against s"),
        ("VCC + 1", "a number, not a condition"),
        ("GD1 and VCC", "not a condition"),
        ("VCC * OV > 1", "scaled only by numbers and parameters"),
        ("VCC / 0 > 1", "divided by zero"),
        ("R_DSR > 0", "not on this board"),
        ("forced(V_OVTH)", "takes a pin"),
        ("", "expected a pin"),
        ("(" * 99 + "GD1" + ")" * 99, "nested"),
        ("open('x', 'w')", "unknown operator 'open'"),
    ],
)
def test_claim(cli, claim, expected):
    assert expected in refused(cli, "prove", "ucc25710", "--claim", claim)


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("in.csv", "time,VCC\n0,12\n0.002,11\n0.001,10\n", "in.csv:4: time runs backwards"),
        ("in.csv", "time,VCCC\n0,12\n", "in.csv:1: unknown pin of ucc25710 'VCCC'; did you mean VCC?"),
        ("in.csv", "time,VCC\n0,12 A\n", "in.csv:2: VCC: '12 A' is in A"),
        ("in.csv", "time,VCC (A)\n0,12\n", "must be in V"),
        ("in.csv", "time,VCC\n0,nan\n", "in.csv:2: VCC: 'nan' is not a value"),
        ("in.csv", "time,VCC\n0,z\n", "cannot be left at z"),
        ("in.csv", "time,VCC\n0,11,5\n", "in.csv:2: a value has no heading"),
        ("in.csv", "time,VCC,vcc\n0,1,2\n", "two columns"),
        ("in.csv", "time,VCC\n,12\n", "no time"),
        ("in.csv", "time,VCC\n#DIV/0!,12\n1,", "in.csv:2: '#DIV/0!' is not a value"),
        ("in.csv", "time,VCC\n-1,12\n", "negative"),
        ("in.csv", "time,VCC\n", "no rows"),
        ("in.csv", "", "no header"),
        ("in.toml", "[[step]]\ntime = 0\nVCC = 12 V", "line 3"),
        ("in.toml", "[[step]]\ntime = 0\nGD1 = 1", "step 1: GD1 is an output"),
        ("in.toml", "[[step]]\ntime = 2\n[[step]]\ntime = 1", "step 2: time runs backwards"),
        ("in.toml", "[[step]]\nVCC = 1", "give it one time"),
        ("in.toml", "[[step]]\ntime = 0\nVCC = true", "not a value"),
        ("in.toml", "[[step]]\ntime = 0\nVCC = inf", "not a finite number"),
        ("in.toml", "[[step]]\ntime = 0\nDIM = {high=3, low=0, frequency=300, duty=20}", "between 0 and 1"),
        ("in.toml", "[[step]]\ntime = 0\nICOMP = {to=3, over=1}", "add `from`"),
        ("in.toml", "[[step]]\ntime = 0\nOV = {shape='sine', to=3, frequency=9}", "rectified sine"),
        ("in.toml", "[[step]]\ntime = 0\nOV = {shape='rectified sine', to=3, frequency=0}", "above 0"),
        ("in.toml", "[[step]]\ntime = 0\nOV = {shape='rectified sine', to=3}", "from, to, frequency }"),
        ("in.toml", "untl = 1\n[[step]]\ntime = 0", "did you mean until?"),
        ("in.toml", "format = 2\n[[step]]\ntime = 0", "reads format 1"),
        ("in.toml", "until = 1", "at least one [[step]]"),
    ],
)
def test_stimulus(cli, file, text, expected):
    Path(file).write_text(text, encoding="utf-8")
    assert expected in refused(cli, *RUN, file, "-o", "out.csv")


def test_a_failed_run_keeps_the_old_output(cli):
    Path("out.csv").write_text("old")
    refused(cli, *RUN, "start-up", "--set", "V_VCCON=9", "--set", "V_VCCOFF=9.5", "-o", "out.csv")
    assert Path("out.csv").read_text() == "old"


def test_the_stimulus_is_never_overwritten(cli):
    Path("in.csv").write_text("time\n0\n")
    assert "the stimulus itself" in refused(cli, *RUN, "in.csv", "-o", "in.csv")


def test_an_unwritable_certificate_folder_is_refused_before_proving(cli):
    Path("file").touch()
    assert "cannot write file/proofs" in refused(cli, "prove", "--certificates", "file/proofs")


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (
            "time,VCC\n0,0\n0.001,21",
            [],
            "VCC = 21 V at 1 ms is outside its absolute maximum rating, at most 20 V",
        ),
        ("time,VCC\n0,10.5", [], "VCC = 10.5 V at 0 s is outside its recommended rating, 11 V to 18 V"),
        ("time,OV\n0,-1", [], "OV = -1 V"),
        ("time\n0", ["--set", "C_SS=1u"], "C_SS = 1 µF is outside 10 nF to 250 nF (SLUSAD7B §7.3)"),
        ("time\n0", ["--set", "R_MIN=9.53k"], "F_SW_MAX"),
        ("time\n0", ["--set", "T_GDRISE=30n"], "no effect"),
    ],
)
def test_a_value_outside_the_ratings_gets_a_warning(cli, rows, options, expected):
    Path("in.csv").write_text(rows)
    status, output, messages = cli(*RUN, "in.csv", *options, "--json")
    assert status == 0
    assert f"warning: {expected}" in messages or expected in json.loads(output)["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "board", "expected"),
    [
        (
            "time,VBAT,BUCK\n0,10,10\n0.001,,11",
            {},
            "BUCK = 11 V at 1 ms is outside its absolute maximum rating",
        ),
        ("time,VDD\n0,20", {}, "VDD = 20 V at 0 s is outside its absolute maximum rating"),
        ("time,VDD\n0,20", {"R_VDD": 470}, ""),
        ("time,VBAT,BUCK\n0,20,20", {}, ""),
    ],
)
def test_a_rating_follows_another_pin_and_the_board(rows, board, expected):
    Path("in.csv").write_text(rows)
    warnings = backlit.simulate("ucc3972", "in.csv", settings=board).warnings
    assert [each.partition(",")[0] for each in warnings] == [expected] * bool(expected)


def test_values_within_the_ratings_get_none(cli):
    assert cli(*RUN, "start-up", "--until", "4ms")[2] == ""


def test_a_parameter_that_acts_only_through_an_rc_curve_is_not_called_unused(cli):
    status, _, messages = cli(*RUN, "start-up", "--until", "4ms", "--set", "V_DTYH=2.5")
    assert (status, messages) == (0, "")
