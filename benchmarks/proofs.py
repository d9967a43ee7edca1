"""All the proofs: from nothing, beside Spacer; and again from the cache."""

import json
import sys
from collections.abc import Iterator
from functools import cache

from . import commands
from .rows import Options, Row, say
from .spacer import baseline

_TIMES_FASTER = 5
_UNCACHED_SECONDS = 120
_CACHED_SECONDS = 15

Verdicts = dict[tuple[str, str], str]


def uncached(options: Options) -> Iterator[Row]:
    seconds, verdicts = _first_run(options)
    unknown = list(verdicts.values()).count("unknown")
    measured = f"{seconds:.0f} s; {unknown} of {len(verdicts)} unknown"
    beside, ratio, met = "", "", None
    if options.sample != 0:
        spacer = baseline(options, verdicts)
        beside, met = spacer.text, not unknown and spacer.seconds >= _TIMES_FASTER * seconds
        ratio = f"{'at least ' * bool(spacer.stopped)}{spacer.seconds / seconds:.1f} times faster"
        ratio += " (from a sample)" * spacer.is_sample
    yield Row("all proofs, no cache", measured, beside, ratio, f"{_TIMES_FASTER} times, no unknown", met)
    met = seconds < 1.25 * _UNCACHED_SECONDS if options.every_part else None
    yield Row("the same, in all", f"{seconds:.0f} s", "", "", f"about {_UNCACHED_SECONDS} s", met)


def cached(options: Options) -> Iterator[Row]:
    first, verdicts = _first_run(options)
    seconds, again = _prove(options)
    if again != verdicts:
        sys.exit(f"the cache changed these verdicts: {sorted(again.items() - verdicts.items())}")
    yield Row(
        "all proofs again",
        f"{seconds:.1f} s",
        f"the first run: {first:.0f} s",
        f"{first / seconds:.1f} times faster",
        f"under {_CACHED_SECONDS} s",
        seconds < _CACHED_SECONDS if options.every_part else None,
    )


@cache
def _first_run(options: Options) -> tuple[float, Verdicts]:
    say("proving, with an empty cache")
    # So that compiling the bytecode is not timed.
    commands.run(options, "prove", "ucc3972", "--only", "time-can-pass", "--no-cache")
    return _prove(options)


def _prove(options: Options) -> tuple[float, Verdicts]:
    seconds, output = commands.run(options, "prove", *options.parts, "--jobs", str(options.jobs), "--json")
    found = json.loads(output)
    return seconds, {(r["part"], r["id"]): r["verdict"] for r in (*found["results"], *found["checks"])}
