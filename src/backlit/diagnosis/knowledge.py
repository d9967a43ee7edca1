"""What is known of each condition over a capture: from the channels, and from facts that were inferred."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from backlit.datasheet.intervals import bounds
from backlit.diagnosis import numbers, truth
from backlit.diagnosis.arithmetic import arithmetic, or_infinite, ticks
from backlit.diagnosis.observation import Observation, Steps
from backlit.diagnosis.spans import FOREVER, NEVER, Spans
from backlit.diagnosis.terms import assuming, atoms, conjuncts, edges_in, level_test, moves
from backlit.diagnosis.truth import CERTAIN, NO_WINDOWS, UNKNOWN, Truth, Windows
from backlit.language.expr import FALSE, TRUE, Expr, all_of, walk

Result = TypeVar("Result")
Query = tuple[Callable[..., Any], Expr]
Kept = tuple[Any, list[tuple[Query, Any]]]


class Knowledge:
    """Each answer is kept with the answers that it used, and is worked out again only if they change."""

    def __init__(self, seen: Observation, formulas: Sequence[Expr], like: Knowledge | None = None) -> None:
        """What `like` has read from the channels is not read again."""
        self.seen = seen
        self.scope = Spans.between(-FOREVER, seen.end)
        """When the properties are taken to hold."""
        self.facts: dict[Expr, Truth] = {}
        self.ranges: dict[Expr, tuple[float, float]] = {}
        """Parameters that are narrower than their limits."""
        self.work = 0
        """How many answers have been worked out."""
        self._kept: dict[Query, Kept] = like._of_the_channels() if like else {}
        self._current: dict[Query, Any] = {}
        self._used: list[tuple[Query, Any]] = []
        self._view: Callable[[Truth], Truth] | None = None
        nodes = list(walk(*formulas))
        self._sinces = [each for each in nodes if each.op == "since"]
        events = [each.args[0] for each in nodes if each.op in ("rose", "count")]
        self._edged = {*events, *(~each for each in events)}
        self._atoms = dict.fromkeys(atoms(*formulas))
        tests = {each: level_test(each) for atom in self._atoms for each in (atom, ~atom)}
        self._level_tests = {each: test for each, test in tests.items() if test}

    def copy(self) -> Knowledge:
        twin = copy.copy(self)
        twin.facts, twin.ranges, twin._kept = dict(self.facts), dict(self.ranges), dict(self._kept)
        twin.refresh()
        return twin

    def through(self, view: Callable[[Truth], Truth]) -> Knowledge:
        """A copy that sees of each channel only what `view` leaves."""
        twin = self.copy()
        twin._view, twin._kept = view, self._of_the_channels()
        return twin

    def _of_the_channels(self) -> dict[Query, Kept]:
        return {key: each for key, each in self._kept.items() if key[0] in _OF_THE_CHANNELS}

    def refresh(self) -> None:
        """Call it after a change to the facts or the ranges."""
        self._current, self._used = {}, []

    def ask(self, question: Callable[[Any, Expr], Result], expr: Expr) -> Result:
        key = (question, expr)
        answer: Result
        if key in self._current:
            answer = self._current[key]
        else:
            outer, self._used = self._used, []
            old, used = self._kept.get(key, _NEVER_ASKED)
            if used and all(self.ask(*query) is then for query, then in used):
                answer = old
            else:
                self._used = []
                answer = question(self, expr) if used != [] or question in _GIVEN else old
                self.work += question not in _GIVEN
                answer = old if _alike(answer, old) else answer
                self._kept[key] = answer, self._used
            self._used, self._current[key] = outer, answer
        self._used.append((key, answer))
        return answer

    def value(self, expr: Expr) -> Truth:
        return self.ask(type(self)._value, expr)

    def limits(self, expr: Expr) -> tuple[float, float]:
        """Of an expression that has no signals in it. A condition counts as 1 or 0."""
        return self.ask(Knowledge._limits, expr)

    def moments(self, expr: Expr) -> Windows:
        """Where `expr` is surely true for an instant, as it is on an edge."""
        return self.ask(Knowledge._moments, expr) if edges_in(expr) else NO_WINDOWS

    def fact(self, expr: Expr) -> Truth:
        return self.ask(Knowledge._fact, expr)

    def wants_edges(self, atom: Expr) -> bool:
        return atom in self._edged

    def _fact(self, expr: Expr) -> Truth:
        return self.facts.get(expr, UNKNOWN)

    def _range(self, expr: Expr) -> tuple[float, float] | None:
        return self.ranges.get(expr)

    def _limits(self, expr: Expr) -> tuple[float, float]:
        if expr.is_bool:
            return float(bool(self.value(expr).true)), float(not self.value(expr).false)
        if expr.op not in ("param", "const"):
            low, high = or_infinite(arithmetic(expr.op, *map(self.limits, expr.args)))
        elif not (narrowed := self.ask(Knowledge._range, expr)):
            low, high = bounds(self.seen.sheet.expanded(expr), self.seen.space.ranges)
        else:
            return narrowed
        return float(low), float(high)

    def observed(self, atom: Expr) -> Truth:
        if atom.op == "ge":
            return numbers.compare(atom, self)
        return self.seen.logic(atom.tag) if atom.op == "pin" else self.seen.forced(atom.tag)

    def _value(self, expr: Expr) -> Truth:
        if expr.op == "const":
            return CERTAIN if expr.tag else ~CERTAIN
        if expr.op == "not":
            return ~self.value(expr.args[0])
        plain, fact = self.ask(type(self)._forward, expr), self.fact(expr)
        if fact is UNKNOWN:
            return plain
        fact = self._spread(expr, Truth(fact.true - plain.false, fact.false - plain.true))
        # Where they disagree the channels win, so that the property which gave the fact shows as broken.
        return Truth(
            plain.true | (fact.true - plain.false), plain.false | (fact.false - plain.true), plain.clean
        )

    def _forward(self, expr: Expr) -> Truth:
        match expr.op, expr.args:
            case "and", args:
                return self._conjunction(expr, args)
            case "rose", (state,):
                return truth.rose(self.value(state))
            case "held", (state, seconds):
                return truth.held(self.value(state), self.moments(~state), *ticks(self.limits(seconds)))
            case "since", (state, event):
                return self._since(state, event)
        seen = self.ask(Knowledge.observed, expr) if expr in self._atoms else self.observed(expr)
        return self._view(seen) if self._view and expr in self._atoms else seen

    def _conjunction(self, expr: Expr, args: Sequence[Expr]) -> Truth:
        found = truth.conjunction(map(self.value, args))
        for edge in (each for each in args if each.op == "rose"):
            # A window has but one such edge, and the rest is false at it.
            if len(edges_in(expr)) > 1 and (clean := self.value(edge).clean):
                missed = self.moments(edge & ~expr)
                missed = missed.inside(clean) if missed.size else missed
                found = Truth(
                    found.true, found.false | clean.chosen(missed.last_instants.has(clean.ends - 1))
                )
        return found

    def _since(self, state: Expr, event: Expr) -> Truth:
        lasting, starting = self.value(state), self.value(event)
        begun = ended = NEVER
        # From the last edge in a window on, what has risen stays true.
        for windows, facts in self._cases(event):
            needed = assuming(event, *facts) & assuming(state, *self._with_implied(facts[1]))
            begun |= windows.inside(self.value(needed).true).last_instants
        for windows, facts in self._cases(~state):
            needed = assuming(~state, *facts) & assuming(~event, *self._with_implied(facts[1]))
            ended |= windows.inside(self.value(needed).true).last_instants
        return truth.since(lasting, starting, begun, ended)

    def _with_implied(self, state: Expr) -> list[Expr]:
        """A signal that is past one level is past every lower one."""
        implied = [state]
        if own := level_test(state):
            for other, (signal, level, is_over) in self._level_tests.items():
                if signal is own.signal and is_over == own.is_over:
                    under, over = (level, own.level) if is_over else (own.level, level)
                    implied += [other] * (self.limits(under)[1] < self.limits(over)[0])
        return implied

    def _spread(self, expr: Expr, fact: Truth) -> Truth:
        """A fact about one instant often holds for others."""
        if expr.op in ("held", "since"):
            lasting = self.value(expr.args[0]).true
            true, false = fact.true | lasting.onward(fact.true), fact.false | lasting.backward(fact.false)
            if expr.op == "held":
                return Truth(true, false)
            quiet = self.value(expr.args[1]).false
            return Truth(true | quiet.backward(true), false | quiet.moved(-1, 0).onward(false))
        if expr.op == "ge" and not moves(expr) and (fact.true or fact.false):
            return CERTAIN if fact.true else ~CERTAIN
        return fact

    def _moments(self, expr: Expr) -> Windows:
        return Windows.joined(
            windows.inside(self.value(rest).true)
            for windows, facts in self._cases(expr)
            if (rest := assuming(expr, *facts)) is not FALSE
        )

    def _cases(self, expr: Expr) -> Iterator[tuple[Windows, tuple[Expr, ...]]]:
        """Windows of each edge in `expr`, with what holds at the last such edge in each."""
        for edge in edges_in(expr):
            state = edge.args[0]
            if assuming(expr, ~edge) is TRUE or assuming(expr, edge, state) is FALSE:
                continue
            windows = self.ask(Knowledge._rises, state)
            if not windows.size:
                continue
            yield windows, (edge, state)
            for each in self._sinces:
                lasting = conjuncts(each.args[0])
                if each.args[1] is ~state:
                    carried = self.value(each).true.has(windows.ends - 1)
                    yield windows.chosen(carried), (edge, state, each.args[0])
                for broken in lasting if each is ~state else ():
                    others = self.value(all_of(*(other for other in lasting if other is not broken)))
                    yield windows.inside(others.true), (edge, state, ~broken)

    def _rises(self, state: Expr) -> Windows:
        return self.value(state).rises()


_NEVER_ASKED: tuple[Any, Any] = (None, None)
_GIVEN = (Knowledge._fact, Knowledge._range)
_OF_THE_CHANNELS = (Knowledge.observed, Knowledge._limits, Knowledge._range)


def _alike(new: object, old: object) -> bool:
    if isinstance(new, Truth) and isinstance(old, Truth):
        return new.same(old)
    if isinstance(new, Windows) and isinstance(old, Windows):
        return all(map(np.array_equal, new, old))
    if isinstance(new, Steps) and isinstance(old, Steps):
        return all(np.array_equal(*pair, equal_nan=True) for pair in zip(new, old, strict=True))
    return type(new) is tuple and new == old
