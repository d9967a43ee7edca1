"""What the conformance tests share. Each suite is generated once in a process."""

import os
import shlex
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest
from conftest import ROOT

import backlit

TOY = ROOT / "tests/toy"
BACKLIT = [sys.executable, "-c", "from backlit.cli.main import main; main()"]
BLINKER = [sys.executable, "-S", "-E", str(Path(__file__).with_name("blinker_firmware.py"))]

_FOLDERS = tempfile.TemporaryDirectory(prefix="backlit-vectors-")


def part_named(name):
    return backlit.load_part(name, TOY if name == "blinker" else None)


@cache
def generated(name):
    """The part's suite, and the folder that it is written to."""
    folder = Path(_FOLDERS.name, name)
    return backlit.vectors(part_named(name), folder), folder


def group(name):
    """Keeps the tests that need one part's suite in one worker."""
    return pytest.mark.xdist_group(f"vectors-{name}")


def needs(tool):
    return pytest.mark.skipif(
        not shutil.which(tool) and not os.environ.get("BACKLIT_REQUIRE_TOOLS"),
        reason=f"{tool} is not installed (Debian: apt-get install {tool})",
    )


def command(*words):
    return shlex.join(str(word) for word in words)
