"""`backlit report`: its exit status, and what it does to the folder."""

import json
import os
import signal
from pathlib import Path

import pytest
from sites import TOY, Page, contents

import backlit
from backlit.site.publish import MANIFEST, publish

SITE = Path("site")
FIRST = {"index.html": "1", "a/page.html": "1", "b/deep/page.html": "1"}
SECOND = {"index.html": "2", "a/page.html": "2", "c/page.html": "2"}


def test_the_same_input_gives_the_same_site(cli):
    status, output, messages = cli("report", "blinker", "--library", TOY, "-o", SITE, "--json")
    result, first = json.loads(output), contents(SITE)
    assert (status, result["parts"], result["index"]) == (0, ["blinker"], "site/index.html")
    assert {*result["files"], f"site/{MANIFEST}"} == {f"site/{name}" for name in first if first[name]}
    assert "steps done" in messages
    status, output, _ = cli("report", "BLINKER", "--library", TOY, "-o", SITE, "--jobs", 1)
    assert (status, contents(SITE)) == (0, first)
    assert "site/index.html" in output


def test_a_refuted_property_fails_the_run_and_is_shown(cli, edited):
    library = edited(("models/blinker.py", "spikes >= p.N_SPIKES", "spikes > p.N_SPIKES"), source=TOY)
    status, _, messages = cli("report", "blinker", "--library", library, "-o", SITE)
    assert status == 1
    assert "error: blinker: trips is refuted, but should be proved" in messages
    page = Page(SITE / "blinker/requirements.html")
    assert page.text("requirement.latch").endswith("refuted")
    assert "violated" in page.text("property.trips")
    assert "1 not as recorded" in Page(SITE / "index.html").text()
    assert "trips is refuted" in Page(SITE / "blinker/index.html").text()


def test_an_undecided_property_is_not_shown_as_proved(cli, monkeypatch):
    unknown = backlit.Proofs([backlit.Result("blinker", "trips", "", "unknown")], [], [])
    monkeypatch.setattr("backlit.site.facts.prove", lambda *_, **__: unknown)
    status, _, messages = cli("report", "blinker", "--library", TOY, "-o", SITE)
    assert status == 3
    assert "trips is undecided" in messages
    assert Page(SITE / "blinker/requirements.html").text("requirement.latch").endswith("unknown")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["blinkr", "-o", "site"], "did you mean blinker?"),
        (["blinker", "-o", "index.html"], "it is not a folder"),
        (["blinker", "-o", "index.html/site"], "it is not a folder"),
        (["blinker", "-o", "."], "index.html is not from an earlier report"),
        (["blinker", "-o", "x" * 300], "too long"),
        (["blinker", "-o", "site", "--timeout", 0], "timeout"),
    ],
)
def test_bad_input_writes_nothing(cli, arguments, cause):
    Path("index.html").write_text("mine")
    status, _, messages = cli("report", "--library", TOY, *arguments)
    assert status == 2
    assert cause in messages
    assert contents(Path()) == {"index.html": b"mine"}


def test_a_bad_scenario_is_named_before_any_work(cli, edited):
    library = edited(source=TOY)
    (library / "spec/blinker/scenarios").mkdir()
    (library / "spec/blinker/scenarios/broken.toml").write_text("until = ")
    status, _, messages = cli("report", "ucc3972", "blinker", "--library", library, "-o", SITE)
    assert status == 2
    assert "broken.toml" in messages and "steps done" not in messages
    assert not SITE.exists()


def test_the_parts_must_be_some_and_distinct(edited):
    twins = [backlit.load_part("blinker", each) for each in (TOY, edited(source=TOY))]
    for parts, cause in [([], "no part"), (twins, "two different parts are called blinker")]:
        with pytest.raises(backlit.BacklitError, match=cause):
            backlit.report(SITE, parts)


def test_only_its_own_stale_files_are_removed():
    publish(SITE, FIRST | {"edited.html": "1"})
    for name in ("notes.txt", "a/notes.txt", "edited.html"):
        (SITE / name).write_text("mine")
    publish(SITE, SECOND)
    left = contents(SITE)
    assert left.keys() == {*SECOND, "a", "c", MANIFEST, "notes.txt", "a/notes.txt", "edited.html"}
    assert (left["a/page.html"], left["edited.html"]) == (b"2", b"mine")


def test_a_manifest_cannot_reach_outside_the_folder():
    publish(SITE, FIRST)
    Path("outside.html").write_text("1")
    (SITE / "link").symlink_to("..")
    manifest = json.loads((SITE / MANIFEST).read_text())
    for name in ("../outside.html", "link/outside.html", str(Path("outside.html").resolve())):
        manifest["files"][name] = manifest["files"]["index.html"]
    (SITE / MANIFEST).write_text(json.dumps(manifest))
    publish(SITE, SECOND)
    assert Path("outside.html").exists()


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1, "files": 3}', '{"format": 2, "files": {}}'])
def test_a_damaged_manifest_is_refused(text):
    Path(MANIFEST).write_text(text)
    with pytest.raises(backlit.BacklitError, match=MANIFEST):
        publish(Path(), FIRST)


def at_move(number, mishap, monkeypatch):
    replace, moves = Path.replace, iter(range(1000))

    def move(source, target):
        if next(moves) == number:
            mishap()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", move)


@pytest.mark.parametrize("number", range(4))
@pytest.mark.parametrize("earlier", [False, True])
def test_a_failure_to_write_leaves_things_as_they_were(monkeypatch, earlier, number):
    def fail():
        raise OSError(28, "No space left on device")

    if earlier:
        publish(SITE / "inner", FIRST)
    before = contents(Path())
    at_move(number + 3 * earlier, fail, monkeypatch)
    with pytest.raises(backlit.BacklitError, match="No space left"):
        publish(SITE / "inner", SECOND)
    assert contents(Path()) == before


def test_ctrl_c_waits_for_the_site_to_be_whole(monkeypatch):
    publish(Path("expected"), SECOND)
    publish(SITE, FIRST)
    at_move(1, lambda: os.kill(os.getpid(), signal.SIGINT), monkeypatch)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            publish(SITE, SECOND)
    finally:
        signal.signal(signal.SIGINT, before)
    assert contents(SITE) == contents(Path("expected"))


def test_ctrl_c_during_the_work_writes_nothing():
    def interrupt(done, total, labels):
        if labels == ["reviewing blinker"]:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        backlit.report(SITE, [backlit.load_part("blinker", TOY)], progress=interrupt)
    assert not SITE.exists()
