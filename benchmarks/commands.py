"""Wall times of the command line."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from .rows import Options, Row

_REPEATS = 5
_QUICK = 0.4


def run(options: Options, *arguments: str) -> tuple[float, str]:
    """The seconds that a command takes, and its output. Its bytecode is kept, as an installed one's is."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(options.scratch / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [str(Path(sys.executable).with_name("backlit")), *arguments]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=options.scratch)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 3):
        sys.exit(f"`backlit {' '.join(arguments)}` gave status {done.returncode}:\n{done.stderr}")
    return seconds, done.stdout


def quick_commands(options: Options) -> Iterator[Row]:
    def median(*arguments: str) -> float:
        run(options, *arguments)
        return statistics.median(run(options, *arguments)[0] for _ in range(_REPEATS))

    times = {name: median(name) for name in ("--help", "parts")}
    seconds, slowest = max((median("show", part), part) for part in options.parts)
    for command, taken in (times | {f"show {slowest}": seconds}).items():
        note = ", the slowest part" * command.startswith("show")
        yield Row(f"`backlit {command}`{note}", f"{taken:.2f} s", "", "", f"under {_QUICK} s", taken < _QUICK)


def vectors(options: Options) -> Iterator[Row]:
    return _for_each_part(options, 30, "vectors", "-o", "vectors")


def reviews(options: Options) -> Iterator[Row]:
    return _for_each_part(options, 60, "review")


def _for_each_part(options: Options, limit: float, command: str, *arguments: str) -> Iterator[Row]:
    for part in options.parts:
        seconds, _ = run(options, command, part, *arguments, "--jobs", str(options.jobs))
        yield Row(
            f"`backlit {command} {part}`", f"{seconds:.0f} s", "", "", f"under {limit} s", seconds < limit
        )
