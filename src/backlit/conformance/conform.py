"""Runs vectors on an implementation, and judges it."""

import fnmatch
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from backlit.conformance.bench import Recipe
from backlit.conformance.generate import Generator
from backlit.conformance.implementations import Command, Function, NoResponse, called, recorded
from backlit.conformance.judge import judge
from backlit.conformance.plans import plan_of
from backlit.conformance.response import Response
from backlit.conformance.schema import Analog, Suite, Vector, read_suite
from backlit.datasheet.space import read_settings
from backlit.errors import BacklitError, match_name, suggestion
from backlit.parts import Part, as_part
from backlit.units import format_value
from backlit.workers import default_jobs

Named = TypeVar("Named", Vector, Recipe)


@dataclass(frozen=True)
class Failure:
    vector: str
    requirement: str
    time: float | None
    """Of the first divergence. None if there was no response to judge."""
    pin: str | None
    expected: str
    observed: str
    explained_by: list[str] = field(default_factory=list)
    """Other readings, as FINDING=CHOICE, under which the response passes."""

    def __str__(self) -> str:
        place = f" at {format_value(self.time, 's', 7)} on {self.pin}" if self.time is not None else ""
        choices = " or ".join(f"--reading {each}" for each in self.explained_by)
        hint = f" It passes with {choices}." * bool(choices)
        return f"{self.requirement}{place}: expected {self.expected}; observed: {self.observed}.{hint}"


@dataclass(frozen=True)
class Conformance:
    part: str
    passed: int
    failed: int
    failures: list[Failure]
    vectors: dict[str, str]
    """For each: `passed`, `failed`, or `not run` after a failure that stopped the run."""
    not_judged: list[str]
    """The pins that were left out, and the analog signals that the responses do not have."""


def conform(
    part: str | Part,
    dut: str | Sequence[str] | Function | None = None,
    *,
    responses: str | Path | None = None,
    vectors: str | Path | Suite | None = None,
    readings: Mapping[str, str] | None = None,
    only: Sequence[str] = (),
    pins: Sequence[str] = (),
    fail_fast: bool = False,
    timeout: float = 60,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Conformance:
    """Judge `dut`, a command or a function, or else the recorded `responses`.

    `vectors` are generated unless they are given. `only` takes ids, with `*` for any text. Only `pins` are
    judged, if any are named. `timeout` is the seconds that a command may take on each vector.
    """
    part = as_part(part)
    if (dut is None) == (responses is None):
        raise BacklitError("give either a command to run, with --dut, or a folder of --responses")
    if not 0 < timeout < 1e6:
        raise BacklitError("the timeout must be a number of seconds above 0")
    suite = vectors if vectors is None or isinstance(vectors, Suite) else read_suite(Path(vectors))
    examiner = Examiner(Generator(part, _readings(part, suite, readings)), pins)
    system = part.system()
    if dut is None:
        respond = recorded(Path(responses or ""), system.sheet)
    else:
        respond = called(dut, system) if callable(dut) else Command(dut, system, timeout)
    generator = examiner.generator
    if suite:
        chosen = _chosen(suite.vectors, only)
    else:
        chosen = [
            each for each, _ in generator.make(_chosen(generator.recipes.all(), only), jobs, described=False)
        ]
    verdicts = dict.fromkeys((vector.id for vector in chosen), "not run")
    failures: list[Failure] = []
    with ThreadPoolExecutor((jobs or default_jobs()) if isinstance(respond, Command) else 1) as pool:
        try:
            pending = [pool.submit(_attempt, respond, vector) for vector in chosen]
            for done, vector in enumerate(chosen, 1):
                failure = examiner.examine(vector, pending.pop(0).result())
                verdicts[vector.id] = "failed" if failure else "passed"
                failures += [failure] if failure else []
                if progress:
                    progress(done, len(chosen))
                if failure and fail_fast:
                    break
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            if isinstance(respond, Command):
                respond.stop()
    passed = list(verdicts.values()).count("passed")
    not_judged = [pin for pin in system.sheet.probed if pin in examiner.not_judged]
    return Conformance(part.name, passed, len(failures), failures, verdicts, not_judged)


class Examiner:
    def __init__(self, generator: Generator, pins: Collection[str] = ()) -> None:
        self.generator, self._sheet = generator, generator.part.datasheet
        probed = self._sheet.probed
        named = [match_name(pin, probed, "output") for pin in pins]
        self._required = named or [name for name, pin in probed.items() if pin.role == "logic"]
        self._judged = named or list(probed)
        self.not_judged: set[str] = set()

    def examine(self, vector: Vector, response: Response | NoResponse) -> Failure | None:
        if isinstance(response, Response):
            for pins in (response.edges, response.analog):
                for pin in pins.keys() - set(self._judged):
                    del pins[pin]
            present = {*response.edges, *response.analog}
            if missing := [pin for pin in self._required if pin not in present]:
                response = NoResponse(f"its response has no {', '.join(missing)}")
        if isinstance(response, NoResponse):
            return Failure(
                vector.id, vector.expectations[0].requirement, None, None, "a whole response", str(response)
            )
        self.not_judged |= {each.pin for each in vector.expectations} - present
        if not (found := judge(self._sheet, vector.expectations, response)):
            return None
        plan, generator = plan_of(vector, self._sheet), self.generator
        # A reading explains it only if it is one that the vector tells apart.
        telling = (
            other for other, divergence in generator.divergences(plan, vector.expectations) if divergence
        )
        explained = [
            "=".join(other)
            for other in telling
            if not judge(self._sheet, generator.expect(plan, generator.others[other]), response)
        ]
        return Failure(
            vector.id, found.requirement, found.time, found.pin, found.expected, found.observed, explained
        )


def _attempt(respond: Callable[[Vector], Response], vector: Vector) -> Response | NoResponse:
    try:
        return respond(vector)
    except NoResponse as error:
        return error


def _readings(part: Part, suite: Suite | None, typed: Mapping[str, str] | None) -> Mapping[str, str] | None:
    if suite is None:
        return typed
    if suite.part != part.name:
        raise BacklitError(f"these vectors are for {suite.part}, not {part.name}")
    own = part.system(readings=suite.readings).readings
    for name, choice in part.system(readings=own | dict(typed or {})).readings.items():
        if own[name] != choice:
            raise BacklitError(
                f"these vectors expect {name}={own[name]}; generate them again with --reading {name}={choice}"
            )
    for vector in suite.vectors:
        read_settings(part.datasheet, dict(plan_of(vector, part.datasheet).board))
        for each in vector.expectations:
            pin = part.datasheet.probed.get(each.pin)
            if pin is None or (pin.role == "logic") == isinstance(each, Analog):
                raise BacklitError(f"{vector.id}: {part.name} has no such output as {each.pin!r}")
    return own


def _chosen(listed: list[Named], only: Sequence[str]) -> list[Named]:
    ids = [each.id for each in listed]
    for pattern in only:
        if not fnmatch.filter(ids, pattern.lower()):
            raise BacklitError(f"no vector is called {pattern!r}; {suggestion(pattern, ids)}")
    return [each for each in listed if not only or any(fnmatch.fnmatch(each.id, p.lower()) for p in only)]
