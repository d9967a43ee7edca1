"""Names from a user's files, made safe for file names, links and ids."""

import hashlib
import re

_LONGEST = 60


def anchor(*names: str) -> str:
    """An id for a page. Different names give different ids."""
    return ".".join(_safe(name, re.sub(r"[^A-Za-z0-9_-]+", "-", name)) for name in names)


def file_stem(name: str) -> str:
    """A file name, without a suffix, that stays distinct where letter case is ignored."""
    return _safe(name, re.sub(r"[^a-z0-9_-]+", "-", name.lower()))


def spaced(name: str) -> str:
    """A state or a machine as the timing diagrams spell it."""
    return name.replace("_", " ")


def _safe(name: str, cleaned: str) -> str:
    cleaned = cleaned.strip("-")[:_LONGEST]
    if name and cleaned == name:
        return name
    # No clean name has a tilde, so this cannot be another's.
    return f"{cleaned or 'x'}~{hashlib.sha256(ascii(name).encode()).hexdigest()[:8]}"
