"""Why did it stop, does it latch, and what should be probed next?"""

import json
from pathlib import Path

import pytest
from scope import sampled, save, simulated

import backlit

QUICK = {"C_SS": "10n"}


def view(stimulus, pins, interval=3.1e-6, part="ucc25710", start=0.014, settings=QUICK):
    _, columns = simulated(part, stimulus, settings=settings)
    return save(sampled(part, columns, pins, start, interval, 100_000))


@pytest.mark.parametrize(
    ("pin", "healthy", "faulty", "cause", "latched"),
    [
        ("OV", 2, 3, "over-voltage", False),
        ("CL", 0.2, 1.3, "current-limit", False),
        ("CL", 0.2, 2.4, "current-limit-latch", True),
        ("VCC", 12, 7, "lockout", False),
        ("BLON", 3, 0, "disabled", False),
    ],
)
@pytest.mark.parametrize("outputs", ["GD1 GD2", "LEDSW", ""])
def test_a_probed_cause(pin, healthy, faulty, cause, latched, outputs):
    capture = view(f"time,{pin}\n0,{healthy}\n0.016,{faulty}\n0.017,{healthy}\n0.018,", f"{pin} {outputs}")
    result = backlit.check("ucc25710", capture)
    (stop,) = result.stops
    assert (stop.pin, stop.cause, stop.latched) == (pin, cause, latched)
    assert stop.time == pytest.approx(0.016, abs=20e-6)
    assert result.verdict == ("conforms" if outputs else "inconclusive")


def test_a_ramp_that_trips_within_the_limits_gives_the_level(tmp_path):
    steps = "time = 0", 'time = "14 ms"\nOV = { from = 2.3, to = 2.68, over = "4 ms" }'
    (tmp_path / "ramp.toml").write_text("\n[[step]]\n".join(['format = 1\nuntil = "19 ms"', *steps]))
    (stop,) = backlit.check("ucc25710", view(tmp_path / "ramp.toml", "OV LEDSW")).stops
    assert (stop.pin, stop.threshold, stop.certain) == ("OV", "V_OVTH", False)
    assert stop.level == pytest.approx((2.6, 2.6), abs=0.04)


def test_a_cause_that_was_not_probed():
    capture = view("time,CL\n0,0\n0.016,2.4\n0.02,", "VCC OV GD1 VREF")
    (stop,) = backlit.check("ucc25710", capture).stops
    assert (stop.pin, stop.latched, stop.probe_next) == (None, None, "CL")
    assert {"current-limit", "current-limit-latch", "overheating"} <= set(stop.candidates)
    # Two of these were probed, and VREF vouches for BLON.
    assert not {"lockout", "over-voltage", "disabled"} & set(stop.candidates)


@pytest.mark.parametrize("pins", ["DIM GD1", "GD1 GD2", "LEDSW"])
def test_dimming_is_no_stop(pins):
    rows = [f"{0.03 + n * 0.002:.3f},{3 * (n % 2)}" for n in range(6)]
    capture = view("\n".join(["time,DIM", "0,3", *rows, "0.042,"]), pins, start=0.028)
    result = backlit.check("ucc25710", capture)
    assert (result.stops, result.pauses) == ([], 3)


@pytest.mark.parametrize(
    ("part", "scenario", "pins", "pin"),
    [
        ("ucc3973", "seven-cycles", "VBAT BUCK MODE OUT", "BUCK"),
        ("ucc3974", "up-down-count", "VIN BUCK1 OUT1 OUT2", "BUCK1"),
        ("lx27901", "over-current", "ISNS VSNS AOUT FAULT", "ISNS"),
        ("lx27901", "over-voltage", "ISNS VSNS AOUT FAULT", "VSNS"),
        ("uba2071", "time,VFB\n0,1.5\n0.001,3.3\n0.002,", "VFB GL GH NONFAULT", "VFB"),
    ],
)
def test_each_family_latches(part, scenario, pins, pin):
    run, columns = simulated(part, scenario)
    latch = next(each.time for each in run.timeline if each.mode in ("latched", "stop"))
    capture = sampled(part, columns, pins, latch / 2, latch / 9_973, 20_000)
    stop = backlit.check(part, save(capture)).stops[0]
    assert (stop.pin, stop.latched, stop.time) == (pin, True, pytest.approx(latch, abs=15e-6))


