"""Says why each mode changed, down to the pin and the threshold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from backlit.language.expr import NOW, Expr, walk
from backlit.language.machine import Rule
from backlit.language.printing import comparison
from backlit.simulation.codegen import Slots
from backlit.simulation.program import Program
from backlit.simulation.run import Run, from_slot
from backlit.system.shapes import is_static
from backlit.units import format_value


@dataclass(frozen=True)
class ModeChange:
    time: float
    """Seconds."""
    machine: str
    mode: str
    cause: str
    requirement: str | None


class Narrator:
    def __init__(self, program: Program) -> None:
        self.system = system = program.system
        self._bound = system.bind
        self._reader: Callable[[Expr], Callable[[Slots], Any]] = cache(program.reader)
        self._evidence: dict[str, tuple[Fraction, list[str]]] = {}
        """When and why each machine last fired."""

    def changes(self, run: Run) -> list[ModeChange]:
        """What this instant did to each machine but the clocks. Modes that took no time are left out."""
        if run.time and not run.seen_by:
            return []
        model = self.system.model
        last: dict[str, Rule] = {}
        for name, rule in run.fired:
            if name not in model.clock_machines:
                then = run.copy()
                then.slots = run.seen_by[rule]
                self._evidence[name] = run.seconds, list(dict.fromkeys(self._why(rule.guard, True, then)))
                last.pop(name, None)
                last[name] = rule
        time = float(run.seconds) if last else 0.0
        found = [
            ModeChange(time, name, r.dest, self._cause(name, r), r.requirement) for name, r in last.items()
        ]
        if run.time == 0 and model.mode_machine not in last:
            found.append(ModeChange(0.0, model.mode_machine, run.mode, "Not powered.", None))
        return found

    def _cause(self, machine: str, rule: Rule) -> str:
        evidence = "; ".join(self._evidence[machine][1])
        return f"{rule.text.rstrip('.')}: {evidence}" if evidence else rule.text

    def _why(self, guard: Expr, truth: bool, run: Run) -> Iterator[str]:
        """The comparisons that give `guard` this truth."""
        model = self.system.model
        if is_static(self._bound(guard)):
            return
        match guard.op:
            case "not":
                yield from self._why(guard.args[0], not truth, run)
            case "if":
                branch = guard.args[1 if self._read(guard.args[0], run) else 2]
                yield from self._why(branch, truth, run)
            case "and" | "or":
                parts = [arg for arg in guard.args if self._read(arg, run) == truth]
                moved = {name for name, _ in run.fired}
                recent = [
                    arg for arg in parts if any(e.op == "state" and e.tag[0] in moved for e in walk(arg))
                ]
                direct = [arg for arg in parts if any(e.op in ("ge", "named") for e in walk(arg))]
                for arg in [*direct, *recent] or parts:
                    yield from self._why(arg, truth, run)
            case "pin" if guard.tag in model.definitions:
                yield from self._why(model.definitions[guard.tag].value, truth, run)
            case "named":
                yield from [guard.tag] * truth
            case "state" if guard.tag[0] in (model.mode_machine, *model.clock_machines):
                return
            case "state" if guard.tag[0] in self._evidence:
                time, reasons = self._evidence[guard.tag[0]]
                when = "" if time == run.seconds else f" at {format_value(time, 's', 7)}"
                yield from (reason + when for reason in reasons)
            case "state":
                # It has never moved, so the reason is what keeps it where it is.
                rules = (
                    r for r in model.machines[guard.tag[0]].rules() if r.source == run.modes[guard.tag[0]]
                )
                for atom in (each for rule in rules for each in walk(rule.guard) if each.op == "ge"):
                    yield from self._why(atom, self._read(atom, run), run)
            case "ge" if NOW not in walk(guard) or (truth and is_static(self._bound(guard.args[1]))):
                yield self._compared(guard, run)

    def _compared(self, atom: Expr, run: Run) -> str:
        left, sign, right = comparison(atom, self._read(atom, run))
        names = (each.tag for each in walk(atom) if each.op in ("pin", "param"))
        unit = "s" if NOW in walk(left) else next(map(self.system.sheet.unit_of, names), "")
        value, limit = (self._value(side, unit, run) for side in (left, right))
        threshold = limit if right.op == "const" else f"{right} ({limit})"
        if NOW in walk(left):
            return f"{threshold} has passed"
        return f"{left} reached {threshold}" if value == limit else f"{left} ({value}) {sign} {threshold}"

    def _value(self, side: Expr, unit: str, run: Run) -> str:
        return format_value(from_slot(self._read(side, run)), unit)

    def _read(self, expr: Expr, run: Run) -> Any:
        reader = self._reader(self._bound(expr))
        run.program.top_up(run.chip, [run.slots])
        return reader(run.slots)
