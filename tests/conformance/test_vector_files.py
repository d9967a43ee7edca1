"""`backlit vectors`: the vector file, its schema, and the three exports of each stimulus."""

import csv
import json
import os
import re
import subprocess
import tomllib
from pathlib import Path

import pytest
from vector_kit import BACKLIT, TOY, generated, group, needs

import backlit
from backlit.waveforms.reading import read_capture

pytestmark = group("ucc3973")


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_part_with_no_bench_gets_vectors(cli):
    status, output, _ = cli("vectors", "blinker", "--library", TOY, "-o", "out", "--json")
    summary = json.loads(output)
    ids = [each["id"] for each in summary["vectors"]]
    assert status == 0
    assert {"start-up", "en-under-v-th", "spike-over-v-th-2-times", "spike-over-v-th-3-times"} <= set(ids)
    assert not any(tally["missing"] for tally in summary["coverage"].values())
    for folder in ("csv", "board", "spice", "vcd"):
        assert sorted(path.stem for path in Path("out", folder).iterdir()) == sorted(ids)


def test_levels_lie_just_outside_the_band_and_windows_span_the_limits():
    vectors = {each.id: each for each in generated("blinker")[0].vectors}
    levels = [step.inputs["EN"] for step in vectors["en-under-v-th"].stimulus]
    # V_TH is 1 V to 2 V.
    assert 0.97 < max(each for each in levels if each < 1.5) < 1
    assert 2 < min(each for each in levels if each > 1.5) < 2.03
    # T_DELAY is 1 ms to 3 ms.
    dark, lit = vectors["start-up"].expectations
    assert (dark.level, lit.level) == ("low", "high")
    assert 0.8e-3 < dark.end < 1e-3
    assert 3e-3 < lit.start < 3.3e-3


def test_the_summary_names_what_is_not_covered(cli, edited):
    rule = 'lamp.rule("never", "Never.", requirement="delay", source="on", dest="off", when=EN > SPIKE + 99)'
    library = edited(("models/blinker.py", 'timer("delay")\n', f'timer("delay")\n{rule}\n'), source=TOY)
    _, output, _ = cli("vectors", "blinker", "--library", library, "-o", "out")
    assert re.search(r"transitions +10 of 11 +not covered: lamp.never from on", output)


def test_every_run_writes_the_same_bytes():
    arguments = ["vectors", "ucc3973", "-o", "again", "--jobs", "3"]
    seed = str(int(os.environ.get("PYTHONHASHSEED", "0")) + 1)
    subprocess.run([*BACKLIT, *arguments], env=os.environ | {"PYTHONHASHSEED": seed}, check=True, timeout=600)
    assert files_in(Path("again")) == files_in(generated("ucc3973")[1])


def test_the_schema_is_closed_and_has_every_key_that_is_written():
    folder = generated("ucc3973")[1]
    schema, written = (json.loads((folder / f"{name}.json").read_bytes()) for name in ("schema", "vectors"))
    shapes = schema["$defs"]
    assert all(shape["additionalProperties"] is False for shape in shapes.values())
    assert shapes["Suite"]["properties"]["format"] == {"enum": [written["format"]]}
    objects = [("Suite", written)]
    for vector in written["vectors"]:
        objects += [("Vector", vector), *(("Step", step) for step in vector["stimulus"])]
        objects += [(each["kind"].title(), each) for each in vector["expectations"]]
    for name, content in objects:
        assert set(shapes[name]["required"]) <= content.keys() <= shapes[name]["properties"].keys()


