"""What a proof is likely to need, so that the search can look at the rest only if it must."""

from backlit.language.expr import NOW, Expr
from backlit.system.shapes import variables
from backlit.system.system import System

Variables = frozenset[Expr]


class Surroundings:
    """The machines and ramps around a goal, from the nearest outwards."""

    def __init__(self, system: System, goal: Expr) -> None:
        self._system = system
        self._observers = observers = frozenset(system.observers.by_variable)
        inputs = frozenset(system.inputs)
        # The mode machine reads nearly everything, so nothing is near for being read by it.
        hub = frozenset(system.machines[system.model.mode_machine].variables) | inputs
        others = frozenset(system.reads) - hub
        self._named = named = self._behind(variables(goal), observers)
        watching = frozenset(own for own in others if system.reads[own] & inputs <= named)
        rings = [named | watching, self._behind(named, others), self._behind(named | watching, others)]
        self._rings = [self._whole_machines(ring) | hub for ring in sorted(rings, key=len)]
        self._telling = (self._behind(named, others) & others) | (named & inputs)
        self._inputs = inputs

    def is_near(self, lemma: Expr) -> bool:
        """It is about something that the goal names, or about no input at all."""
        named = self._behind(variables(lemma), self._observers)
        return named.isdisjoint(self._inputs) or not named.isdisjoint(self._telling - {NOW})

    def distant_sets(self) -> list[Variables]:
        """Ever smaller sets of variables to leave out."""
        foreign = {
            own: self._behind(frozenset([own]), self._observers) for own in self._observers - self._named
        }
        found = (
            frozenset(self._system.reads).union(
                own for own, read in foreign.items() if not read - self._observers <= ring
            )
            - ring
            for ring in self._rings
        )
        return list(dict.fromkeys(found))

    def _behind(self, roots: Variables, through: Variables) -> Variables:
        while (more := roots.union(*map(self._reads, roots & through))) != roots:
            roots = more
        return roots

    def _reads(self, own: Expr) -> Variables:
        observer = self._system.observers.by_variable.get(own)
        return variables(observer.update) if observer else self._system.reads[own]

    def _whole_machines(self, ring: Variables) -> Variables:
        return ring.union(*(machine.variables for machine in self._system.machines_in(ring).values()))
