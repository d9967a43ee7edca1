"""Ctrl-C, and solvers that hang or die, end a run cleanly. Only the test's own processes are signalled."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import z3
from conftest import ROOT

from backlit.proof import session
from backlit.workers import uninterrupted

PROVE = ["prove", "blinker", "--library", ROOT / "tests/toy", "--jobs", 2]
WITH_A_HANGING_SOLVER = """
import os, pathlib, sys, time, z3
from backlit.cli.main import main

def hang(*_):
    pathlib.Path(f"{os.getpid()}.solver").touch()
    time.sleep(100)

z3.Z3_solver_check_assumptions = hang
main(sys.argv[1:])
"""


@contextmanager
def started(*arguments):
    """In a process group of its own, as a terminal runs a command."""
    command = [sys.executable, "-c", WITH_A_HANGING_SOLVER, *map(str, arguments)]
    # A shell's background job ignores Ctrl-C, and so would this.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        signal.signal(signal.SIGINT, handler)
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGTERM, 143), (os.kill, signal.SIGKILL, -9)],
    ids=["Ctrl-C", "terminated", "killed"],
)
def test_the_solvers_end_with_the_command(send, number, status):
    with started(*PROVE, "--no-cache", "--certificates", "out") as process:
        solver = int(wait_for(lambda: next(Path().glob("*.solver"), None)).stem)
        assert is_running(solver)
        send(process.pid, number)
        _, messages = process.communicate(timeout=60)
        wait_for(lambda: not is_running(solver))
    assert process.returncode == status
    assert "Traceback" not in messages
    assert list(Path("out").iterdir()) == []


def test_ctrl_c_leaves_the_old_file():
    Path("out").mkdir()
    Path("out/run.csv").write_text("the last run")
    with started("simulate", "ucc3972", "start-up", "--until", 100, "-o", "out/run.csv") as process:
        wait_for(lambda: any(each.stat().st_size > 1000 for each in Path("out").iterdir()))
        os.killpg(process.pid, signal.SIGINT)
        _, messages = process.communicate(timeout=60)
    assert (process.returncode, messages) == (130, "")
    assert [each.read_text() for each in Path("out").iterdir()] == ["the last run"]


def test_ctrl_c_waits_while_a_process_is_being_started():
    handler, steps = signal.signal(signal.SIGINT, signal.default_int_handler), []
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        signal.raise_signal(signal.SIGINT)
        steps.append("finished")
    assert steps == ["finished"]
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler


@pytest.mark.parametrize("cached", [False, True], ids=["searching", "cached"])
@pytest.mark.parametrize("fate", ["hangs", "is killed"])
def test_a_solver_that_gives_no_answer_gives_unknown(cli, monkeypatch, tmp_path, fate, cached):
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(session, "_SURVEY_EVENTS", 500)
    command, own = [*PROVE, "--only", "waits", "--json"], os.getpid()
    if cached:
        assert cli(*command)[0] == 0

    def fail(*_):
        assert os.getpid() != own, "a solver runs in the main process, where it cannot be stopped"
        time.sleep(100) if fate == "hangs" else signal.raise_signal(signal.SIGKILL)

    monkeypatch.setattr(z3, "Z3_solver_check_assumptions", fail)
    monkeypatch.setattr(z3.Solver, "check", fail)
    status, output, _ = cli(*command, "--timeout", 0.2 if fate == "hangs" else 60)
    (result,) = json.loads(output)["results"]
    assert (status, result["verdict"], result["certificate"]) == (3, "unknown", None)
