"""Keeps what the searches have found, in the user's cache folder.

An entry's certificate is written afresh from the model at hand and checked, so one that is stale or damaged
only costs time.
"""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from backlit.errors import BacklitError
from backlit.files import opened, replacing
from backlit.language.expr import Expr
from backlit.proof.evidence import Entry, digest, distrusting, model_digest
from backlit.proof.store import Section
from backlit.system.system import System

_FORMAT = 2
_LARGEST_ENTRY = 2**25


def cache_folder() -> Path:
    if own := os.environ.get("BACKLIT_CACHE"):
        return Path(own)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "backlit"  # noqa: PTH111


class Cache:
    def __init__(self, system: System, stored: Sequence[Section]) -> None:
        self._system, self._folder = system, cache_folder() / f"proofs-{_FORMAT}"
        self._model = model_digest(system)
        fitted = sorted(system.sheet.board.keys() & system.space.ranges.keys())
        self._stored = min(
            stored, key=lambda each: (each.model != self._model, each.board != fitted), default=None
        )

    def write(self, name: str, goals: Sequence[Expr], entry: Entry) -> None:
        """A folder that cannot be written only makes the next run slower."""
        with suppress(OSError, BacklitError):
            self._folder.mkdir(parents=True, exist_ok=True)
            for path in self._paths(name, goals):
                with replacing(path) as scratch:
                    scratch.write_bytes(msgspec.json.encode(entry))

    def entries(self, name: str, goals: Sequence[Expr]) -> list[Entry]:
        """What was found for this very model, and then for others of the part, which is often as good."""
        exact, similar = map(_read, self._paths(name, goals))
        stored = self._stored.entries.get(name) if self._stored else None
        current = self._stored is not None and self._stored.model == self._model
        ordered = (stored, exact, similar) if current else (exact, stored, similar)
        return [each for n, each in enumerate(ordered) if each is not None and each not in ordered[:n]]

    def _paths(self, name: str, goals: Sequence[Expr]) -> list[Path]:
        subject = digest(self._system, goals) if goals else name
        keys = (
            f"{self._model} {subject}",
            f"{self._system.sheet.part} {subject if name.startswith('claim-') else name}",
        )
        return [self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.json" for key in keys]


def _read(path: Path) -> Entry | None:
    if os.path.isfile(path):  # noqa: PTH113
        with distrusting(), opened(path, _LARGEST_ENTRY) as file:
            return msgspec.json.decode(file.read(), type=Entry)
    return None
