"""Finds the channel that stands for a pin."""

from collections.abc import Sequence

from backlit.errors import BacklitError
from backlit.waveforms.capture import Channel, bare_name


def named(channels: Sequence[Channel], name: str) -> Channel | None:
    """The channel of this name in any case, or else one that a simulator calls `v(name)` or `top.name`."""
    wanted = name.strip().casefold()
    found = [each for each in channels if wanted in (each.name.casefold(), each.full_name.casefold())]
    found = found or [each for each in channels if bare_name(each.name).casefold() == wanted]
    # A simulator lists one net under each module that it passes through.
    if not all(_same(each, found[0]) for each in found[1:]):
        raise BacklitError(f"{name} could be {' or '.join(each.name for each in found)}")
    return found[0] if found else None


def _same(first: Channel, second: Channel) -> bool:
    return (
        first.times.tobytes() == second.times.tobytes() and first.values.tobytes() == second.values.tobytes()
    )
