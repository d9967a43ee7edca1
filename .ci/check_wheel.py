"""Builds the wheel from a git URL, installs it with the oldest dependencies that it allows, and uses it.

All of it happens outside the checkout, on a copy of the files that git does not ignore.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PART = "ucc3972"
"""The smallest."""

COMMANDS = {
    "--help": "",
    f"prove {PART} --certificates proofs": f"proofs/{PART}-machines-settle.smt2",
    f"simulate {PART} seven-cycles -o run.csv": "run.csv",
    f"simulate {PART} seven-cycles -o run.vcd": "run.vcd",
    f"simulate {PART} seven-cycles -o run.png": "run.png",
    "inspect run.vcd": "",
    f"check {PART} run.csv": "",
    f"vectors {PART} -o vectors": "vectors",
    f"report {PART} -o site": "site/index.html",
}
"""Each with what it must write. Between them they use every dependency."""

USERS_TEST = f"""
import pytest
from backlit.testing import random_test

def test_an_output_that_is_stuck_is_caught():
    def stuck(stimulus, board):
        return [(time, {{"OUT": 1}}) for time, _ in stimulus]

    with pytest.raises(AssertionError, match="OUT"):
        random_test("{PART}", stuck, examples=3)()
"""


def run(*command: object, cwd: Path) -> str:
    own = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    own["BACKLIT_CACHE"] = str(cwd / "cache")
    done = subprocess.run([*map(str, command)], cwd=cwd, env=own, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\n{' '.join(map(str, command))}: status {done.returncode}")
    return done.stdout


def lower_bounds() -> list[str]:
    project, pinned = SETTINGS["project"], []
    for requirement in (*project["dependencies"], *project["optional-dependencies"]["testing"]):
        if not (found := re.match(r"([\w.-]+)>=([\w.]+)", requirement)):
            sys.exit(f"pyproject.toml: give {requirement} a lower bound, with >=")
        pinned.append("==".join(found.groups()))
    return pinned


def copy_repository(target: Path) -> list[Path]:
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    files = [Path(name) for name in listed.split("\0") if (ROOT / name).is_file()]
    for file in files:
        (target / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / file, target / file)
    author = ("-c", "user.name=check", "-c", "user.email=check@invalid", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), (*author, "commit", "--message=Copy")):
        run("git", *step, cwd=target)
    return files


def check_contents(wheel: Path, files: list[Path]) -> None:
    """It holds every file of the packaged folders, py.typed among them, and nothing else."""
    wanted = {"backlit/py.typed"}
    for package, folder in SETTINGS["tool"]["setuptools"]["package-dir"].items():
        inside = (file.relative_to(folder) for file in files if file.is_relative_to(folder))
        wanted |= {Path(*package.split("."), file).as_posix() for file in inside}
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if not re.match(r"backlit-[^/]+\.dist-info/", name)}
    if held != wanted:
        sys.exit(f"the wheel lacks {sorted(wanted - held)}, and should not hold {sorted(held - wanted)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        files = copy_repository(scratch / "source")
        venv.create(scratch / "environment", with_pip=True)
        tools = scratch / "environment/bin"
        run(tools / "pip", "wheel", "--no-deps", f"git+{(scratch / 'source').as_uri()}", cwd=scratch)
        shutil.rmtree(scratch / "source")
        (wheel,) = scratch.glob("backlit-*.whl")
        check_contents(wheel, files)
        print(f"installing {wheel.name} with {', '.join(lower_bounds())}", flush=True)
        run(tools / "pip", "install", "--no-compile", f"{wheel}[testing]", *lower_bounds(), cwd=scratch)
        for command, written in COMMANDS.items():
            start = time.monotonic()
            run(tools / "backlit", *command.split(), cwd=scratch)
            print(f"backlit {command}: {time.monotonic() - start:.0f} s", flush=True)
            if not (scratch / written).exists():
                sys.exit(f"it did not write {written}")
        (scratch / "test_user.py").write_text(USERS_TEST, encoding="utf-8")
        run(tools / "pytest", "test_user.py", cwd=scratch)
    print("the wheel works")


if __name__ == "__main__":
    main()
