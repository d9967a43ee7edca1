"""Keeps what the searches have found, in the user's cache folder.

An entry holds the clauses of an invariant and the runs of a witness, never a verdict. Its certificate is
written afresh from the model at hand and checked, so an entry that is stale or damaged only costs time.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import msgspec

from backlit.errors import BacklitError
from backlit.files import opened, replacing
from backlit.kernel.relation import Schedule
from backlit.language.expr import FALSE, TRUE, Expr, node, number, rebuild, walk
from backlit.simulation.stepper import MOST_ROUNDS
from backlit.simulation.trace import Trace
from backlit.system.shapes import is_product, is_static, linearise
from backlit.system.system import System

_FORMAT = 1
_OPERATORS = {"not", "and", "or", "ge", "add", "sub", "mul", "div", "min", "max", "if", "ln", "exp", "opaque"}
_OBSERVER = "observer"
_LARGEST_ENTRY = 2**25

_Node = tuple[str, list[int], str, bool]
_Run = tuple[dict[str, str], list[tuple[str, dict[str, str | None]]]]


@dataclass(frozen=True)
class Evidence:
    clauses: Sequence[Expr] = ()
    traces: Sequence[Trace] = ()
    differing: Sequence[Expr] = ()
    """For a non-interference proof, the variables in which the two runs may differ."""
    schedule: Schedule = ()


class _Entry(msgspec.Struct):
    nodes: list[_Node]
    clauses: list[int]
    differing: list[int]
    traces: list[_Run]
    schedule: list[list[str]]


def cache_folder() -> Path:
    if own := os.environ.get("BACKLIT_CACHE"):
        return Path(own)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "backlit"  # noqa: PTH111


def distrusting() -> AbstractContextManager[None]:
    """An entry may hold anything at all. Whatever goes wrong in using it, the search is made afresh."""
    return suppress(Exception)


class Cache:
    def __init__(self, system: System) -> None:
        self._system, self._folder = system, cache_folder() / f"proofs-{_FORMAT}"
        model = [each for bound in system.rules for each in (bound.enabled, *sum(bound.writes, ()))]
        model += [each for ramp in system.ramps for each in (ramp.rate, ramp.limited)]
        moves = [(bound.label, bound.rule.dest) for bound in system.rules]
        self._model = _digest(self._encode(model), moves, sorted(system.space.ranges.items()))

    def write(self, name: str, goals: Sequence[Expr], evidence: Evidence) -> None:
        """A folder that cannot be written only makes the next run slower."""
        nodes, roots = self._encode([*evidence.clauses, *evidence.differing])
        split = len(evidence.clauses)
        traces = [
            (
                {key: str(value) for key, value in trace.chip.items()},
                [
                    (str(t), {pin: v if v is None else str(v) for pin, v in row.items()})
                    for t, row in trace.rows
                ],
            )
            for trace in evidence.traces
        ]
        entry = _Entry(nodes, roots[:split], roots[split:], traces, [list(r) for r in evidence.schedule])
        exact, similar = self._paths(name, goals)
        with suppress(OSError, BacklitError):
            self._folder.mkdir(parents=True, exist_ok=True)
            for path in (exact, similar):
                with replacing(path) as scratch:
                    scratch.write_bytes(msgspec.json.encode(entry))

    def has(self, name: str, goals: Sequence[Expr]) -> bool:
        return any(map(os.path.isfile, self._paths(name, goals)))

    def read(self, name: str, goals: Sequence[Expr]) -> Evidence | None:
        """It may add observers to the system, so only a child process calls it."""
        for entry in self._entries(name, goals):
            with distrusting():
                nodes = self._decode(entry.nodes)
                clauses, differing = ([nodes[n] for n in each] for each in (entry.clauses, entry.differing))
                if all(_is_clause(each) for each in clauses) and all(e.op == "var" for e in differing):
                    return Evidence(clauses, [*map(self._trace, entry.traces)], differing)
        return None

    def schedule(self, name: str) -> Schedule | None:
        schedules = (entry.schedule for entry in self._entries(name, []))
        return next((each for each in schedules if len(each) < MOST_ROUNDS), None)

    def _entries(self, name: str, goals: Sequence[Expr]) -> Iterator[_Entry]:
        """What was found for this very model, and then for the part's last one, which is often as good."""
        for path in filter(os.path.isfile, self._paths(name, goals)):
            with distrusting(), opened(path, _LARGEST_ENTRY) as file:
                yield msgspec.json.decode(file.read(), type=_Entry)

    def _paths(self, name: str, goals: Sequence[Expr]) -> list[Path]:
        subject = _digest(self._encode(goals) if goals else name)
        owners = (self._model, self._system.sheet.part)
        return [self._folder / f"{_digest(owner, subject)}.json" for owner in owners]

    def _encode(self, roots: Iterable[Expr]) -> tuple[list[_Node], list[int]]:
        """An observer's name depends on what else is being proved, so it is written as what it observes."""
        observers = self._system.observers.by_variable
        nodes: list[_Node] = []
        places: dict[Expr, int] = {}

        def place(root: Expr) -> int:
            for each in walk(root, skip=places):
                if seen := observers.get(each):
                    nodes.append((_OBSERVER, [*map(place, seen.operands)], seen.op, each.is_bool))
                else:
                    tag = "" if each.tag is None else str(each.tag)
                    nodes.append((each.op, [places[arg] for arg in each.args], tag, each.is_bool))
                places[each] = len(nodes) - 1
            return places[root]

        return nodes, [*map(place, roots)]

    def _decode(self, nodes: Sequence[_Node]) -> list[Expr]:
        system = self._system
        leaves = {("var", each.tag): each for each in system.reads}
        leaves |= {("param", name): node("param", tag=name) for name in system.space.ranges}
        built: list[Expr] = []
        for op, places, tag, is_bool in nodes:
            args = [built[each] for each in places]
            if op == "const":
                built.append({"True": TRUE, "False": FALSE}[tag] if is_bool else number(Fraction(tag)))
            elif op == _OBSERVER:
                if any(linearise(each) is not each for each in args):
                    raise ValueError("not an observer that a property could have")
                built.append(system.observers.variable(tag, *args))
            elif op in _OPERATORS:
                built.append(rebuild(node(op), args))
            else:
                built.append(leaves[op, tag])
        return built

    def _trace(self, run: _Run) -> Trace:
        space, inputs = self._system.space, self._system.sheet.inputs
        chip = space.chip(space.within({name: Fraction(value) for name, value in run[0].items()}))
        rows = [
            (int(time), {inputs[pin].name: v if v is None else Fraction(v) for pin, v in changes.items()})
            for time, changes in run[1]
        ]
        times = [time for time, _ in rows]
        released = (pin for _, changes in rows for pin, level in changes.items() if level is None)
        starts = times[0] == 0 and rows[0][1].keys() == inputs.keys()
        if not (starts and times == sorted(set(times)) and all(inputs[pin].may_be_open for pin in released)):
            raise ValueError("not a run")
        return Trace(chip, tuple(rows))


def _is_clause(expr: Expr) -> bool:
    """It is a condition, and linear but for constants that proofs know by their bounds."""
    parts = walk(expr, leaves=["opaque"])
    return expr.is_bool and all(is_static(e) if e.op == "opaque" else not is_product(e) for e in parts)


def _digest(*content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]
