"""Puts a site's files into a folder, all or none, and leaves alone whatever else is there.

A manifest lists what was written, so that the next run knows which files it may replace or remove.
"""

import hashlib
import json
import os
import re
import signal
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from backlit.errors import BacklitError

MANIFEST = "backlit-report.json"
_FORMAT = 1
_OWN_NAME = re.compile(r"([\w~-]+/)*[\w~-]+\.\w+", re.ASCII)


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder that cannot be written, or in which one of `names` is somebody else's file."""
    with _writing(folder):
        written = _written_before(folder)
        for name in names:
            path = folder / name
            home = next(each for each in path.absolute().parents if os.path.lexists(each))
            if not home.is_dir():
                raise BacklitError(f"cannot write into {home}: it is not a folder; choose another")
            if not os.access(home, os.W_OK | os.X_OK):
                raise BacklitError(f"cannot write into {home}; choose a folder that you can write to")
            if os.path.lexists(path) and not (name in written and path.is_file()):
                raise BacklitError(f"{path} is not from an earlier report; move it, or choose another folder")


def publish(folder: Path, files: Mapping[str, str]) -> None:
    """`files` holds each text by its path within `folder`."""
    check_folder(folder, files)
    contents = {name: text.encode(errors="replace") for name, text in files.items()}
    digests = {name: _digest(content) for name, content in contents.items()}
    contents[MANIFEST] = json.dumps({"format": _FORMAT, "files": digests}, indent=1).encode()
    with _writing(folder), _uninterrupted():
        stale = [
            folder / name
            for name, digest in _written_before(folder).items()
            if name not in files and _is_unchanged(folder, name, digest)
        ]
        _swap_in(folder, contents)
        for path in stale:
            _remove(path, folder)


def _swap_in(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Everything is on the disk before anything is moved, and each move can be taken back."""
    with ExitStack() as unmake:
        _make_folder(folder, unmake)
        with tempfile.TemporaryDirectory(prefix=".backlit-", dir=folder) as scratch, ExitStack() as undo:
            staged = {folder / name: Path(scratch, str(index)) for index, name in enumerate(contents)}
            for new, content in zip(staged.values(), contents.values(), strict=True):
                new.write_bytes(content)
            for path, new in staged.items():
                _make_folder(path.parent, undo)
                if os.path.lexists(path):
                    undo.callback(path.replace(new.with_suffix(".old")).replace, path)
                undo.callback(new.replace(path).unlink)
            undo.pop_all()
        unmake.pop_all()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for each in (*reversed(folder.parents), folder):
        if not each.is_dir():
            each.mkdir()
            undo.callback(each.rmdir)


def _written_before(folder: Path) -> dict[str, str]:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return {}
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        manifest = json.loads(path.read_bytes())
        if manifest["format"] == _FORMAT:
            return {name: each for name, each in manifest["files"].items() if _OWN_NAME.fullmatch(name)}
    raise BacklitError(f"{path} is not a list of a report's files that backlit can read; use another folder")


def _is_unchanged(folder: Path, name: str, digest: str) -> bool:
    """And not reached through a link, which a report never makes."""
    path = folder.resolve() / name
    return path.is_file() and path.resolve() == path and _digest(path.read_bytes()) == digest


def _remove(path: Path, folder: Path) -> None:
    """With the folders that this leaves empty. The new site is whole either way."""
    with suppress(OSError):
        path.unlink()
        for parent in path.relative_to(folder).parents[:-1]:
            (folder / parent).rmdir()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BacklitError(f"cannot write the report into {folder}: {error.strerror}") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and `kill` wait for the end of the block, which takes a fraction of a second."""
    caught: list[int] = []
    try:
        with ExitStack() as restore:
            # Only the main thread may set handlers, and only it is interrupted.
            with suppress(ValueError):
                for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                    before = signal.signal(number, lambda received, _: caught.append(received))
                    restore.callback(signal.signal, number, before)
            yield
    finally:
        for received in caught:
            signal.raise_signal(received)
