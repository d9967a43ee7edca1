"""Stored proofs spare a first run the search, are the same each time, and are never believed."""

import json
import subprocess
import sys

import pytest
from conftest import PARTS, ROOT, each_part
from library import always, demo, row, rule

import backlit
from backlit.proof import session, store
from backlit.proof.evidence import model_digest

TOY = ROOT / "tests/toy"
MODEL = "models/blinker.py"


@pytest.fixture(autouse=True)
def short_surveys(monkeypatch):
    monkeypatch.setattr(session, "_SURVEY_EVENTS", 500)
    monkeypatch.setattr(session, "_DEEP_SURVEY_EVENTS", 500)


@pytest.fixture
def prove(cli, monkeypatch, tmp_path):
    """Each run has an empty cache of its own."""

    def run(name, library, *options):
        monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / f"cache{len(list(tmp_path.glob('cache*')))}"))
        status, output, _ = cli("prove", name, "--library", library, "--json", *options)
        return status, json.loads(output)["results"]

    return run


@pytest.fixture
def library(edited, prove):
    folder = edited(source=TOY)
    assert prove("blinker", folder, "--store", "--jobs", 1)[0] == 0
    return folder


def stored(library):
    return library / "proofs/blinker.jsonl"


def forbid_searching(monkeypatch):
    monkeypatch.setattr(session.Session, "groundwork", lambda _: pytest.fail("the store was not enough"))


def test_a_first_run_does_not_search(library, prove, monkeypatch):
    forbid_searching(monkeypatch)
    status, results = prove("blinker", library)
    assert (status, [each["verdict"] for each in results]) == (0, ["proved"] * 3)


@pytest.mark.parametrize("options", [[], ["--no-cache"]], ids=["from the store", "from scratch"])
def test_storing_again_writes_the_same_text(edited, monkeypatch, tmp_path, options):
    """Each in a new process, as `make proofs` is: what z3 finds depends on the terms that it has met."""
    library, texts = edited(source=TOY), []
    command = [sys.executable, "-c", "from backlit.cli.main import main; main()", "prove", "blinker"]
    for run in range(2):
        monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / f"cache{run}"))
        subprocess.run([*command, "--library", library, "--store", "--jobs", "1", *options], check=True)
        texts.append(stored(library).read_bytes())
    assert texts[0] == texts[1]


def test_no_cache_does_not_read_it(library, prove, monkeypatch):
    monkeypatch.setattr(session.store, "read", lambda _: pytest.fail("it was read"))
    assert prove("blinker", library, "--no-cache")[0] == 0


def test_a_fault_planted_after_storing_is_refuted(library, prove):
    model = library / MODEL
    model.write_text(model.read_text().replace("reached(p.T_DELAY)", "reached(p.T_DELAY / 2)"))
    status, results = prove("blinker", library)
    assert (status, results[0]["id"], results[0]["verdict"]) == (1, "waits", "refuted")


DAMAGE = {
    "cut short": lambda data: data[: len(data) // 2],
    "empty": lambda _: b"",
    "not text": lambda data: b"\xff\xfe" + data,
    "a later format": lambda data: data.replace(b'["proofs",1]', b'["proofs",2]'),
    "nodes out of place": lambda data: data.replace(b'["node"', b'["node","const",[],"1",false]\n["node"', 1),
    "a merge conflict": lambda data: data.replace(b'["entry"', b'<<<<<<< HEAD\n["entry"', 1),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_only_slower(library, prove, damage):
    damaged = DAMAGE[damage](stored(library).read_bytes())
    assert damaged != stored(library).read_bytes()
    stored(library).write_bytes(damaged)
    assert prove("blinker", library)[0] == 0


@pytest.mark.parametrize("option", [["--claim", "EN > 0"], ["--set", "T_DELAY=2m"], ["--only", "waits"]])
def test_only_the_whole_part_is_stored(cli, library, option):
    before = stored(library).read_bytes()
    status, _, error = cli("prove", "blinker", "--library", library, "--store", *option)
    assert (status, stored(library).read_bytes()) == (2, before)
    assert "--store is for the part as it is" in error


@pytest.mark.parametrize(("limit", "verdict"), [("p.V_TH", "proved"), ("2 * p.V_TH", "refuted")])
def test_the_example_board_is_proved_with_its_optional_components(prove, limit, verdict):
    """With R_TOP fitted the threshold is `limit`, so the property is false only there."""
    model = (
        f'm = chip.machine("m", ["off", "on"])\nlevel = choose(fitted(p.R_TOP), {limit}, p.V_TH)\n'
        + rule("off", "on", "EN > level", "high(OUT)")
        + rule("on", "off", "EN <= level", "low(OUT)")
    )
    stated = always("follows", "EN > p.V_TH", "OUT")
    part = demo(model, "", stated, board=row("R_TOP", 1, 9, "kΩ"), files={"boards/own.toml": "R_TOP = 2e3\n"})
    _, results = prove("demo", part.folder.parent.parent, "--examples")
    assert [(each["board"], each["verdict"]) for each in results] == [("", "proved"), ("own", verdict)]


@pytest.mark.parametrize("name", each_part(PARTS, "store"))
def test_the_bundled_proofs_prove_every_requirement_with_no_search(cli, monkeypatch, tmp_path, name):
    """If a search is needed after a change to a model or a property, run `make proofs`."""
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / "cache"))
    forbid_searching(monkeypatch)
    part = backlit.load_part(name)
    assert store.read(part)[0].model == model_digest(part.system())
    status, output, _ = cli("prove", name, "--examples", "--timeout", 240, "--json")
    results = [each for each in json.loads(output)["results"] if each["verdict"] == "proved"]
    wanted = {id for id, each in part.datasheet.requirements.items() if each.status == "proved"}
    assert (status, wanted.difference(*(each["requirements"] for each in results))) == (0, set())
