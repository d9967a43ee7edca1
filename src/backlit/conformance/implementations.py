"""Gets an implementation's response to a vector: from a command, from a file, or from a Python function."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from backlit.conformance.export import board_text, csv_text, stimulus_rows
from backlit.conformance.response import Response, Samples
from backlit.conformance.schema import Vector
from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.system.system import System
from backlit.units import format_value
from backlit.waveforms.capture import Channel
from backlit.waveforms.logic import levels
from backlit.waveforms.naming import named
from backlit.waveforms.reading import read_capture

Rows = list[tuple[float, dict[str, float | None]]]
Function = Callable[[Rows, dict[str, float]], Iterable[tuple[float, Mapping[str, float]]]]
"""Takes the stimulus and the board; gives the outputs from each time on, up to the end of the stimulus."""

_SUFFIXES = (".csv", ".vcd", ".raw", ".txt")
_TAIL = 400
_EARLY = 2e-9
_LONGEST_SAMPLE = 1e-6
"""Seconds by which the last sample may fall short of the end."""


class NoResponse(Exception):
    """The implementation gave nothing that can be judged."""


class Command:
    def __init__(self, command: str | Sequence[str], system: System, timeout: float) -> None:
        try:
            self._words = shlex.split(command) if isinstance(command, str) else list(command)
        except ValueError as error:
            raise BacklitError(f"cannot split the command into words: {error}") from None
        if not self._words or not shutil.which(self._words[0]):
            name = self._words[0] if self._words else ""
            raise BacklitError(f"there is no program {name!r} to run; no shell is involved, so give its path")
        self._system, self._timeout = system, timeout
        self._running: set[subprocess.Popen[bytes]] = set()
        self._lock, self._stopped = threading.Lock(), False

    def __call__(self, vector: Vector) -> Response:
        with tempfile.TemporaryDirectory(prefix="backlit-", ignore_cleanup_errors=True) as name:
            files = {
                key: Path(name, key + suffix)
                for key, suffix in (("stimulus", ".csv"), ("board", ".toml"), ("response", ".csv"))
            }
            files["stimulus"].write_text(csv_text(stimulus_rows(vector, self._system)), encoding="utf-8")
            files["board"].write_text(board_text(vector), encoding="utf-8")
            words = self._words
            for key, path in files.items():
                words = [word.replace(f"{{{key}}}", str(path)) for word in words]
            self._run(words)
            if not files["response"].is_file():
                has_place = any("{response}" in word for word in self._words)
                raise NoResponse("it wrote no response" + "; put {response} in the command" * (not has_place))
            return read_response(files["response"], vector, self._system.sheet)

    def stop(self) -> None:
        """End what is running, and start nothing more."""
        with self._lock:
            self._stopped = True
            for process in self._running:
                _kill(process)

    def _run(self, words: list[str]) -> None:
        with tempfile.TemporaryFile() as log:
            with self._lock:
                if self._stopped:
                    raise NoResponse("it was not run")
                try:
                    # In a session of its own, so that whatever it starts can be ended with it.
                    process = subprocess.Popen(
                        words, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
                    )
                except OSError as error:
                    raise NoResponse(f"it could not be started: {error.strerror}") from None
                self._running.add(process)
            try:
                status = process.wait(self._timeout)
            except subprocess.TimeoutExpired:
                raise NoResponse(f"it was still running after {self._timeout:g} s") from None
            finally:
                with self._lock:
                    self._running.discard(process)
                    _kill(process)
                process.wait()
            if status:
                log.seek(max(log.seek(0, os.SEEK_END) - _TAIL, 0))
                said = " ".join(log.read().decode(errors="replace").split())
                how = f"exit status {status}" if status > 0 else f"signal {-status}"
                raise NoResponse(f"it ended with {how}" + f": {said}" * bool(said))


def _kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)


def recorded(folder: Path, sheet: Datasheet) -> Callable[[Vector], Response]:
    if not folder.is_dir():
        raise BacklitError(
            f"{folder} is not a folder; it should hold a file for each vector, named by its id"
        )

    def respond(vector: Vector) -> Response:
        paths = [path for suffix in _SUFFIXES if (path := folder / f"{vector.id}{suffix}").is_file()]
        if len(paths) != 1:
            raise NoResponse(f"{folder} has {'more than one' if paths else 'no'} file called {vector.id}")
        return read_response(paths[0], vector, sheet)

    return respond


def called(function: Function, system: System) -> Callable[[Vector], Response]:
    def respond(vector: Vector) -> Response:
        stimulus = [(time / TICKS_PER_SECOND, row) for time, row in stimulus_rows(vector, system)]
        try:
            outputs = [(time, dict(row)) for time, row in function(stimulus, dict(vector.board))]
        except Exception as error:
            # Its own traceback says more than a failure could.
            error.add_note(f"The vector was {vector.id}.")
            raise
        if not outputs or outputs != sorted(outputs, key=lambda row: row[0]):
            raise NoResponse("time runs backwards in its response" if outputs else "its response is empty")
        channels = []
        for name in dict.fromkeys(name for _, row in outputs for name in row):
            times, values = np.array([(time, row[name]) for time, row in outputs if name in row], float).T
            channels.append(Channel(name, "", times, values, "changes", False, None, 0.0))
        return _response(channels, outputs[-1][0], vector, system.sheet)

    return respond


def read_response(path: Path, vector: Vector, sheet: Datasheet) -> Response:
    try:
        capture = read_capture(path)
    except BacklitError as error:
        raise NoResponse(
            f"its response cannot be read: {str(error).replace(str(path.parent) + os.sep, '')}"
        ) from None
    return _response(capture.channels, capture.end, vector, sheet)


def _response(channels: list[Channel], end: float, vector: Vector, sheet: Datasheet) -> Response:
    try:
        found = {pin: own for pin in sheet.probed if (own := named(channels, pin))}
    except BacklitError as error:
        raise NoResponse(f"in its response, {error}") from None
    steps = (c.resolution if c.timing == "changes" else np.diff(c.times[-2:]).sum() for c in found.values())
    if end < vector.end - _EARLY - min(max(steps, default=0), _LONGEST_SAMPLE):
        raise NoResponse(
            f"its response ends at {format_value(end, 's', 7)}, before {format_value(vector.end, 's', 7)}"
        )
    response = Response({}, {})
    for pin, channel in found.items():
        if sheet.pins[pin].role != "logic":
            response.analog[pin] = Samples(channel.times, channel.values)
            continue
        sliced, missing = levels(channel), np.isnan(channel.values)
        times, ends = channel.times, np.append(channel.times[1:], np.inf)
        # Of several rows at one time, the last counts.
        known = ~np.isnan(sliced) & (ends > times)
        response.edges[pin] = times[known][np.flatnonzero(np.diff(sliced[known], prepend=0))]
        gaps = missing & (ends > times)
        response.unknown[pin] = [
            (-np.inf, float(times[0])),
            *zip(times[gaps].tolist(), ends[gaps].tolist(), strict=True),
        ]
    return response
