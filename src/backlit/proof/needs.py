"""What a proof needs: the table rows, rules and assumptions without which its invariant fails.

Each gets a switch. A row that is switched off has no limits, a rule fires at will, a capacitor moves at will,
and a marked condition is true or false at will. The switches that stay on in a least unsatisfiable core are
the answer. Readings and absent components are those that the rules and capacitors in the core mention.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from backlit.errors import BacklitError
from backlit.kernel.facts import Facts, Precision
from backlit.kernel.relation import Relation, Schedule
from backlit.kernel.two_runs import Pair
from backlit.kernel.unknowns import UNKNOWN_OPS, between
from backlit.language.expr import (
    FALSE,
    Expr,
    Substitution,
    all_of,
    any_of,
    choose,
    implies,
    leaf_names,
    substitute,
    variable,
    walk,
)
from backlit.language.machine import Rule
from backlit.language.properties import Independence, Invariant, Property
from backlit.language.shorthand import assumed_in
from backlit.proof.evidence import Evidence
from backlit.proof.results import Needs
from backlit.proof.session import Session
from backlit.proof.solver import Solver
from backlit.system.shapes import is_static, linearise, variables
from backlit.system.system import BoundMachine, BoundRule, Ramp, System

_KINDS = ("assumption", "unused rule", "row", "capacitor", "rule")
"""In the order in which they are done without."""


def needs_of(session: Session, claim: Property, evidence: Evidence) -> Needs:
    system, sheet = session.system, session.system.sheet
    loose = _Loosened(system)
    failure = _failure(session, claim.id, evidence, loose.system)
    rows = _Rows(system, evidence.precision)
    solver = Solver(system.space, [failure], facts=rows)
    switches = sorted(
        {*rows.switches, *loose.switches}, key=lambda each: (_KINDS.index(_switched(each)[0]), each.tag)
    )
    core = {_switched(each) for each in _least_core(solver, switches)}

    rules = {
        name: each for name, each in loose.rules.items() if {("rule", name), ("unused rule", name)} & core
    }
    capacitors = [name for name in system.model.capacitors if ("capacitor", name) in core]
    read = [*_stated(claim), *(expr for each in rules.values() for expr in each.marked)]
    read, marks = _behind(system, read, capacitors)
    marks |= {
        mark for name, each in rules.items() for mark in assumed_in(*each.marked[1:], *loose.unfreed[name])
    }
    rows_needed = [name for name in sheet.quantities if ("row", name) in core]
    findings = {each.tag[0] for each in walk(*read) if each.op == "reading"}
    fitted = set(leaf_names("fitted", *read))
    return Needs(
        parameters=tuple(rows_needed),
        rules=(*(name for name in rules if ("rule", name) in core), *(f"{name}.ramp" for name in capacitors)),
        assumptions=(
            *(name for name in rows_needed if sheet.quantities[name].assumption),
            *(name for name in sheet.assumptions if name in marks or ("assumption", name) in core),
        ),
        readings=tuple(f"{name}={choice}" for name, choice in system.readings.items() if name in findings),
        absent=tuple(
            name
            for name, each in sheet.board.items()
            if name not in system.space.ranges and {name, each.needs} & fitted
        ),
    )


def _switch(kind: str, name: str) -> Expr:
    return variable(f"switch#{kind}#{name}", is_bool=True)


def _switched(switch: Expr) -> tuple[str, str]:
    _, kind, name = switch.tag.split("#", 2)
    return kind, name


def _at_will(what: str, is_bool: bool = True) -> Expr:
    return variable(f"chance#{what}", is_bool)


def _is_at_will(expr: Expr) -> bool:
    return str(expr.tag).startswith("chance#")


class _Loosened:
    def __init__(self, system: System) -> None:
        self._tight, self.system = system, copy.copy(system)
        self.switches: set[Expr] = set()
        self.rules: dict[str, Rule] = {}
        self.unfreed: dict[str, list[Expr]] = {}
        """For each rule, the marked terms of its guard that have no switch."""
        self.system.machines = {name: self._machine(name, each) for name, each in system.machines.items()}
        self.system.ramps = [*map(self._ramp, system.ramps)]

    def _switch(self, kind: str, name: str) -> Expr:
        self.switches.add(_switch(kind, name))
        return _switch(kind, name)

    def _machine(self, name: str, machine: BoundMachine) -> BoundMachine:
        in_use, rules = {each.rule: each for each in machine.rules}, []
        for rule in machine.machine.rules():
            label, source = f"{name}.{rule.name}", machine.states[rule.source]
            self.rules[label], self.unfreed[label] = rule, []
            bound = in_use.get(rule) or BoundRule(rule, name, FALSE, ())
            guard = self._freed_guard(label, rule, bound.enabled) if rule in in_use else FALSE
            kept = self._switch("rule" if rule in in_use else "unused rule", label)
            rules.append(replace(bound, enabled=source & choose(kept, guard, _at_will(label))))
        return BoundMachine(machine.machine, machine.states, tuple(rules))

    def _freed_guard(self, label: str, rule: Rule, plain: Expr) -> Expr:
        marks = [each for each in walk(rule.marked[0]) if each.op == "assuming"]
        self.unfreed[label] = marks
        if conditions := [each for each in marks if each.is_bool]:
            with suppress(BacklitError):
                freed = {
                    e: choose(self._switch("assumption", e.tag), e, _at_will(f"{e.tag} {e}"))
                    for e in conditions
                }
                plain = self._tight.bind(substitute(rule.marked[0], freed))
                self.unfreed[label] = [each for each in marks if not each.is_bool]
        return plain

    def _ramp(self, ramp: Ramp) -> Ramp:
        name = ramp.pin
        kept = self._switch("capacitor", name)
        rate = choose(kept, ramp.rate, _at_will(name, is_bool=False))
        return replace(ramp, rate=rate, limited=choose(kept, ramp.limited, ramp.free))


class _Wilful(Relation):
    """What is left to chance may be otherwise in every round."""

    def __init__(self, system: System, roots: Sequence[Expr], schedule: Schedule) -> None:
        self._chances = {e for m in system.machines.values() for e in variables(m.enabled) if _is_at_will(e)}
        super().__init__(system, roots, schedule)

    def chances(self, when: object) -> dict[Expr, Expr]:
        return {each: _at_will(f"{each.tag}@{when}") for each in self._chances}

    def _current(self) -> dict[Expr, Expr]:
        return super()._current() | self.chances(len(self.rounds))


def _failure(session: Session, name: str, evidence: Evidence, loose: System) -> Expr:
    """As in the certificate. That a step ends settled is granted, as it is there."""
    pair = session.pairs.get(name)
    goals = [] if pair else [session.goals[name]]
    roots = [*session.system.state, *goals, *(pair.watched if pair else ()), *evidence.clauses]
    relation = _Wilful(loose, roots, session.schedule)
    settled, invariant = all_of(*relation.settled()), all_of(*relation.observed(), *goals, *evidence.clauses)
    after = Substitution(relation.successor() | relation.chances("after"))
    ways = [
        ~Substitution(relation.initial())(invariant),
        settled & invariant & relation.time_passes & after(settled) & ~after(invariant),
    ]
    if pair:
        runs = Pair(relation, pair, evidence.differing)
        ways.append(settled & invariant & runs.second(settled & invariant) & runs.step & ~runs.agreement())
    return any_of(*ways)


class _Rows(Facts):
    """Each fact holds only while the rows that it rests on are switched on."""

    def __init__(self, system: System, precision: Precision) -> None:
        super().__init__(system.space, precision)
        self._free = system.space.ranges.keys() - system.space.pinned.keys()
        self._of_ties = {between(linearise(t.expr), t.low, t.high): t.name for t in system.space.ties}
        self.switches: set[Expr] = set()

    def about(self, roots: Iterable[Expr]) -> list[Expr]:
        guarded = []
        for fact in super().about(roots):
            names = [self._of_ties[fact]] if fact in self._of_ties else _rows_behind(fact)
            switches = [_switch("row", name) for name in names if name in self._free]
            self.switches.update(switches)
            guarded.append(implies(all_of(*switches), fact))
        return guarded


def _rows_behind(fact: Expr) -> Iterable[str]:
    if is_static(fact):
        return leaf_names("param", fact)
    comparisons = (each for each in walk(fact, leaves=["ge"]) if each.op == "ge")
    return {name for each in comparisons for name in _in_products(each, False)}


@cache
def _in_products(value: Expr, inside: bool) -> frozenset[str]:
    if value.op == "param":
        return frozenset([value.tag] * inside)
    operands = value.args[1:2] if value.op == "travel" else (arg for arg in value.args if not arg.is_bool)
    return frozenset().union(*(_in_products(arg, inside or value.op in UNKNOWN_OPS) for arg in operands))


def _least_core(solver: Solver, switches: list[Expr]) -> list[Expr]:
    """Those at the start of `switches` are left out by preference."""
    if solver.satisfiable(*switches):
        return switches
    assumed = [each for each in switches if _switched(each)[0] == _KINDS[0]]
    for each in assumed:
        if not solver.satisfiable(*(rest := [other for other in switches if other is not each])):
            switches = rest
    solver.satisfiable(*switches)
    core = solver.core()
    for each in switches:
        if (
            each in core
            and each not in assumed
            and not solver.satisfiable(*(e for e in switches if e in core - {each}))
        ):
            core = solver.core()
    return [each for each in switches if each in core]


def _stated(claim: Property) -> list[Expr]:
    if isinstance(claim, Independence):
        return [claim.during, *claim.outputs]
    return [claim.formula] if isinstance(claim, Invariant) else []


def _behind(system: System, exprs: list[Expr], capacitors: list[str]) -> tuple[list[Expr], set[str]]:
    """`exprs` with the definitions of the pins that they read, and the marks on those."""
    model, marks, seen = system.model, set[str](), set[str]()

    def meanings(name: str) -> Iterator[Expr]:
        if definition := model.definitions.get(name):
            marks.update(definition.assumes)
            yield definition.value
        if capacitor := model.capacitors.get(name):
            yield capacitor.series_resistance
            if name in capacitors:
                marks.update(capacitor.assumes)
                yield from (capacitor.capacitance, capacitor.current, capacitor.floor, capacitor.ceiling)

    while fresh := {*capacitors, *leaf_names("pin", *exprs)} - seen:
        seen |= fresh
        exprs = [*exprs, *(each for name in fresh for each in meanings(name))]
    return exprs, marks