def test_channels_are_mapped_scaled_and_may_be_in_separate_files(cli):
    _, columns = simulated("ucc25710", "time,CL\n0,0\n0.016,2.4\n0.018,", settings=QUICK)
    capture = sampled("ucc25710", columns, "CL GD1 LEDSW", 0.015, 1e-6, 3000)
    save({"time": capture["time"], "Ampl": capture["CL"] / 10}, path="C1.csv")
    save({"time": capture["time"][::2], "Ampl": capture["GD1"][::2]}, path="C2.csv")
    save({"time": capture["time"], "Ampl": capture["LEDSW"]}, path="ledsw.csv")
    files = ("C1.csv", "C2.csv", "ledsw.csv")
    maps = ("--map", "cl=C1*10", "--map", "GD1=C2.csv:Ampl")
    status, output, _ = cli("check", "ucc25710", *files, *maps, "--json", "-o", "marked.svg")
    result = json.loads(output)
    assert (status, result["verdict"], set(result["channels"])) == (0, "conforms", {"CL", "GD1", "LEDSW"})
    assert [(each["pin"], each["latched"]) for each in result["stops"]] == [("CL", True)]
    assert result["not_checked"]["over-voltage-trip"].startswith("it needs OV")
    assert "stop: current-limit-latch, latched" in Path("marked.svg").read_text(encoding="utf-8")


def test_a_logic_analyser_gives_no_volts():
    lines = [
        "Time [s],BLON,LEDSW",
        "0.000000000,0,0",
        "0.001000000,1,0",
        "0.011000000,1,1",
        "0.020000000,0,0",
    ]
    Path("digital.csv").write_text("\n".join([*lines, "0.021000000,0,0"]), encoding="utf-8")
    result = backlit.check("ucc25710", "digital.csv")
    assert (result.verdict, [each.pin for each in result.stops]) == ("conforms", ["BLON"])
    assert any("BLON is a logic channel" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "no channel is named after a pin of ucc25710: the capture has CH1, CH2"),
        (["--map", "GD3=CH1"], "did you mean GD"),
        (["--map", "GD1=CH3"], "there is no channel 'CH3'"),
        (["--map", "OV=CH1*0"], "other than 0"),
        (["--map", "OV=CH2"], "CH2 is in A, but OV is in V"),
        (["--map", "OV=CH1", "--hold", "OV=2"], "OV is in the capture too"),
        (["--map", "OV=CH1", "--hold", "GD1=1"], "unknown input 'GD1'"),
        (["--map", "OV=CH1", "--hold", "VCC=z"], "give a number"),
        (["--map", "OV=CH1", "--hold", "VCC=12A"], "--hold VCC=12A"),
        (["--map", "OV=CH1", "--delay", "-1us"], "delay"),
        (["--map", "OV=CH1", "-o", "marked.gif"], ".png or .svg"),
    ],
)
def test_bad_requests(cli, options, message):
    Path("scope.csv").write_text("time,CH1,CH2 (A)\n0,1,1\n1,2,2\n", encoding="utf-8")
    status, _, error = cli("check", "ucc25710", "scope.csv", *options)
    assert status == 2
    assert message in error


@pytest.mark.parametrize("rows", ["0,1", "0,nan\n1,nan", "0,1\n0,1"])
def test_next_to_nothing_is_inconclusive(cli, rows):
    Path("scope.csv").write_text(f"time,GD1\n{rows}\n", encoding="utf-8")
    assert cli("check", "ucc25710", "scope.csv")[0] == 3
