import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import backlit
from backlit.cli.main import main

ROOT = Path(__file__).parent.parent
PARTS = [part.name for part in backlit.list_parts() if not part.is_grade]

DEEP = bool(os.environ.get("BACKLIT_DEEP"))
EFFORT = 10 if DEEP else 1

settings.register_profile(
    "backlit", derandomize=not DEEP, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("backlit")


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
        for file, old, new in edits:
            text = (library / file).read_text(encoding="utf-8")
            assert old in text, f"{file} no longer has {old!r}"
            (library / file).write_text(text.replace(old, new, 1), encoding="utf-8")
        return library

    return copy
