"""All the proofs: from the stored ones, as `make prove` does; and from nothing, beside Spacer."""

import json
from collections.abc import Iterator

from . import commands
from .rows import Options, Row, say
from .spacer import baseline

_TIMES_FASTER = 10
_SEARCH_SECONDS = 900
_STORED_SECONDS = 60

Verdicts = dict[tuple[str, str, str], str]
"""By part, board and id."""


def stored(options: Options) -> Iterator[Row]:
    say("checking the stored proofs, with an empty cache")
    seconds, verdicts = _prove(options, "--examples")
    met = seconds < _STORED_SECONDS and "unknown" not in verdicts.values()
    target = f"under {_STORED_SECONDS} s, no unknown"
    yield Row("`make prove`", _told(seconds, verdicts), "", "", target, met if options.every_part else None)


def searched(options: Options) -> Iterator[Row]:
    say("proving from scratch")
    seconds, verdicts = _prove(options, "--no-cache")
    say(measured := _told(seconds, verdicts))
    beside, ratio, met = "", "", None
    if options.sample != 0:
        spacer = baseline(options, {(part, id): verdict for (part, _, id), verdict in verdicts.items()})
        beside = spacer.text
        met = "unknown" not in verdicts.values() and spacer.seconds >= _TIMES_FASTER * seconds
        ratio = f"{'at least ' * bool(spacer.undecided)}{spacer.seconds / seconds:.1f} times faster"
        ratio += " (from a sample)" * spacer.is_sample
    yield Row("`prove --no-cache`", measured, beside, ratio, f"{_TIMES_FASTER} times, no unknown", met)
    met = seconds < _SEARCH_SECONDS if options.every_part else None
    yield Row("the same, in all", f"{seconds:.0f} s", "", "", f"under {_SEARCH_SECONDS} s", met)


def _told(seconds: float, verdicts: Verdicts) -> str:
    return f"{seconds:.0f} s; {list(verdicts.values()).count('unknown')} of {len(verdicts)} unknown"


def _prove(options: Options, *more: str) -> tuple[float, Verdicts]:
    # So that compiling the bytecode is not timed.
    commands.run(options, "prove", "ucc3972", "--only", "time-can-pass", "--no-cache")
    arguments = ["prove", *options.parts, *more, "--jobs", str(options.jobs), "--json"]
    seconds, output = commands.run(options, *arguments)
    found = json.loads(output)
    results = (*found["results"], *found["checks"])
    return seconds, {(each["part"], each["board"], each["id"]): each["verdict"] for each in results}
