"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from backlit.errors import BacklitError

LARGEST_FILE = 256 * 2**20


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends, from UTF-8, UTF-16 or Windows-1252."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise BacklitError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > LARGEST_FILE:
        raise BacklitError(f"{path} is larger than the limit of {LARGEST_FILE >> 20} MiB")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise BacklitError(f"{path} is not a text file; save it as UTF-8")


def _encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    if b"\0" in data[:2]:
        return ("utf-16-le" if data[0] else "utf-16-be",)
    return ("utf-8-sig", "cp1252")


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with decimals kept exact."""
    try:
        return tomllib.loads(read_text(path), parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise BacklitError(
            f'{path}: not valid TOML: {error}; a value with a prefix or unit needs quotes, as in "100n"'
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file beside `path`, which takes its place only if the block ends well."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".backlit-{os.getpid()}-{os.urandom(4).hex()}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise BacklitError(f"cannot write {path}: it is not a regular file; give another name")
        scratch.touch(exist_ok=False)
        try:
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
    if not os.access(path, os.W_OK):
        raise BacklitError(f"cannot write into {path}; choose a folder that you can write to")


def _unwritable(path: Path, error: OSError) -> BacklitError:
    return BacklitError(f"cannot write {path}: {error.strerror}; choose a folder that exists and is writable")


def check_format(version: object, known: int) -> None:
    if str(version) != str(known):
        raise BacklitError(f"format {version} is not known; this version of backlit reads format {known}")
