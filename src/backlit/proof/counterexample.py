"""Replays a refuting run through `transitions`, and describes it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from backlit.language.expr import Expr, walk
from backlit.proof.results import Counterexample, Moment
from backlit.simulation.narration import Narrator
from backlit.simulation.pairs import PairGoal, PairJudge, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.run import Run
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.trace import Trace
from backlit.system.system import System
from backlit.units import format_value

_LAST_EDGES = 4
_MOST_MOMENTS = 24
_MOST_TYPICAL = 4


def confirm(
    system: System, trace: Trace, violation: Expr, stated: Expr, title: str, reference: bool = True
) -> Counterexample | None:
    """None unless the machines really reach the bound `violation`. `stated` is the property as written."""
    program = Program(system, [violation])
    log = _Log(program, trace)
    for run in trace.replay(program, reference=reference):
        log.note(run)
        if run.goals[0]:
            pins = [each.tag for each in walk(stated) if each.op == "pin"]
            timeline = [
                *log.moments(),
                log.moment(run, f"violated, with {_levels(run, pins)}".removesuffix(", with ")),
            ]
            scenario = scenario_text(system, trace.until(run.time), title)
            return Counterexample(float(run.seconds), timeline, _values(run, [stated]), [scenario])
    return None


def confirm_pair(system: System, pair: PairTrace, goal: PairGoal, title: str) -> Counterexample | None:
    program = Program(system, goal.watched)
    judge, log = PairJudge(program, goal), _Log(program, pair.first)
    for first, second in pair.replay(program, reference=True):
        log.note(first)
        if judge.violated(first, second):
            shown = [goal.ignored, *(name for name, bound in system.signals.items() if bound in goal.outputs)]
            ending = [
                log.moment(first, f"this run has {_levels(first, shown)}"),
                log.moment(second, f"the other has {_levels(second, shown)}"),
            ]
            scenarios = [scenario_text(system, trace, title) for trace in (pair.first, pair.second)]
            return Counterexample(
                float(first.seconds), [*log.moments(), *ending], _values(first, []), scenarios
            )
    return None


class _Log:
    def __init__(self, program: Program, trace: Trace) -> None:
        self._system, self._narrator, self._rows = program.system, Narrator(program), dict(trace.rows)
        self._outputs = {
            name: False for name, pin in self._system.sheet.pins_with("logic").items() if pin.drawn
        }
        self._entries: list[tuple[Moment, bool]] = []
        """Each with whether it is only a gate edge."""

    def moment(self, run: Run, text: str) -> Moment:
        return Moment(float(run.seconds), run.mode, text)

    def note(self, run: Run) -> None:
        system = self._system
        inputs = [
            _level(system, pin, level)
            for pin, level in self._rows.get(run.time, {}).items()
            if run.time or level != system.sheet.pins[pin].default
        ]
        if run.time == 0:
            inputs.append("other inputs at their defaults" if inputs else "inputs at their defaults")
        causes = [c.cause for c in self._narrator.changes(run) if c.machine == system.model.mode_machine]
        values = dict(zip(system.signals, run.program.read_signals(run.slots), strict=True))
        edges = [
            f"{pin} {'rises' if values[pin] else 'falls'}"
            for pin, was in self._outputs.items()
            if values[pin] != was
        ]
        self._outputs = {pin: values[pin] for pin in self._outputs}
        if inputs or causes or edges:
            text = "; ".join(filter(None, [", ".join(inputs), *causes, ", ".join(edges)]))
            self._entries.append((self.moment(run, text), not (inputs or causes)))

    def moments(self) -> Iterator[Moment]:
        recent = len(self._entries) - _LAST_EDGES
        kept = [
            moment for index, (moment, routine) in enumerate(self._entries) if index >= recent or not routine
        ]
        if len(kept) > _MOST_MOMENTS:
            gap = kept[_MOST_MOMENTS // 2 : -_MOST_MOMENTS // 2]
            kept[_MOST_MOMENTS // 2 : -_MOST_MOMENTS // 2] = [
                Moment(gap[0].time, gap[0].mode, f"({len(gap)} more changes)")
            ]
        return iter(kept)


def _level(system: System, pin: str, level: Fraction | None) -> str:
    if level is None:
        return f"{pin} released"
    role, unit = system.sheet.pins[pin].role, system.sheet.pins[pin].unit
    return f"{pin} = {format_value(level, '' if role == 'logic' else unit, 7)}"


def _levels(run: Run, pins: Sequence[str]) -> str:
    signals = run.signals()
    return ", ".join(_level(run.program.system, pin, signals[pin]) for pin in pins)


def _values(run: Run, stated: Sequence[Expr]) -> dict[str, str]:
    """Those that are not typical, or failing that, a few that the last rules and the property name."""
    quantities = run.program.system.sheet.quantities
    typical = run.program.system.space.corner()
    names = [
        name for name, q in quantities.items() if run.chip.get(name) != typical.get(name) and q.equals is None
    ]
    named = walk(*(rule.guard for _, rule in run.fired), *stated)
    names = (
        names or [each.tag for each in named if each.op == "param" and each.tag in run.chip][:_MOST_TYPICAL]
    )
    chosen = (quantities[name] for name in names)
    return {q.name: f"{format_value(run.chip[q.name], q.unit, 7)} (range {q.range_text()})" for q in chosen}
