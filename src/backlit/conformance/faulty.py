"""Chips with one parameter outside its limits, which the vectors ought to fail."""

from fractions import Fraction

from backlit.conformance.judge import judge
from backlit.conformance.plans import Board, Plan
from backlit.conformance.rig import Rig, Rigs
from backlit.conformance.schema import Expectation
from backlit.datasheet.sheet import Quantity
from backlit.datasheet.space import Values
from backlit.simulation.run import Unsettled


def beyond_limits(row: Quantity) -> dict[str, Fraction]:
    """Values outside the limits, by half their span or a tenth of the typical value. A count moves by 1."""
    if row.low is None or row.high is None or row.nominal is None:
        return {}
    step = Fraction(1) if row.name.startswith("N_") else max((row.high - row.low) / 2, abs(row.nominal) / 10)
    sides = {"low": row.low / 2 if 0 <= row.low <= step else row.low - step, "high": row.high + step}
    return {side: value for side, value in sides.items() if not row.low <= value <= row.high}


class OutOfLimits:
    """The other parameters are typical, or at one of the two extremes.

    On a typical chip their slack can hide the fault: no stimulus can tell a hysteresis that is too small from
    a threshold that is a little higher.
    """

    def __init__(self, sound: Rigs, name: str, value: Fraction) -> None:
        self._sound, self._name, self._value = sound, name, value
        row = sound.part.datasheet.parameters[name]
        # A value that has no tolerance may be folded into the model.
        self._rigs = Rigs(sound.part, sound.readings, {name: value}) if row.low == row.high else sound
        self._chips: dict[Board, list[Values]] = {}

    def _on(self, board: Board) -> tuple[Rig, list[Values]]:
        if board not in self._chips:
            rig = self._sound[board]
            self._chips[board] = [self._moved(rig, chip) for chip in rig.chips[:3]]
        return self._rigs[board], self._chips[board]

    def fails(self, plan: Plan, expected: list[Expectation]) -> bool:
        rig, chips = self._on(plan.board)
        try:
            return any(judge(rig.system.sheet, expected, rig.respond(plan, chip)) for chip in chips)
        except Unsettled:
            return True

    def _moved(self, rig: Rig, chip: Values) -> Values:
        """A level that is tied to this one by a hysteresis keeps its distance."""
        tied = (
            tie.members for tie in rig.system.space.ties if tie.expr.op == "sub" and self._name in tie.members
        )
        moved = {self._name, *(name for members in tied for name in members)}
        return chip | {name: chip[name] + self._value - chip[self._name] for name in moved}
