"""The faults that can be planted in a model."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError
from backlit.language.expr import Expr, Substitution, leaf_names, maximum, minimum
from backlit.language.names import parameter
from backlit.mutation import rule_faults
from backlit.mutation.blame import Blame
from backlit.mutation.boards import boards, middle
from backlit.mutation.editing import with_quantity
from backlit.mutation.mutant import Mutant
from backlit.mutation.sites import Site, sites
from backlit.mutation.value_faults import Fault, faults
from backlit.parts import Part
from backlit.system.system import System
from backlit.units import format_value

__all__ = ["Mutant", "mutants"]


def mutants(part: Part) -> list[Mutant]:
    systems, blame = [System(part.model, space) for space in boards(part)], Blame(part)
    system = systems[0]
    found = [each for name in system.machines for each in rule_faults.in_machine(system, name)]
    found += rule_faults.limits(system, blame)
    found += _numbered([each for site in sites(system) for each in _at(site, systems, blame)])
    return [*found, *_board_values(systems[-1], part.datasheet, blame)]


def _at(site: Site, systems: Sequence[System], blame: Blame) -> Iterator[Mutant]:
    """Those that change the site on some board, in a way that none before has."""
    sound = _meanings(site.exprs, systems)
    seen = {sound}
    for fault in faults(site, systems[0].model, systems[-1].space):
        change = Substitution({fault.old: fault.new})
        meanings = _meanings([*map(change, site.exprs)], systems)
        is_usable = all(new is not None or old is None for old, new in zip(sound, meanings, strict=True))
        if is_usable and meanings not in seen:
            seen.add(meanings)
            far = fault.beyond_limits
            yield Mutant(
                f"{site.id}/{fault.suffix}",
                fault.kind,
                f"in {site.text}, {fault.text}",
                partial(site.changed, change),
                near=frozenset(bound.label for bound in site.rules_with(fault.old)),
                requirements=_behind(site, fault, blame),
                beyond_limits=None if far is None else partial(site.changed, Substitution({fault.old: far})),
            )


def _meanings(exprs: Sequence[Expr], systems: Sequence[System]) -> tuple[tuple[Expr, ...] | None, ...]:
    """On each board; None on one that lacks a component that they name."""

    def bound(system: System) -> tuple[Expr, ...] | None:
        try:
            return tuple(map(system.bind, exprs))
        except BacklitError:
            return None

    return tuple(map(bound, systems))


def _behind(site: Site, fault: Fault, blame: Blame) -> tuple[str, ...]:
    rules = [bound.rule for bound in site.rules_with(fault.old)]
    if fault.old.op == "param" and (named := blame.of_quantity(fault.old.tag, rules)):
        return named
    if site.pin:
        return blame.of_pin(site.pin, fault.about, *site.exprs)
    named = tuple(id for name in leaf_names("param", fault.about) for id in blame.of_quantity(name))
    return tuple(dict.fromkeys([*blame.of_rules(rules), *named]))


def _numbered(found: list[Mutant]) -> Iterator[Mutant]:
    alike, seen = Counter(each.id for each in found), Counter[str]()
    for each in found:
        seen[each.id] += 1
        yield replace(each, id=f"{each.id}-{seen[each.id]}") if alike[each.id] > 1 else each


def _board_values(system: System, bare: Datasheet, blame: Blame) -> Iterator[Mutant]:
    """The default board is spared where it can be. The example is not, as it is what `make prove` fits."""
    sheet = system.sheet
    used = system.quantities_behind([*system.state, *system.signals.values()])
    for name, row in sheet.board.items():
        if row.low is None or row.high is None or row.low == row.high or name not in used:
            continue
        under, over = middle(row.low, row.nominal), middle(row.nominal, row.high)
        cap, floor = (under, over) if bare.board[name].nominal is None else (over, under)
        for suffix, word, limit, value in (
            ("capped", "over", minimum, cap),
            ("floored", "under", maximum, floor),
        ):
            if value in (row.low, row.high):
                value = middle(row.low, row.high)
            yield Mutant(
                f"{name}/{suffix}",
                "board value",
                f"{name} has no further effect {word} {format_value(value, row.unit)}",
                partial(with_quantity, system.model, sheet, name, limit(parameter(name), value)),
                requirements=blame.of_quantity(name),
            )
