"""One chip has one value of each parameter: rules out the values that the capture contradicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from backlit.diagnosis.inference import Breach, Formulas, infer
from backlit.diagnosis.knowledge import Knowledge
from backlit.language.expr import Expr
from backlit.units import format_value

_PIECES = 32
_MOST_WORK = 40_000
"""Answers worked out, which unlike seconds is the same on every machine."""


@dataclass
class Narrowing:
    know: Knowledge
    formulas: Formulas
    conflict: Breach | None = None
    work: int = 0

    def run(self, parameters: Sequence[Expr]) -> list[Expr]:
        """Takes each in turn, and gives those that there was no time for."""
        for index, each in enumerate(parameters):
            if self.work > _MOST_WORK:
                return list(parameters[index:])
            low, high = self.know.limits(each)
            if -np.inf < low < high < np.inf:
                spaced = np.geomspace if 0 < 4 * low < high else np.linspace
                self._narrow(each, [float(cut) for cut in spaced(low, high, _PIECES + 1)])
            if self.conflict:
                break
        return []

    def _narrow(self, parameter: Expr, cuts: list[float]) -> None:
        """Shaves each end in turn, until neither gives."""
        reasons: list[tuple[Breach, float, float]] = []
        firm = 0
        while firm < 2 and len(cuts) > 2:
            shaved, reason = self._shave(parameter, cuts)
            if reason:
                reasons.append((reason, cuts[0], cuts[shaved]))
                cuts, firm = cuts[shaved:], 0
                self.know, broken = self._suppose(parameter, cuts[0], cuts[-1])
                if broken:
                    self.conflict = self._explained(parameter, [*reasons, (broken, cuts[0], cuts[-1])])
                    return
            cuts, firm = cuts[::-1], firm + 1

    def _shave(self, parameter: Expr, cuts: list[float]) -> tuple[int, Breach | None]:
        """How many pieces, from the first on, are ruled out together."""
        reason = self._suppose(parameter, cuts[0], cuts[1])[1]
        ruled_out, stands = 1, len(cuts) - 1
        while reason and stands - ruled_out > 1:
            middle = (ruled_out + stands) // 2
            if broken := self._suppose(parameter, cuts[0], cuts[middle])[1]:
                ruled_out, reason = middle, broken
            else:
                stands = middle
        return ruled_out, reason

    def _suppose(self, parameter: Expr, *ends: float) -> tuple[Knowledge, Breach | None]:
        trial = self.know.copy()
        trial.ranges[parameter] = min(ends), max(ends)
        found = infer(trial, self.formulas)
        self.work += trial.work - self.know.work
        return trial, found[0] if found else None

    def _explained(self, parameter: Expr, reasons: list[tuple[Breach, float, float]]) -> Breach:
        seen = self.know.seen
        unit = seen.sheet.unit_of(parameter.tag)
        cases = [
            f"from {format_value(min(ends), unit, 3)} to {format_value(max(ends), unit, 3)} "
            f"it breaks {each.id} at {format_value(seen.seconds(each.time), 's', 6)}"
            for each, *ends in sorted(reasons, key=lambda each: min(each[1:]))
        ]
        latest = max(each for each, _, _ in reasons)
        note = f"No one value of {parameter.tag} explains the capture: {'; '.join(cases)}."
        return latest._replace(inferred=True, note=note)
