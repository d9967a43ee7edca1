"""Which conditions hold in states that simulations have reached."""

from collections.abc import Iterable, Sequence

from backlit.language.expr import Expr
from backlit.simulation.explore import Sample
from backlit.simulation.program import Program


class Samples:
    """States that simulations have reached. A guess that one of them breaks is no invariant."""

    def __init__(self, program: Program, states: Sequence[Sample]) -> None:
        self._program, self._states = program, states
        self._everywhere = (1 << len(states)) - 1
        self._where: dict[Expr, int] = {}

    def __len__(self) -> int:
        return len(self._states)

    def reach(self, cube: Iterable[Expr]) -> bool:
        remaining = self._everywhere
        for condition in cube:
            remaining &= self.bits(condition)
        return bool(remaining)

    def bits(self, condition: Expr) -> int:
        if condition.op == "not":
            return self._everywhere ^ self.bits(condition.args[0])
        if condition not in self._where:
            test = self._program.reader(condition)
            self._add_constants()
            truths = ["1" if test(slots) else "0" for _, slots in self._states]
            self._where[condition] = int("0" + "".join(truths), 2)
        return self._where[condition]

    def _add_constants(self) -> None:
        """A condition may use one that no run did."""
        if self._states and len(self._states[0][1]) < self._program.size:
            chips = {id(chip): chip for chip, _ in self._states}
            fresh = {key: self._program.slots(chip) for key, chip in chips.items()}
            for chip, slots in self._states:
                slots += fresh[id(chip)][len(slots) :]
