"""`backlit conform` on commands and on recorded responses."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from vector_kit import BACKLIT, BLINKER, TOY, command, generated, group

import backlit

pytestmark = group("ucc3973")


@pytest.fixture
def conform(cli):
    """Judges the toy part; gives the exit status and the JSON."""

    def run(*options):
        status, output, _ = cli(
            "conform", "blinker", "--library", TOY, "--vectors", generated("blinker")[1], "--json", *options
        )
        return status, json.loads(output)

    return run


def firmware(*settings):
    return command(*BLINKER, "{stimulus}", "{response}", *settings)


def python(code):
    return command(sys.executable, "-S", "-E", "-c", f"import os, sys, time; {code}", "{response}")


def writes(text):
    return python(f"open(sys.argv[1], 'w').write({text!r})")


@pytest.mark.parametrize("settings", ["threshold=1 delay=3e-3", "threshold=2 delay=1e-3"])
def test_an_implementation_at_its_limits_passes(conform, settings):
    status, result = conform("--dut", firmware(*settings.split()))
    assert (status, result["failures"]) == (0, [])
    assert result["passed"] == len(generated("blinker")[0].vectors)


@pytest.mark.parametrize(
    ("setting", "vector", "requirement"),
    [
        ("threshold=2.1", "spike-over-v-th-3-times", "latch"),
        ("threshold=0.9", "spike-over-v-th-3-times-then-en-under-v-th", "delay"),
        ("delay=0.7e-3", "start-up", "delay"),
        ("delay=3.5e-3", "start-up", "delay"),
        ("spikes=2", "spike-over-v-th-2-times", "latch"),
        ("spikes=4", "spike-over-v-th-3-times", "latch"),
        ("forgets=0", "spike-over-v-th-3-times-then-en-under-v-th", "delay"),
    ],
)
def test_one_beyond_its_limits_fails(conform, setting, vector, requirement):
    status, result = conform("--dut", firmware(setting), "--only", vector)
    assert status == 1
    assert [(each["vector"], each["requirement"]) for each in result["failures"]] == [(vector, requirement)]


def test_a_failure_says_when_and_what(cli):
    dut = firmware("delay=0.5e-3")
    status, output, _ = cli("conform", "blinker", "--library", TOY, "--dut", dut, "--only", "START-*")
    assert status == 1
    assert " ".join(output.split()).startswith(
        "FAILED start-up delay at 500 µs on LAMP: expected low from 0 s"
    )
    assert "observed: goes high" in " ".join(output.split())
    assert "blinker: 0 passed, 1 failed" in output


GOOD = "time,LAMP\n0,0\n0.002,1\n0.0043,1\n"


@pytest.mark.parametrize(
    ("dut", "observed"),
    [
        (python("sys.exit('no licence')"), "exit status 1: no licence"),
        (python("os.kill(os.getpid(), 9)"), "signal 9"),
        (python(f"open(sys.argv[1], 'w').write({GOOD!r}); sys.exit(3)"), "exit status 3"),
        (python("pass"), "it wrote no response"),
        (command(sys.executable, "-S", "-c", "pass"), "put {response} in the command"),
        (writes(""), "cannot be read"),
        (writes("time,LAMP\n"), "cannot be read"),
        (writes("\x01\x02 not a waveform"), "cannot be read"),
        (writes("time,LAMP\n0,0\n0.002,1\n0.004,1\n"), "ends at 4 ms, before 4.3 ms"),
        (writes(GOOD.replace("LAMP", "LIGHT")), "has no LAMP"),
        (writes("time,LAMP\n0.002,1\n0.0043,1\n"), "unknown"),
        (writes("time,LAMP\n0,0\n0.0043,0\n"), "low"),
    ],
)
def test_no_whole_response_is_a_failure(conform, dut, observed):
    status, result = conform("--dut", dut, "--only", "start-up")
    assert (status, result["passed"]) == (1, 0)
    assert observed in result["failures"][0]["observed"]


def test_the_response_that_those_spoil_passes(conform):
    assert conform("--dut", writes(GOOD), "--only", "start-up")[0] == 0


def test_a_hang_is_a_failure(conform):
    status, result = conform("--dut", python("time.sleep(600)"), "--only", "start-up", "--timeout", 0.2)
    assert (status, result["failures"][0]["observed"]) == (1, "it was still running after 0.2 s")


def test_no_shell_reads_the_command(conform):
    assert conform("--dut", f"{writes(GOOD)} ; touch made > also", "--only", "start-up")[0] == 0
    assert not list(Path().iterdir())


def test_fail_fast_stops_and_junit_keeps_text_as_text(conform):
    dut = python(r"sys.exit('<a b=\"&\">\x1b]]>')")
    status, result = conform("--dut", dut, "--fail-fast", "--junit", "junit.xml")
    total = len(generated("blinker")[0].vectors)
    assert (status, result["passed"], result["failed"]) == (1, 0, 1)
    (suite,) = ElementTree.parse("junit.xml").getroot()
    assert [int(suite.get(key)) for key in ("tests", "failures", "skipped")] == [total, 1, total - 1]
    assert [case[0].tag for case in suite] == ["failure", *["skipped"] * (total - 1)]
    assert '<a b="&"> ]]>' in suite[0][0].get("message")


def test_recorded_responses_are_judged_and_a_missing_one_fails(conform):
    Path("recorded").mkdir()
    for stimulus in (generated("blinker")[1] / "csv").iterdir():
        subprocess.run([*BLINKER, stimulus, Path("recorded", stimulus.name)], check=True, timeout=60)
    assert conform("--responses", "recorded")[0] == 0
    Path("recorded/start-up.csv").unlink()
    status, result = conform("--responses", "recorded")
    assert (status, [each["vector"] for each in result["failures"]]) == (1, ["start-up"])
    vcd = "$timescale 1us $end $var wire 1 ! LAMP $end $enddefinitions $end\n#0\n0!\n#2000\n1!\n#4300\n"
    Path("recorded/start-up.vcd").write_text(vcd, encoding="utf-8")
    assert conform("--responses", "recorded")[0] == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "give either a command"),
        (["--dut", "true", "--responses", "."], "give either a command"),
        (["--dut", "no-such-program-here"], "there is no program"),
        (["--dut", ""], "there is no program"),
        (["--dut", "true 'open"], "cannot split"),
        (["--responses", "nowhere"], "is not a folder"),
        (["--dut", "true", "--vectors", "nowhere"], "has no vectors.json"),
        (["--dut", "true", "--only", "startup"], "did you mean start-up?"),
        (["--dut", "true", "--pin", "LAMB"], "did you mean LAMP?"),
        (["--dut", "true", "--timeout", "0"], "the timeout"),
        (["--dut", "true", "--reading", "a=b"], "unknown"),
        (["--dut", "true", "--junit", "nowhere/junit.xml"], "cannot write"),
    ],
)
def test_bad_usage_is_refused(cli, options, cause):
    status, output, error = cli("conform", "blinker", "--library", TOY, "--junit", "junit.xml", *options)
    assert (status, output) == (2, "")
    assert cause in error
    assert not list(Path().iterdir())


def test_a_failure_names_the_reading_that_explains_it():
    suite, folder = generated("ucc3973")
    name = "latch-with-mode-low"
    (other,) = set(backlit.load_part("ucc3973").datasheet.ambiguities[name].readings) - {suite.readings[name]}
    ids = [each.id for each in suite.vectors if name in each.readings]
    for id in ids:
        stimulus, board = folder / f"csv/{id}.csv", folder / f"board/{id}.toml"
        backlit.simulate("ucc3973", stimulus, board=board, readings={name: other}, output=f"{id}.csv")
    result = backlit.conform("ucc3973", responses=".", vectors=folder, only=ids)
    assert ids
    assert [each.explained_by for each in result.failures] == [[f"{name}={other}"]] * len(ids)
    assert f"It passes with --reading {name}={other}" in str(result.failures[0])
    dut = [*BACKLIT, "simulate", "ucc3973", "{stimulus}", "--board", "{board}", "-o", "{response}"]
    dut += ["--reading", f"{name}={other}"]
    assert backlit.conform("ucc3973", dut, only=ids, readings={name: other}).passed == len(ids)
    with pytest.raises(backlit.BacklitError, match="generate them again"):
        backlit.conform("ucc3973", responses=".", vectors=folder, readings={name: other})
