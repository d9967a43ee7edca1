"""A reader who types in the tutorial's files and commands sees what it shows."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from conftest import ROOT

BLOCK = re.compile(
    r"(?:^`(?P<file>[^`\n]+)`\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.MULTILINE | re.DOTALL
)


def patch(path, diff):
    old, new = ("".join(line[1:] for line in diff.splitlines(True) if line[0] != other) for other in "+-")
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_the_tutorial(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    statuses = []
    for file, kind, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text(encoding="utf-8")):
        if kind == "console":
            for command, shown in re.findall(r"\$ backlit (.*)\n([^$]*)", text):
                done = subprocess.run(["backlit", *shlex.split(command)], capture_output=True, text=True)
                statuses.append((command.split()[0], done.returncode))
                printed = done.stdout.splitlines()
                lines = [line for line in shown.splitlines() if line != "..."]
                assert [line for line in lines if line not in printed] == [], done.stdout + done.stderr
        elif kind == "diff":
            patch(Path(file), text)
        else:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
    assert statuses == [("prove", 1), ("prove", 0), ("vectors", 0), ("conform", 0), ("review", 0)]
