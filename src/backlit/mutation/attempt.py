"""What is tried on one mutant, the cheapest first. Each step runs in a process of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from backlit.language.properties import Property
from backlit.mutation.corpus import Corpus
from backlit.mutation.hunt import Findings, Hunt
from backlit.mutation.ledger import Hint, trace_of
from backlit.mutation.mutant import Mutant
from backlit.mutation.plain import simplified, told
from backlit.mutation.shadow import Difference
from backlit.mutation.watching import Breach, Watch
from backlit.parts import Part
from backlit.proof.evidence import distrusting
from backlit.proof.soundness import SETTLES
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.trace import Trace

_FIRST_EVENTS = 1000
_SHARED_EVENTS = 300
"""For the other requirements behind a fault, once it has broken a property of one."""
_DEEP_EVENTS = 5000


@dataclass(frozen=True)
class Telling:
    """A difference, as it is reported."""

    text: str
    scenario: str


def covered(part: Part, mutant: Mutant, findings: Findings) -> tuple[str, ...]:
    """Of a model that does not settle, no property is proved."""
    if SETTLES in findings.breaches:
        return mutant.requirements
    covers = {id for name in findings.breaches for id in part.properties[name].requirements}
    return tuple(id for id in mutant.requirements if id in covers)


def is_settled(part: Part, mutant: Mutant, findings: Findings) -> bool:
    return bool(covered(part, mutant, findings) or (findings.breaches and not mutant.requirements))


class Attempt:
    def __init__(self, corpora: Sequence[Corpus], mutant: Mutant, findings: Findings, seed: int) -> None:
        self.part, self.mutant, self.findings = corpora[0].part, mutant, findings
        self.faulty = mutant.plant(self.part)
        every = [Hunt(n, corpus, self.faulty, findings, seed) for n, corpus in enumerate(corpora)]
        self.hunts = {each.board: each for each in every if not each.change.is_none}

    def recall(self, hints: Sequence[Hint]) -> Findings:
        """Replay the runs that were saved."""
        for each in hints:
            with distrusting():
                hunt = self.hunts[each.board]
                traces = tuple(trace_of(run, hunt.corpus.system) for run in each.runs)
                if each.property:
                    watch = Watch(hunt.system, [p for p in hunt.corpus.stated if p.id == each.property])
                    hunt.confirm(Breach(each.property, each.board, traces), watch)
                else:
                    self.findings.difference = hunt.difference_in(traces[0]) or self.findings.difference
        return self.findings

    def first_look(self, runs: Sequence[Trace] = ()) -> Findings:
        """`runs` are on the board without optional components."""
        self._search(self.covers, _FIRST_EVENTS // 4, self.is_settled, runs)
        self._search(self.covers, _FIRST_EVENTS, self.is_settled)
        return self._concluded()

    def deep_look(self) -> Findings:
        """The properties of other requirements are watched last, and only if a pin differs."""
        self._search(self.covers, _DEEP_EVENTS, self.is_settled)
        if self.findings.difference:
            self._search(lambda _: True, _DEEP_EVENTS // 3, lambda: bool(self.findings.breaches))
        return self._concluded()

    def _search(
        self,
        wanted: Callable[[Property], bool],
        events: int,
        done: Callable[[], bool],
        runs: Sequence[Trace] = (),
    ) -> None:
        """A board on which the fault is the same as on one before gets less of the time."""
        seen = []
        for hunt in self.hunts.values():
            if not done():
                share = events // 3 if hunt.change.exprs in seen else events
                hunt.search(hunt.watchable(wanted), share, done, self._known_runs(hunt, runs))
            seen.append(hunt.change.exprs)

    def tell(self) -> tuple[Difference, Telling] | None:
        """None unless a replay shows the difference."""
        seen = self.findings.difference
        assert seen
        hunt = self.hunts[seen.board]
        if not (replayed := hunt.difference_in(seen.trace)):
            return None
        plain, system = simplified(hunt, replayed), hunt.corpus.system
        scenario = scenario_text(system, plain.trace, f"With {self.mutant.id}, {plain.text}.")
        return plain, Telling(told(system, plain, self.part.datasheet), scenario)

    def _concluded(self) -> Findings:
        for hunt in self.hunts.values():
            if self.is_settled() and not self._is_whole():
                properties = hunt.watchable(self.covers)
                if any(self._is_missing(each) for each in properties):
                    hunt.search(properties, _SHARED_EVENTS, self._is_whole)
        return self.findings

    def _known_runs(self, hunt: Hunt, runs: Sequence[Trace] = ()) -> list[Trace]:
        seen = self.findings.difference
        known = [seen.trace] if seen and seen.board == hunt.board else []
        known += [each.traces[0] for each in self.findings.breaches.values() if each.board == hunt.board][:1]
        return [*known, *(runs if hunt.board == 0 else ())]

    def covers(self, stated: Property) -> bool:
        return not set(self.mutant.requirements).isdisjoint(stated.requirements)

    def _is_missing(self, stated: Property) -> bool:
        missing = set(self.mutant.requirements).difference(covered(self.part, self.mutant, self.findings))
        return not missing.isdisjoint(stated.requirements)

    def is_settled(self) -> bool:
        return is_settled(self.part, self.mutant, self.findings)

    def _is_whole(self) -> bool:
        return covered(self.part, self.mutant, self.findings) == self.mutant.requirements
