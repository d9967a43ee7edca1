import json
import os
import shutil
from pathlib import Path

import pytest
from bench import record
from hypothesis import HealthCheck, Phase, settings

import backlit
from backlit.cli.main import main
from backlit.language import TRUE

ROOT = Path(__file__).parent.parent
PARTS = [part.name for part in backlit.list_parts() if not part.is_grade]
MODELS = list({part.folder: part.name for part in backlit.list_parts() if not part.is_grade}.values())
"""One part of each datasheet."""

DEEP = bool(os.environ.get("BACKLIT_DEEP"))
EFFORT = 10 if DEEP else 1

# Shrinking a long run takes many minutes, so only a deep run does it.
settings.register_profile(
    "backlit",
    derandomize=not DEEP,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    phases=list(Phase) if DEEP else [Phase.explicit, Phase.generate],
)
settings.load_profile("backlit")


def each_part(names, group):
    """All but the quickest are slow. One worker runs a part's tests of `group`, so they can share work."""
    slow = {name: [pytest.mark.slow] * (name != "ucc3973") for name in names}
    return [
        pytest.param(name, marks=[pytest.mark.xdist_group(f"{group}-{name}"), *slow[name]]) for name in names
    ]


def stated_for(part, board=None):
    """The properties that apply to the part on this board, under the default readings."""
    system = part.system(board)
    return [each for each in part.properties.values() if system.bind(each.applies) is TRUE]


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """One cache for all the workers of a run, and never the user's."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        shared = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
        patch.setenv("BACKLIT_CACHE", os.environ.get("BACKLIT_TEST_CACHE") or str(shared / "cache"))
        yield


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Runs the command line; gives its exit status, output and messages."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def edited(tmp_path):
    """Copies a library, the bundled one by default, and makes (file, old, new) edits to it."""

    def copy(*edits, source=ROOT):
        library = tmp_path / "library"
        for folder in ("spec", "models", "properties"):
            shutil.copytree(source / folder, library / folder, ignore=shutil.ignore_patterns("__pycache__"))
        if (source / "proofs").is_dir():
            shutil.copytree(source / "proofs", library / "proofs")
        for file, old, new in edits:
            text = (library / file).read_text(encoding="utf-8")
            assert old in text, f"{file} no longer has {old!r}"
            (library / file).write_text(text.replace(old, new, 1), encoding="utf-8")
        return library

    return copy


@pytest.fixture
def refute(cli, edited):
    """Plants a fault, and gives the replays of the scenarios that refute the property."""

    def plant(property_id, *edit, part="ucc25710", also=()):
        library = edited(edit, *also)
        status, output, _ = cli(
            "prove", part, "--only", property_id, "--library", library, "--json", "--timeout", 240
        )
        (result,) = json.loads(output)["results"]
        assert (status, result["verdict"]) == (1, "refuted")
        faulty = backlit.load_part(part, library)
        return [record(Path(path), faulty) for path in result["counterexample"]["scenarios"]]

    return plant
