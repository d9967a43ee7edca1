"""Drives headless Chromium over its DevTools pipe, which needs no package and no port."""

import fcntl
import json
import os
import select
import shutil
import signal
from contextlib import contextmanager, suppress

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-extensions",
    "--remote-debugging-pipe",
]
_PATIENCE = 120
"""Seconds. Only so that a browser that hangs does not hang the run."""


@contextmanager
def chromium(profile):
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        assert os.environ.get("BACKLIT_REQUIRE_TOOLS") != "1", "Chromium is required, but is not installed"
        pytest.skip("Chromium is not installed")
    flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
    (its_input, commands), (answers, its_output) = os.pipe(), os.pipe()
    # Chromium reads descriptor 3 and writes 4. Its ends are first moved clear of those numbers.
    ends = [fcntl.fcntl(each, fcntl.F_DUPFD_CLOEXEC, 10) for each in (its_input, its_output)]
    actions = [(os.POSIX_SPAWN_DUP2, end, number) for number, end in enumerate(ends, 3)]
    actions += [(os.POSIX_SPAWN_OPEN, number, os.devnull, os.O_WRONLY, 0) for number in (1, 2)]
    pid = os.posix_spawn(program, [program, *flags], os.environ, file_actions=actions, setpgroup=0)
    for each in (its_input, its_output, *ends):
        os.close(each)
    try:
        yield Tab(commands, answers)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
        os.close(commands)
        os.close(answers)


class Tab:
    def __init__(self, commands, answers):
        self._commands, self._answers = commands, answers
        self._unread, self._sent, self._session, self._events = b"", 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._sent:
            self._events.append(answer)
        assert "error" not in answer, answer
        return answer["result"]

    def resize(self, width, height=900):
        self.call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )

    def open(self, path):
        self._events.clear()
        self.call("Page.navigate", url=path.resolve().as_uri())
        while not self._seen("Page.loadEventFired"):
            self._events.append(self._receive())

    def evaluate(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    @property
    def requests(self):
        """Since the page was opened."""
        return [each["request"]["url"] for each in self._seen("Network.requestWillBeSent")]

    @property
    def complaints(self):
        """All that the console shows, and each request that failed."""
        kinds = (
            "Log.entryAdded",
            "Runtime.consoleAPICalled",
            "Runtime.exceptionThrown",
            "Network.loadingFailed",
        )
        return [each for kind in kinds for each in self._seen(kind)]

    def _seen(self, method):
        return [each["params"] for each in self._events if each.get("method") == method]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._answers], [], [], _PATIENCE)[0], "Chromium does not answer"
            block = os.read(self._answers, 2**20)
            assert block, "Chromium has ended"
            self._unread += block
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)
