"""Which requirements stand behind a part of the model."""

from collections.abc import Collection, Iterable

from backlit.language.expr import Expr, leaf_names
from backlit.language.machine import Rule
from backlit.language.properties import Independence, Invariant
from backlit.parts import Part


class Blame:
    def __init__(self, part: Part) -> None:
        self._part, self._sheet = part, part.datasheet
        self._uses = {
            id: set(row.uses) for id, row in self._sheet.requirements.items() if row.status != "not modelled"
        }

    def of_quantity(self, name: str, rules: Iterable[Rule] = ()) -> tuple[str, ...]:
        """Those whose `uses` names it. Where `rules` read it, the ones that those belong to come first."""
        own, named = self.of_rules(rules), self._naming([name])
        both = tuple(each for each in own if each in named)
        return both or tuple(dict.fromkeys([*own, *(named or self._naming(self._related(name)))]))

    def of_rules(self, rules: Iterable[Rule]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(rule.requirement for rule in rules))

    def of_pin(self, pin: str, *around: Expr) -> tuple[str, ...]:
        """Those that name the pin, or the quantities in the first of `around` that has any.

        Failing both, it is those of the properties that speak of the pin.
        """
        named = ([id for name in leaf_names("param", e) for id in self.of_quantity(name)] for e in around)
        found = [*next(filter(None, named), []), *self._naming([pin])]
        return tuple(dict.fromkeys(found or self._watching(pin)))

    def _naming(self, names: Collection[str]) -> list[str]:
        return [id for id, uses in self._uses.items() if uses.intersection(names)]

    def _related(self, name: str) -> set[str]:
        """The formulas and tied rows that it is part of, and what it is made of itself."""
        made_of = {each: f.expr for each, f in self._sheet.formulas.items()}
        made_of |= {each: q.equals for each, q in self._sheet.parameters.items() if q.equals is not None}
        users = {each for each, expr in made_of.items() if name in leaf_names("param", expr)}
        return users.union(leaf_names("param", self._sheet.meaning(name)))

    def _watching(self, pin: str) -> list[str]:
        found: list[str] = []
        for each in self._part.properties.values():
            stated = [each.conclusion] if isinstance(each, Invariant) else []
            stated += each.outputs if isinstance(each, Independence) else ()
            if not each.hazard and pin in leaf_names("pin", *stated):
                found += each.requirements
        return found
