"""A timed stimulus with its board: a vector before it has expectations."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from backlit.conformance import schema
from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError
from backlit.simulation.drives import Pulses
from backlit.simulation.scenario_file import FORMAT, quoted
from backlit.simulation.stimulus import Scenario, input_name
from backlit.units import decimal_text, exact

Drive = Fraction | Pulses | None
Pairs = tuple[tuple[str, Drive], ...]
Board = tuple[tuple[str, Fraction], ...]


@dataclass(frozen=True)
class Segment:
    """From one change of the inputs to the next."""

    start: Fraction
    end: Fraction
    changes: Pairs
    settles: bool
    about: str = ""
    """The requirement that it tests, where no rule that fires in it can say."""

    def __hash__(self) -> int:
        # Segments key the shared runs, and a fraction is slow to hash.
        return hash((self.end.numerator, self.end.denominator, *(pin for pin, _ in self.changes)))


@dataclass(frozen=True)
class Plan:
    id: str
    purpose: str
    board: Board
    segments: tuple[Segment, ...]

    @property
    def end(self) -> Fraction:
        return self.segments[-1].end

    def scenario(self) -> Scenario:
        return Scenario(self.id, [(each.start, dict(each.changes)) for each in self.segments], self.end)


def steps_of(plan: Plan) -> list[schema.Step]:
    def level(value: Fraction | None) -> float | Literal["z"]:
        return "z" if value is None else float(value)

    def written(drive: Drive) -> float | Literal["z"] | schema.PulseTrain:
        if not isinstance(drive, Pulses):
            return level(drive)
        period, width = float(drive.period), float(drive.width)
        return schema.PulseTrain(high=level(drive.high), low=level(drive.low), period=period, width=width)

    return [
        schema.Step(time=float(s.start), inputs={pin: written(d) for pin, d in s.changes}, settles=s.settles)
        for s in plan.segments
    ]


def plan_of(vector: schema.Vector, sheet: Datasheet) -> Plan:
    def level(pin: str, value: float | str) -> Fraction | None:
        if isinstance(value, str) and not sheet.pins[pin].may_be_open:
            raise BacklitError(f"{vector.id}: {pin} cannot be left at z")
        return None if isinstance(value, str) else exact(value)

    def change(typed: str, value: float | str | schema.PulseTrain) -> tuple[str, Drive]:
        pin = input_name(sheet, typed)
        if isinstance(value, schema.PulseTrain):
            return pin, Pulses(
                level(pin, value.high), level(pin, value.low), exact(value.period), exact(value.width)
            )
        return pin, level(pin, value)

    ends = [*(step.time for step in vector.stimulus[1:]), vector.end]
    segments = (
        Segment(
            exact(step.time), exact(end), tuple(change(*each) for each in step.inputs.items()), step.settles
        )
        for step, end in zip(vector.stimulus, ends, strict=True)
    )
    board = tuple((name, exact(value)) for name, value in vector.board.items())
    return Plan(vector.id, vector.purpose, board, tuple(segments))


def plan_text(plan: Plan, part: str, text: str) -> str:
    """The plan as a scenario file."""

    def level(value: Fraction | None) -> str:
        return quoted("z") if value is None else decimal_text(value)

    def written(drive: Drive) -> str:
        if not isinstance(drive, Pulses):
            return level(drive)
        timing = (
            f"frequency = {decimal_text(1 / drive.period)}, duty = {decimal_text(drive.width / drive.period)}"
        )
        return f"{{ high = {level(drive.high)}, low = {level(drive.low)}, {timing} }}"

    lines = [
        f"format = {FORMAT}",
        f"part = {quoted(part)}",
        f"text = {quoted(text)}",
        f"until = {decimal_text(plan.end)}",
    ]
    lines += ["", "[board]", *(f"{name} = {decimal_text(value)}" for name, value in plan.board)]
    for each in plan.segments:
        lines += ["", "[[step]]", f"time = {decimal_text(each.start)}"]
        lines += (f"{pin} = {written(drive)}" for pin, drive in each.changes)
    return "\n".join([*lines, ""])
