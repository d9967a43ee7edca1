"""Generates, from the machines, code that settles an instant as `transitions`' own dispatch would.

A round looks only at the machines whose guards read something that has changed, and at the rules of the state
that each is in.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from backlit.language.expr import Expr
from backlit.simulation.codegen import Compiler, define
from backlit.system.shapes import variables
from backlit.system.system import BoundMachine, Ramp, System

MOST_ROUNDS = 24

EVERYTHING = -1
"""As a set of machines, in which each has a bit. Bit 0 stands for the limits of the ramps."""


class Stepper:
    def __init__(
        self, compiler: Compiler, system: System, machines: Sequence[BoundMachine], ramps: Sequence[Ramp]
    ) -> None:
        self._compiler, self._system, self._machines, self._ramps = compiler, system, machines, ramps
        self.firings = [(m.machine.label, bound.rule) for m in machines for bound in m.rules]
        self.timed = self._readers([*system.moving, *system.observers.by_variable]) & ~1
        """The machines that time alone can wake."""
        self.settle: Callable[..., bool] = define("s, states, wake, firings, fired, seen, note", self._body())
        """False if the machines keep firing. `note`, if given, is called with the slots in every round."""

    def _readers(self, changed: Iterable[Expr]) -> int:
        moved, limits = set(changed), False
        for ramp in self._ramps:
            if moved & variables(ramp.limited):
                moved.add(ramp.level)
                limits = True
        bits = (2 << index for index, m in enumerate(self._machines) if moved & variables(m.enabled))
        return sum(bits) + limits

    def _body(self) -> list[str]:
        limits, _ = self._compiler.code([], [(ramp.level, ramp.limited) for ramp in self._ramps])
        chosen = " = ".join(f"r{index}" for index in range(len(self._machines)))
        lines = [
            "if wake & 1:",
            *_indented([*limits, "pass"]),
            "if note: note(s)",
            f"{chosen or 'r'} = woken = 0",
        ]
        writes: list[str] = []
        for index, machine in enumerate(self._machines):
            lines += [f"if wake & {2 << index}:", *_indented([*self._choice(index, machine), "pass"])]
            writes += [f"if r{index}:", *_indented([*self._writes(index, machine), "pass"])]
        # Written only now, so that every machine of a round reads the same old values.
        lines += ["if not woken: return True", *writes, "wake = woken"]
        return [f"for _ in range({MOST_ROUNDS}):", *_indented(lines), "return False"]

    def _choice(self, index: int, machine: BoundMachine) -> Iterator[str]:
        """Leaves the number of the rule that fires, and the values that it is to write."""
        bind, code, keyword = self._system.bind, self._compiler.code, "if"
        first = sum(len(each.rules) for each in self._machines[:index])
        for state, flag in machine.states.items():
            rules = [(n, bound) for n, bound in enumerate(machine.rules) if bound.rule.source == state]
            if not rules:
                continue
            yield f"{keyword} {code([flag])[1][0]}:"
            keyword = "elif"
            for depth, (number, bound) in enumerate(rules, 1):
                before, (guard,) = code([bind(bound.rule.guard)])
                actions, values = code([value for _, value in bound.writes])
                actions += [f"w{index}_{n} = {value}" for n, value in enumerate(values)]
                flags = (machine.states[each] for each in {state, bound.rule.dest})
                changed = [*(own for each in flags for own in variables(each)), *dict(bound.writes)]
                actions += [
                    f"r{index} = {number + 1}",
                    f"woken |= {self._readers(changed) | 2 << index}",
                    f"fired.append(firings[{first + number}])",
                ]
                if machine.machine.label not in self._system.model.clock_machines:
                    actions.append(f"seen[firings[{first + number}][1]] = s.copy()")
                block = [*before, f"if {guard}:", *_indented(actions), *["else:"] * (depth < len(rules))]
                yield from _indented(block, depth)

    def _writes(self, index: int, machine: BoundMachine) -> Iterator[str]:
        slot, first = self._compiler.slot, sum(len(each.rules) for each in self._machines[:index])
        for number, bound in enumerate(machine.rules):
            flags = {machine.states[bound.rule.source]: False, machine.states[bound.rule.dest]: True}
            yield f"{'el' * bool(number)}if r{index} == {number + 1}:"
            yield f" states[{index}] = firings[{first + number}][1].dest"
            yield from (f" s[{slot(own)}] = w{index}_{n}" for n, (own, _) in enumerate(bound.writes))
            yield from (f" s[{slot(own)}] = {truth}" for own, truth in flags.items() if own.op == "var")


def timer_wait(compiler: Compiler, timers: Iterable[tuple[Expr, Expr, int]]) -> Callable[..., int | None]:
    """A function for the ticks until the first timer runs out.

    Each is a condition under which it matters, the gap in its comparison, and what a tick adds to that.
    """
    lines = ["least = None"]
    tests: list[Callable[..., bool]] = []
    for matters, gap, step in timers:
        before, (value,) = compiler.code([gap])
        ticks = f"-(gap // {step})" if step > 0 else f"gap // {-step} + 1"
        # The condition is long, and few timers are running, so it is tested last.
        lines += [
            *before,
            f"if (gap := {value}) {'<' if step > 0 else '>='} 0:",
            f" ticks = {ticks}",
            f" if (least is None or ticks < least) and tests[{len(tests)}](s): least = ticks",
        ]
        tests.append(compiler.test(matters))
    return partial(define("tests, s", [*lines, "return least"]), tests)


def flow(compiler: Compiler, now: int, per_tick: int, ramps: Sequence[Ramp]) -> Callable[..., None]:
    """A function that lets so many ticks pass, with the ramps at these rates."""
    slots = [(compiler.slot(ramp.level), compiler.slot(ramp.free)) for ramp in ramps]
    lines = [f"s[{now}] += ticks * {per_tick}"]
    lines += [f"s[{free}] = s[{level}] + rates[{n}] * ticks" for n, (level, free) in enumerate(slots)]
    lines += compiler.code([], [(ramp.level, ramp.limited) for ramp in ramps])[0]
    lines += ["if arrive:", *(f" s[{free}] = s[{level}]" for level, free in slots), " pass"]
    return define("s, ticks, rates, arrive", lines)


def _indented(lines: Iterable[str], depth: int = 1) -> list[str]:
    return [" " * depth + line for line in lines]
