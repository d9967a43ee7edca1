"""Whether each requirement's own properties catch the faults behind it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from backlit.datasheet.sheet import Datasheet
from backlit.mutation.mutant import Mutant
from backlit.mutation.results import SURVIVES, Earning, Outcome, is_stray

EARNED, NOT_EARNED, NOT_SHOWN, NO_MUTANT = "earned", "not earned", "not shown", "no mutant"


def earnings(sheet: Datasheet, possible: Sequence[Mutant], outcomes: Sequence[Outcome]) -> Iterator[Earning]:
    behind = Counter(id for each in possible for id in each.requirements)
    for id, row in sheet.requirements.items():
        if row.status == "proved" or behind[id]:
            tried = [each for each in outcomes if id in each.requirements]
            covered = sum(id in each.covered for each in tried)
            shared = sum(bool(each.covered) for each in tried) - covered
            stray = tuple(each.id for each in tried if is_stray(each))
            surviving = tuple(each.id for each in tried if each.verdict == SURVIVES)
            verdict = (
                NOT_EARNED
                if stray or surviving
                else EARNED
                if covered
                else NOT_SHOWN
                if behind[id]
                else NO_MUTANT
            )
            yield Earning(
                sheet.part, id, row.status, behind[id], len(tried), covered, shared, stray, surviving, verdict
            )
