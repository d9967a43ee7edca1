"""Takes each property as true, learns what follows for the pins that were not probed, and finds conflicts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from backlit.diagnosis import slopes, truth
from backlit.diagnosis.arithmetic import ticks
from backlit.diagnosis.knowledge import Knowledge
from backlit.diagnosis.spans import NEVER, Spans
from backlit.diagnosis.terms import conjuncts, edges_in
from backlit.diagnosis.truth import UNKNOWN, Truth
from backlit.language.expr import Expr

_MOST_ROUNDS = 16

Lesson = tuple[Expr, bool, Spans]
Formulas = Mapping[str, Expr]
"""By the id of the property."""


class Breach(NamedTuple):
    time: int
    id: str
    times: int = 1
    """The separate times that it is broken."""
    inferred: bool = False
    """It shows only together with other properties."""
    note: str = ""


def breaches(know: Knowledge, formulas: Formulas) -> list[Breach]:
    found = []
    for id, formula in formulas.items():
        broken = know.value(formula).false
        if (instants := know.moments(~formula)).size:
            broken |= instants.last_instants
        if slopes.limits_in(formula):
            broken |= know.ask(slopes.travel, formula).broken
        if broken and broken.starts[0] < know.seen.end:
            found.append(Breach(max(int(broken.starts[0]), 0), id, len(broken), bool(know.facts)))
    return sorted(found)


def infer(know: Knowledge, formulas: Formulas) -> list[Breach]:
    """Adds to the facts until nothing more follows, or a property is broken."""
    for _ in range(_MOST_ROUNDS):
        if found := breaches(know, formulas):
            return found
        if not learn(know, formulas):
            break
    return []


def learn(know: Knowledge, formulas: Formulas) -> bool:
    """One round. A fact only fills in what is not known, so no conflict is ever written over."""
    lessons = [know.ask(_from_property, each) for each in formulas.values()]
    lessons += [know.ask(_from_fact, each) for each in list(know.facts)]
    changed = False
    for expr, value, where in (each for group in lessons for each in group):
        old = know.facts.get(expr, UNKNOWN)
        if new := where - old.true - old.false:
            changed = True
            know.facts[expr] = Truth(old.true | new, old.false) if value else Truth(old.true, old.false | new)
    know.refresh()
    return changed


def _from_property(know: Knowledge, formula: Expr) -> list[Lesson]:
    return list(_force(know, formula, True, know.scope, is_root=True))


def _from_fact(know: Knowledge, expr: Expr) -> list[Lesson]:
    fact = know.fact(expr)
    if expr.op == "and":
        return list(_force_one(know, expr, fact.false - know.value(expr).true))
    if expr.op not in ("held", "since") or isinstance(know, _Instant):
        return []
    value, state = know.value(expr), expr.args[0]
    if expr.op == "held":
        shortest, _ = ticks(know.limits(expr.args[1]))
        return list(_force(know, state, True, value.true.moved(-max(shortest - 1, 0), 0)))
    event = expr.args[1]
    lessons = [
        *_force(know, state, True, value.true),
        *_force(know, event, False, value.false & know.value(state).true),
        *_force(know, state, False, value.false & know.value(event).true),
    ]
    for each in conjuncts(event):
        if each.op == "held" and each.args[0] is state:
            lessons += _force(know, each, True, value.true)
    return lessons


def _force(know: Knowledge, expr: Expr, value: bool, where: Spans, is_root: bool = False) -> Iterator[Lesson]:
    if expr.op == "not":
        yield from _force(know, expr.args[0], not value, where, is_root)
        return
    if not where or not (where := where - (known := know.value(expr)).true - known.false):
        return
    if expr.op == "and" and value:
        for each in expr.args:
            yield from _force(know, each, True, where)
        return
    if not is_root or expr.op != "and":
        yield expr, value, where
    if expr.op == "and":
        yield from _force_one(know, expr, where)


def _force_one(know: Knowledge, conjunction: Expr, where: Spans) -> Iterator[Lesson]:
    """Where a conjunction is false and all but one of its parts are true, that one is false."""
    trues = {each: know.value(each).true for each in conjunction.args}
    blank = [each for each, spans in trues.items() if not spans]
    for each in (blank or conjunction.args) if len(blank) < 2 else ():
        left = where
        for spans in sorted((spans for other, spans in trues.items() if other is not each), key=len):
            left &= spans
        yield from _force(know, each, False, left)


class _Instant(Knowledge):
    """Supposes that an edge is at every instant of its windows, and reasons about each instant alone."""

    def __init__(self, outer: Knowledge, edge: Expr, windows: Spans) -> None:
        self.__dict__.update(outer.copy().__dict__)
        self._outer, self.scope, self._kept = outer, windows, {}
        self.facts = {each: fact for each, fact in self.facts.items() if each.op == "and"}
        for each, value, where in [(edge, True, windows), *_force(outer, edge.args[0], True, windows)]:
            self.facts[each] = Truth(where, NEVER) if value else Truth(NEVER, where)

    def _forward(self, expr: Expr) -> Truth:
        if expr.op == "and":
            return truth.conjunction(map(self.value, expr.args))
        outer = self._outer.value(expr)
        return Truth(outer.true & self.scope, outer.false & self.scope)

    def _spread(self, expr: Expr, fact: Truth) -> Truth:
        return fact


def impossible_edges(know: Knowledge, formulas: Formulas) -> list[Breach]:
    """Edges of a slow output that the properties together rule out, such as a trip with no cause."""
    found = []
    pins = know.seen.sheet.pins
    for edge in dict.fromkeys(edge for each in formulas.values() for edge in edges_in(each)):
        state = edge.args[0]
        pin = state.args[0] if state.op == "not" else state
        if pin.op != "pin" or pins[pin.tag].switching or not (windows := know.value(state).rises()).size:
            continue
        instant = _Instant(know, edge, Spans.of(*windows))
        for _ in range(_MOST_ROUNDS):
            if not learn(instant, formulas):
                break
        broken = {id: instant.value(formula).false for id, formula in formulas.items()}
        anywhere = NEVER
        for each in broken.values():
            anywhere |= each
        if (ruled_out := windows.inside(anywhere)).size:
            last = ruled_out.ends[:1] - 1
            id = next(id for id, each in broken.items() if np.any(each.has(last)))
            found.append(Breach(int(last[0]), id, ruled_out.size, inferred=True))
    return sorted(found)
