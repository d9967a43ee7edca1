"""The cache saves the search and nothing else: whatever it holds, the verdicts are those of the model."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from conftest import ROOT

import backlit
from backlit.kernel import certificate
from backlit.proof import certify, session

TOY = ROOT / "tests/toy"
MODEL = "models/blinker.py"
CHECKS = ("machines-settle", "time-can-pass")
NO_DELAY = (MODEL, "timer.reached(p.T_DELAY)", "timer.reached(p.T_DELAY / 2)")


@pytest.fixture(autouse=True)
def short_surveys(monkeypatch):
    """They are most of the cost of proving so small a part."""
    monkeypatch.setattr(session, "_SURVEY_EVENTS", 500)
    monkeypatch.setattr(session, "_DEEP_SURVEY_EVENTS", 500)


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warm")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BACKLIT_CACHE", str(folder))
        return folder, backlit.prove(backlit.load_part("blinker", TOY))


@pytest.fixture
def cache(warm, tmp_path, monkeypatch):
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / "cache"))
    return shutil.copytree(warm[0], tmp_path / "cache")


@pytest.fixture
def verdicts(capfd):
    def prove(library=TOY, **options):
        proofs = backlit.prove(backlit.load_part("blinker", library), **options)
        assert capfd.readouterr().err == ""
        return {each.id: each.verdict for each in (*proofs.results, *proofs.checks)}

    return prove


def entries(cache):
    return sorted(cache.glob("*/*"))


def forge(cache, change):
    for path in entries(cache):
        entry = {"nodes": [], "traces": []} | json.loads(path.read_bytes())
        path.write_text(json.dumps(entry | change(entry)))


def forbid_searching(monkeypatch):
    monkeypatch.setattr(session.Session, "groundwork", lambda _: pytest.fail("the cache was not enough"))


def test_a_second_run_gives_the_same_evidence_without_a_search(cache, warm, monkeypatch):
    forbid_searching(monkeypatch)
    again = backlit.prove(backlit.load_part("blinker", TOY))
    assert (again.checks, again.exit_status) == (warm[1].checks, 0)
    # Proofs that are checked again share a certificate, which names each.
    for first, second in zip(warm[1].results, again.results, strict=True):
        assert replace(second, certificate=first.certificate) == first
        assert f"; {first.id}: " in second.certificate


@pytest.mark.parametrize("modules", [(certify, certificate), (certificate,)], ids=["all", "the schedule's"])
def test_nothing_counts_unless_its_certificate_passes_again(cache, verdicts, monkeypatch, modules):
    for module in modules:
        monkeypatch.setattr(module, "recheck", lambda _: False)
    assert verdicts(only=["waits"]) == {"waits": "unknown", "machines-settle": "unknown"}


def test_each_property_is_checked_again(cache, warm, monkeypatch):
    forbid_searching(monkeypatch)

    def noted(script):
        Path(f"{hash(script)}.smt2").write_text(script)
        return certificate.recheck(script)

    monkeypatch.setattr(certify, "recheck", noted)
    results = backlit.prove(backlit.load_part("blinker", TOY)).results
    assert {path.read_text() for path in Path().glob("*.smt2")} == {each.certificate for each in results}


def test_a_fault_planted_after_caching_is_refuted(cache, edited, verdicts, monkeypatch):
    assert verdicts(edited(NO_DELAY, source=TOY), only=["waits"])["waits"] == "refuted"
    forbid_searching(monkeypatch)
    assert set(verdicts().values()) == {"proved"}


def test_a_model_that_no_longer_settles_is_not_proved(cache, edited, verdicts):
    found = verdicts(edited((MODEL, "SPIKE <= p.V_TH", "SPIKE <= p.V_TH + 1"), source=TOY), only=["waits"])
    assert found == {"waits": "unknown", "machines-settle": "refuted"}


def with_clause(*nodes):
    """Adds nodes, whose operands count back from the end, and makes the last the whole invariant."""

    def change(entry):
        built = list(entry["nodes"])
        for op, args, tag, is_bool in nodes:
            built.append([op, [len(built) + arg for arg in args], tag, is_bool])
        return {"nodes": built, "clauses": [len(built) - 1]}

    return change


TIME, ONE = ("var", [], "time", False), ("const", [], "1", False)
FORGERIES = {
    "a false invariant": with_clause(("const", [], "False", True)),
    "a true invariant": with_clause(("const", [], "True", True)),
    "time stands still": with_clause(TIME, ("const", [], "0", False), ("ge", [-1, -2], "", True)),
    "a name that ends the script": with_clause(("var", [], "x Bool) (assert false", True)),
    "a watched product": with_clause(
        TIME, ("mul", [-1, -1], "", False), ONE, ("ge", [-1, -2], "", True), ("observer", [-1], "rose", True)
    ),
    "no operands": with_clause(("opaque", [], "", False), ONE, ("ge", [-1, -2], "", True)),
    "no rounds": lambda _: {"schedule": []},
    "no invariant": lambda _: {"clauses": []},
    "a witness as a counterexample": lambda _: {"refutes": True},
    "an unknown precision": lambda _: {"precision": 9},
    "a chip outside the limits": lambda entry: {
        "refutes": True,
        "traces": [[chip | {"T_DELAY": "-1"}, rows] for chip, rows in entry["traces"]],
    },
    "an empty run": lambda _: {"traces": [[{}, []]]},
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_entry_changes_no_verdict(cache, edited, verdicts, forgery):
    """`waits` is false of this model, and `trips` still true."""
    forge(cache, FORGERIES[forgery])
    found = verdicts(edited(NO_DELAY, source=TOY), only=["waits", "trips"])
    assert found == {"waits": "refuted"} | dict.fromkeys(["trips", *CHECKS], "proved")


def swap(paths):
    contents = [path.read_bytes() for path in paths]
    for path, content in zip(paths, [*contents[3:], *contents[:3]], strict=True):
        path.write_bytes(content)


def replace_with(make):
    def damage(paths):
        for path in paths:
            path.unlink()
            make(path)

    return damage


DAMAGE = {
    "swapped": swap,
    "truncated": lambda paths: [os.truncate(path, path.stat().st_size // 2) for path in paths],
    "nested without end": replace_with(lambda path: path.write_text('{"x":' + "[" * 100_000)),
    "pipes": replace_with(os.mkfifo),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_only_slower(cache, verdicts, damage):
    DAMAGE[damage](entries(cache))
    assert list(verdicts().values()) == ["proved"] * 7


def test_a_cache_that_cannot_be_written_is_only_slower(verdicts, monkeypatch):
    Path("file").touch()
    monkeypatch.setenv("BACKLIT_CACHE", "file/cache")
    assert verdicts(only=["waits"])["waits"] == "proved"


def test_no_cache_neither_reads_nor_writes(verdicts, monkeypatch):
    monkeypatch.setattr(session, "Cache", None)
    assert verdicts(only=["waits"], cache=False)["waits"] == "proved"


def test_two_runs_at_once_share_the_cache(tmp_path, warm, monkeypatch):
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / "cache"))
    command = [sys.executable, "-c", "from backlit.cli.main import main; main()", "prove", "blinker"]
    runs = [subprocess.Popen([*command, "--library", TOY], stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert [path.name for path in entries(tmp_path / "cache")] == [path.name for path in entries(warm[0])]
    forbid_searching(monkeypatch)
    assert backlit.prove(backlit.load_part("blinker", TOY)).exit_status == 0