def test_the_csv_has_each_pulse_and_the_board_reads_back():
    suite, folder = generated("ucc3973")
    with (folder / "csv/seven-dips.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    dips = list(dict.fromkeys(float(row["time"]) // 1e-5 for row in rows if row["BUCK"] == "3.5"))
    assert dips == list(range(10, 17))
    assert (rows[0]["COMP"], float(rows[-1]["time"])) == ("z", 370e-6)
    board = tomllib.loads((folder / "board/seven-dips.toml").read_text(encoding="utf-8"))
    assert board == next(each.board for each in suite.vectors if each.id == "seven-dips")
    assert board["C_MODE"] == 10e-9


def test_the_vcd_has_the_levels_and_says_when_a_pin_is_forced():
    capture = read_capture(generated("ucc3973")[1] / "vcd/duty.vcd")
    channels = {each.name: each for each in capture.channels}

    def at(name, time):
        return channels[name].values[channels[name].times.searchsorted(time, "right") - 1]

    assert [at("BUCK", time) for time in (2e-6, 6e-6, 10e-6)] == [12, 8, 12]
    assert [at("COMP_FORCED", time) for time in (100e-6, 300e-6, 900e-6)] == [0, 1, 0]
    assert (at("COMP", 300e-6), capture.end) == (1.8, pytest.approx(1202e-6))


def ngspice(circuit):
    Path("test.cir").write_text(f"test\n{circuit}\n.end\n", encoding="utf-8")
    run = subprocess.run(
        ["ngspice", "-n", "-b", "test.cir"], capture_output=True, text=True, timeout=300, check=True
    )
    assert "warning" not in (run.stdout + run.stderr).lower()
    return {name: float(value) for name, value in re.findall(r"^(\w+)\s+=\s+(\S+)", run.stdout, re.MULTILINE)}


@needs("ngspice")
def test_ngspice_plays_the_sources_and_lets_go_of_a_released_pin():
    measured = ngspice(f"""
.include "{generated("ucc3973")[1] / "spice/duty.inc"}"
Vchip inside 0 2.5
Rchip inside COMP 10k
.tran 1u {{T_END}}
.meas tran top FIND v(BUCK) AT=2u
.meas tran foot FIND v(BUCK) AT=6u
.meas tran before FIND v(COMP) AT=100u
.meas tran forced FIND v(COMP) AT=300u
.meas tran after FIND v(COMP) AT=900u
""")
    wanted = {"top": 12, "foot": 8, "before": 2.5, "forced": 1.8, "after": 2.5}
    assert {name: measured[name] for name in wanted} == pytest.approx(wanted, rel=1e-4)


@needs("ngspice")
@pytest.mark.parametrize(("capacitor", "failed"), [("2u", 0), ("0.7u", 1)])
def test_a_spice_model_is_judged_from_its_raw_file(capacitor, failed):
    """1 mA charges the capacitor to 1 V, which takes 2 ms, or 0.7 ms where the least is 1 ms."""
    folder = generated("blinker")[1]
    Path("responses").mkdir()
    ngspice(f"""
.include "{folder / "spice/en-under-v-th.inc"}"
Bcharge 0 ramp I = v(EN) > 1.5 ? 1m : -v(ramp)
Cramp ramp 0 {capacitor}
Blamp LAMP 0 V = v(EN) > 1.5 && v(ramp) > 1 ? 5 : 0
.tran 2u {{T_END}}
.control
run
write responses/en-under-v-th.raw v(LAMP)
quit
.endc
""")
    part = backlit.load_part("blinker", TOY)
    result = backlit.conform(part, responses="responses", vectors=folder, only=["en-under-v-th"])
    assert (result.passed, result.failed) == (1 - failed, failed)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "format 2 is not known"),
        ('"purpose"', '"colour": 1, "purpose"', "unknown field `colour`"),
        ('"part": "blinker"', '"part": "ucc3973"', "are for ucc3973"),
        ('"id": "start-up"', '"id": "../start-up"', "an id names files"),
        ('"id": "start-up"', '"id": "en-under-v-th"', "no id twice"),
        ('"time": 0.0', '"time": 1.0', "must start at 0"),
        ('"start": 0.0', '"start": 9.0', "between 0 and its end"),
        ('"pin": "LAMP"', '"pin": "LIGHT"', "no such output as 'LIGHT'"),
        ('"EN": 5.0', '"ENN": 5.0', "did you mean EN?"),
        ('"EN": 5.0', '"EN": "z"', "cannot be left at z"),
        ('"EN": 5.0', '"EN": {"high": 5, "low": 0, "period": 2e-12, "width": 1e-12}', "1,000,000 periods"),
        ('"vectors": [', '"vectors": [[', "not a vector file"),
    ],
)
def test_a_spoilt_vector_file_is_refused(cli, old, new, cause):
    text = (generated("blinker")[1] / "vectors.json").read_text(encoding="utf-8")
    assert old in text
    Path("vectors.json").write_text(text.replace(old, new, 1), encoding="utf-8")
    status, _, error = cli("conform", "blinker", "--library", TOY, "--vectors", ".", "--responses", ".")
    assert status == 2
    assert cause in error


@pytest.mark.parametrize(
    ("bench", "cause"),
    [
        ("patients = 1", "patients"),
        ("inputs = { ENN = 1 }", "did you mean EN?"),
        ('[vector.a]\ntext = "A."\nsteps = []', "it needs steps"),
        ('[vector."a/b"]\ntext = "A."\nsteps = [{}]', "letters, digits and hyphens"),
        ('[vector.a]\ntext = "A."\nsteps = [{ about = "dely" }]', "did you mean delay?"),
        ('[vector.a]\ntext = "A."\nsteps = [{ until = "latched" }]', "never in together"),
        ('[vector.a]\ntext = "A."\nsteps = [{ for = 0 }]', "must last for some time"),
        ("observe = 0", "observe"),
    ],
)
def test_a_mistake_in_the_bench_is_named(cli, edited, bench, cause):
    library = edited(source=TOY)
    (library / "spec/blinker/bench.toml").write_text(bench, encoding="utf-8")
    status, _, error = cli("vectors", "blinker", "--library", library, "-o", "out")
    assert status == 2
    assert cause in error
    assert not Path("out/vectors.json").exists()


def test_a_file_in_place_of_the_folder_is_refused(cli):
    Path("out").write_text("mine", encoding="utf-8")
    status, _, error = cli("vectors", "blinker", "--library", TOY, "-o", "out")
    assert (status, Path("out").read_text(encoding="utf-8")) == (2, "mine")
    assert "cannot write out" in error
