"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import io
import os
import re
import tomllib
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from backlit.errors import BacklitError

LARGEST_FILE = 256 * 2**20
LONGEST_LINE = 2**20
_BLOCK = 2**20
_WINDOWS_FALLBACK = "backlit-windows-1252"

# What comes along when text is copied from a web page or a word processor.
_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u201c\u201d\u201e\u2212", '  """-')


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _as_windows_text)


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    return "".join(text_blocks(path))


def text_blocks(path: Path, largest: int = LARGEST_FILE) -> Generator[str, None, None]:
    """The same text in blocks of whole lines, so that a large file is never in memory at once."""
    not_text = BacklitError(f"{path} is not a text file; save it as UTF-8")
    with opened(path, largest) as file:
        encoding = text_encoding(file.peek(4))
        errors = _WINDOWS_FALLBACK if encoding == "utf-8" else "strict"
        text, size = io.TextIOWrapper(file, encoding, errors), 0
        try:
            while block := text.read(_BLOCK):
                rest = text.readline(LONGEST_LINE)
                block = (block if size else block.lstrip("\ufeff")) + rest
                # A pipe has no size to check beforehand.
                size += len(block)
                _check_size(path, size, largest)
                if "\0" in block:
                    raise not_text
                if len(rest) == LONGEST_LINE:
                    raise BacklitError(f"{path} has a line longer than the limit of {LONGEST_LINE >> 20} MiB")
                # DOS ends a file with Ctrl-Z.
                yield block.removesuffix("\x1a")
        except UnicodeError:
            raise not_text from None


@contextmanager
def opened(path: Path, largest: int) -> Iterator[io.BufferedReader]:
    """The file's bytes, unless there are more than `largest`."""
    try:
        with path.open("rb") as file:
            _check_size(path, os.fstat(file.fileno()).st_size, largest)
            yield file
    except OSError as error:
        raise BacklitError(f"cannot read {path}: {error.strerror}") from None


def _check_size(path: Path, size: int, largest: int) -> None:
    if size > largest:
        raise BacklitError(f"{path} is larger than the limit of {largest >> 20:,} MiB")


def text_encoding(start: bytes) -> str:
    """The encoding that a file's first bytes show."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with decimals kept exact."""
    text = read_text(path)
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text, parse_float=Decimal)
    # Only an invalid file is tidied, so that the strings of a valid one stay as they are.
    try:
        return tomllib.loads(_CODE_FENCE.sub("", text).translate(_TYPOGRAPHY), parse_float=Decimal)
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
