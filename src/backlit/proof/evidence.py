"""What a search finds, and its form on disk. It holds no verdict, and nothing in it is believed."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import msgspec

from backlit.kernel.facts import Precision
from backlit.kernel.relation import Schedule
from backlit.language.expr import FALSE, TRUE, Expr, node, number, rebuild, walk
from backlit.simulation.stepper import MOST_ROUNDS
from backlit.simulation.trace import Trace
from backlit.system.shapes import is_product, require_linear
from backlit.system.system import System

_OPERATORS = {
    "not", "and", "or", "ge", "add", "sub", "mul", "div", "min", "max", "if", "ln", "exp", "opaque", "age",
}  # fmt: skip
_OBSERVER = "observer"

Node = tuple[str, list[int], str, bool]
"""An operator, the places of its operands in the list, its tag, and whether it is a condition."""

_Run = tuple[dict[str, str], list[tuple[str, dict[str, str | None]]]]


@dataclass(frozen=True)
class Evidence:
    clauses: Sequence[Expr] = ()
    """With the goal, an inductive invariant."""
    precision: Precision = Precision.BOUNDS
    traces: Sequence[Trace] = ()
    """The witness, or with `refutes` the counterexample."""
    refutes: bool = False
    differing: Sequence[Expr] = ()
    """For a non-interference proof, the variables in which the two runs may differ."""
    schedule: Schedule = ()


class Entry(msgspec.Struct, omit_defaults=True):
    """Evidence that any process can read. Several entries may share their `nodes`."""

    nodes: list[Node] = []
    clauses: list[int] = []
    precision: int = 0
    traces: list[_Run] = []
    refutes: bool = False
    differing: list[int] = []
    schedule: list[list[str]] = []


def distrusting() -> AbstractContextManager[None]:
    """An entry may hold anything at all. Whatever goes wrong in using it, the search is made afresh."""
    return suppress(Exception)


class Encoder:
    """An observer's name depends on what else is being proved, so it is written as what it observes."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.nodes: list[Node] = []
        self._places: dict[Expr, int] = {}

    def entry(self, evidence: Evidence) -> Entry:
        return Entry(
            self.nodes,
            [*map(self.place, evidence.clauses)],
            int(evidence.precision),
            [*map(self._run, evidence.traces)],
            evidence.refutes,
            [*map(self.place, evidence.differing)],
            [sorted(names) for names in evidence.schedule],
        )

    def place(self, root: Expr) -> int:
        places, observers = self._places, self._system.observers.by_variable
        for each in walk(root, skip=places):
            if seen := observers.get(each):
                self.nodes.append((_OBSERVER, [*map(self.place, seen.operands)], seen.op, each.is_bool))
            else:
                tag = "" if each.tag is None else str(each.tag)
                self.nodes.append((each.op, [places[arg] for arg in each.args], tag, each.is_bool))
            places[each] = len(self.nodes) - 1
        return places[root]

    @cached_property
    def _typical(self) -> dict[str, Fraction | None]:
        return {name: each.nominal for name, each in self._system.sheet.quantities.items()}

    def _run(self, trace: Trace) -> _Run:
        chip = {
            name: str(value) for name, value in sorted(trace.chip.items()) if value != self._typical[name]
        }
        rows = [
            (str(time), {pin: level if level is None else str(level) for pin, level in sorted(row.items())})
            for time, row in trace.rows
        ]
        return chip, rows


class Decoder:
    """It may add observers to the system. One that no formula reads is no part of any step."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._leaves = {("var", str(each.tag)): each for each in system.reads}
        self._leaves |= {("param", name): node("param", tag=name) for name in system.space.ranges}
        self._built: dict[int, tuple[list[Node], dict[int, Expr]]] = {}

    def evidence(self, entry: Entry) -> Evidence:
        clauses, differing = (
            [self._expr(entry.nodes, n) for n in each] for each in (entry.clauses, entry.differing)
        )
        sound = all(each.is_bool for each in clauses) and all(each.op == "var" for each in differing)
        if not (sound and _is_linearised(*clauses)) or len(entry.schedule) >= MOST_ROUNDS:
            raise ValueError("not an invariant")
        traces = [*map(self._trace, entry.traces)]
        return Evidence(clauses, Precision(entry.precision), traces, entry.refutes, differing, entry.schedule)

    def hints(self, entries: Iterable[Entry]) -> Evidence:
        """Those clauses of an invariant that can still be read, which may do for a model that has changed."""
        clauses, precision = [], Precision.BOUNDS
        for entry in entries:
            for place in entry.clauses:
                with distrusting():
                    if (clause := self._expr(entry.nodes, place)).is_bool and _is_linearised(clause):
                        precision = max(precision, Precision(entry.precision))
                        clauses.append(clause)
        return Evidence(list(dict.fromkeys(clauses)), precision)

    def _expr(self, nodes: list[Node], root: int) -> Expr:
        built = self._built.setdefault(id(nodes), (nodes, {}))[1]
        wanted, pending = set(), [root]
        while pending:
            if (place := pending.pop()) not in built and place not in wanted:
                wanted.add(place)
                pending += nodes[place][1]
        for place in sorted(wanted):
            op, operands, tag, is_bool = nodes[place]
            built[place] = self._node(op, [built[each] for each in operands], tag, is_bool)
        return built[root]

    def _node(self, op: str, args: list[Expr], tag: str, is_bool: bool) -> Expr:
        if op == "const":
            return {"True": TRUE, "False": FALSE}[tag] if is_bool else number(Fraction(tag))
        if op == _OBSERVER:
            require_linear(*args)
            if not _is_linearised(*args):
                raise ValueError("not an observer that a property could have")
            return self._system.observers.variable(tag, *args)
        return rebuild(node(op, tag=tag or None), args) if op in _OPERATORS else self._leaves[op, tag]

    def _trace(self, run: _Run) -> Trace:
        space, inputs = self._system.space, self._system.sheet.inputs
        chip = space.chip(space.within({name: Fraction(value) for name, value in run[0].items()}))
        rows = [
            (int(time), {inputs[pin].name: v if v is None else Fraction(v) for pin, v in changes.items()})
            for time, changes in run[1]
        ]
        rows = [(time, {pin: changes[pin] for pin in inputs if pin in changes}) for time, changes in rows]
        times = [time for time, _ in rows]
        released = (pin for _, changes in rows for pin, level in changes.items() if level is None)
        starts = times[0] == 0 and rows[0][1].keys() == inputs.keys()
        if not (starts and times == sorted(set(times)) and all(inputs[pin].may_be_open for pin in released)):
            raise ValueError("not a run")
        return Trace(chip, tuple(rows))


def _is_linearised(*exprs: Expr) -> bool:
    return not any(map(is_product, walk(*exprs, leaves=["opaque"])))


def digest(system: System, exprs: Iterable[Expr], *more: object) -> str:
    encoder = Encoder(system)
    places = [*map(encoder.place, exprs)]
    return hashlib.sha256(repr((encoder.nodes, places, more)).encode()).hexdigest()[:32]


def model_digest(system: System) -> str:
    """It changes with the rules, the ramps and the limits."""
    model = [each for bound in system.rules for each in (bound.enabled, *sum(bound.writes, ()))]
    model += [each for ramp in system.ramps for each in (ramp.rate, ramp.limited)]
    moves = [(bound.label, bound.rule.dest) for bound in system.rules]
    return digest(system, model, moves, sorted(system.space.ranges.items()))
