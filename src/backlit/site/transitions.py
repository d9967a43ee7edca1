"""The rules of each machine, as rows: one for a rule, however many states it leaves."""

from collections.abc import Iterator
from dataclasses import dataclass

from backlit.language.expr import Expr
from backlit.language.machine import Rule
from backlit.site.naming import anchor
from backlit.site.wording import Phrase, action_words, condition_words, in_force
from backlit.system.system import System


@dataclass(frozen=True)
class Transition:
    machine: str
    number: int
    name: str
    text: str
    requirement: str
    sources: tuple[str, ...]
    dest: str
    guard: Phrase
    actions: list[str]
    yields_to: list[int]
    """The numbers of those that leave one of the same states, and win if both can fire."""

    @property
    def id(self) -> str:
        return anchor("rule", self.machine, str(self.number))


def transitions_of(system: System, machine: str) -> list[Transition]:
    """Those that the readings in force leave, in the order of the first state that each leaves."""
    grouped: dict[tuple[str, str, str, str, int, Expr, object], list[Rule]] = {}
    for rule in (bound.rule for bound in system.machines[machine].rules):
        key = (
            rule.name,
            rule.text,
            rule.requirement,
            rule.dest,
            rule.priority,
            rule.guard,
            tuple(rule.actions),
        )
        grouped.setdefault(key, []).append(rule)
    groups = list(grouped.values())

    def stronger(own: list[Rule]) -> Iterator[int]:
        sources = {rule.source for rule in own}
        for number, others in enumerate(groups, 1):
            if any(other.source in sources and other.priority > own[0].priority for other in others):
                yield number

    return [
        Transition(
            machine,
            number,
            own[0].name,
            own[0].text,
            own[0].requirement,
            tuple(rule.source for rule in own),
            own[0].dest,
            condition_words(in_force(own[0].guard, system)),
            [action_words(each.target, in_force(each.value, system)) for each in own[0].actions],
            list(stronger(own)),
        )
        for number, own in enumerate(groups, 1)
    ]
