"""Which conditions hold in states that simulations have reached."""

from collections.abc import Iterable, Sequence

from backlit.datasheet.space import Values
from backlit.language.expr import Expr
from backlit.simulation.codegen import Slots
from backlit.simulation.explore import Sample
from backlit.simulation.program import Program


class Samples:
    """States that simulations have reached. A guess that one of them breaks is no invariant."""

    def __init__(self, program: Program, states: Sequence[Sample]) -> None:
        self._program, self._states = program, states
        self._everywhere = (1 << len(states)) - 1
        self._where: dict[Expr, int] = {}
        self._by_chip: dict[int, tuple[Values, list[Slots]]] = {}
        for chip, slots in states:
            self._by_chip.setdefault(id(chip), (chip, []))[1].append(slots)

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
            for chip, states in self._by_chip.values():
                if len(states[0]) < self._program.size:
                    self._program.top_up(chip, states)
            truths = ["1" if test(slots) else "0" for _, slots in self._states]
            self._where[condition] = int("0" + "".join(truths), 2)
        return self._where[condition]
