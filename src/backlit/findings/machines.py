"""Priorities that the datasheet does not give, and modes that some chip never reaches."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from backlit.datasheet.space import Values
from backlit.errors import Undecided
from backlit.findings.levels import values_of
from backlit.findings.results import Evidence, Finding
from backlit.kernel.relation import Schedule
from backlit.proof.settling import find_schedule
from backlit.proof.structure import competing_rules, unreachable_modes
from backlit.system.system import BoundRule, System


def check_machines(system: System, suspects: Sequence[Values]) -> list[Finding]:
    """`suspects` are chips on which two levels cross, which is what can cut a mode off."""
    if (schedule := find_schedule(system)) is None:
        raise Undecided("the machines are not shown to settle")
    return [*_priorities(system, schedule), *_unreachable(system, schedule, suspects)]


def _priorities(system: System, schedule: Schedule) -> Iterator[Finding]:
    sheet = system.sheet
    stated = {(name, weaker) for name, row in sheet.requirements.items() for weaker in row.outranks}
    open_pairs = [
        (first, second)
        for first, second in competing_rules(system, schedule)
        if (first.rule.requirement, second.rule.requirement) not in stated
    ]
    for machine, group in groupby(open_pairs, key=lambda pair: pair[0].machine):
        pairs = list(group)
        sections = (sheet.requirements[each.rule.requirement].section for pair in pairs for each in pair)
        is_modes = machine == system.model.mode_machine
        declared = all(first.rule.priority != second.rule.priority for first, second in pairs)
        yield Finding(
            sheet.part,
            f"priority-{machine.replace('_', '-')}",
            "model",
            "behaviour" if not declared else "design" if is_modes else "editorial",
            f"{'Changes of mode' if is_modes else f'Rules of the {machine} logic'} can fall due together, "
            "and the datasheet gives no priority.",
            sheet.cite(", ".join(sorted(set(", ".join(sections).split(", "))))),
            "The priorities in the evidence." if declared else "The order in which the rules are written.",
            "Do not rely on which one wins.",
            [Evidence("model", _contest(*pair), f"model/priority/{machine}") for pair in pairs],
            recorded=False,
        )


def _contest(winner: BoundRule, loser: BoundRule) -> str:
    first, second = winner.rule, loser.rule
    return f"In {first.source}, {first.name} (to {first.dest}) wins over {second.name} (to {second.dest})."


def _unreachable(system: System, schedule: Schedule, suspects: Sequence[Values]) -> Iterator[Finding]:
    sheet, space = system.sheet, system.space
    typical = space.corner()
    chips = [typical, *suspects, space.corner("min"), space.corner("max")]
    chips = [chip for index, chip in enumerate(chips) if chip not in chips[:index]]
    reported = set()
    for chip, modes in zip(chips, unreachable_modes(system, schedule, chips), strict=True):
        for mode in (each for each in modes if each not in reported):
            reported.add(mode)
            unusual = [
                n
                for n, row in sheet.quantities.items()
                if chip.get(n) != typical.get(n) and row.equals is None
            ]
            ways_in = (
                b.rule for b in system.machines[system.model.mode_machine].rules if b.rule.dest == mode
            )
            sections = dict.fromkeys(sheet.requirements[rule.requirement].section for rule in ways_in)
            text = f"On {'this' if unusual else 'a typical'} chip only forcing a pin can lead to {mode}."
            yield Finding(
                sheet.part,
                f"unreachable-{mode.replace('_', '-')}",
                "model",
                "behaviour",
                f"A chip within the limits can never reach the mode {mode}.",
                sheet.cite(", ".join(sections)) if sections else sheet.document,
                "Such chips exist.",
                "Drive the pin from outside, or screen for it.",
                [Evidence("model", text, f"model/unreachable/{mode}", values_of(unusual, chip, sheet))],
                recorded=False,
            )
