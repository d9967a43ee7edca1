"""A machine's state diagram, as the shapes that `templates/diagram.svg` draws."""

from collections.abc import Sequence
from dataclasses import dataclass

from backlit.site.layout import LEFT, LINE, Box, Layout, Point, Wire
from backlit.site.naming import spaced
from backlit.site.statechart import Span, chart
from backlit.site.transitions import Transition

STATE_FONT, LABEL_FONT = 14, 12
_LONGEST_NAME = 28
_CORNER, _HEAD = 6, 8


@dataclass(frozen=True)
class Label:
    transition: Transition
    text: str
    x: float
    y: float
    align: str


@dataclass(frozen=True)
class Line:
    path: str
    head: str
    dots: list[Point]
    """Where it leaves a frame, and where its branches join."""
    labels: list[Label]


@dataclass(frozen=True)
class State:
    name: str
    text: str
    box: Box


@dataclass(frozen=True)
class Diagram:
    bounds: Box
    states: list[State]
    frames: list[Box]
    """The outermost first."""
    lines: list[Line]


def draw(states: Sequence[str], transitions: Sequence[Transition]) -> Diagram:
    names = [_shortened(spaced(each)) for each in states]
    labels = [_shortened(each.name) for each in transitions]
    plan = chart(states, transitions)
    layout = Layout(
        plan,
        [_width(name) * STATE_FONT for name in names],
        [_width(f"{t.number}  {text}") * LABEL_FONT for t, text in zip(transitions, labels, strict=True)],
    )

    def line(wire: Wire) -> Line:
        (x, y), align = wire.label, "end" if wire.side == LEFT else "start"
        own = [
            Label(transitions[move], labels[move], x, y + row * LINE, align)
            for row, move in enumerate(wire.arrow.moves)
        ]
        path, joints = _path(wire)
        sources = zip(sorted(wire.starts, key=lambda start: start[1]), wire.arrow.sources, strict=True)
        return Line(path, _head(wire), [*joints, *(at for at, source in sources if source.is_frame)], own)

    return Diagram(
        layout.bounds,
        [State(state, names[n], layout.box(Span(n, n))) for n, state in enumerate(states)],
        [layout.box(frame) for frame in reversed(plan.frames)],
        [line(wire) for wire in layout.wires],
    )


def _path(wire: Wire) -> tuple[str, list[Point]]:
    """The SVG path, and where branches join it."""
    if wire.lane is None:
        return "M{:g} {:g}L{:g} {:g}".format(*wire.starts[0], *wire.end), []
    (x1, top), *middle, (x2, bottom) = sorted([*wire.starts, wire.end], key=lambda point: point[1])
    lane, bend = wire.lane, wire.lane - wire.side * _CORNER
    path = (
        f"M{x1:g} {top:g}H{bend:g}Q{lane:g} {top:g} {lane:g} {top + _CORNER:g}"
        f"V{bottom - _CORNER:g}Q{lane:g} {bottom:g} {bend:g} {bottom:g}H{x2:g}"
    )
    return path + "".join(f"M{x:g} {y:g}H{lane:g}" for x, y in middle), [(lane, y) for _, y in middle]


def _head(wire: Wire) -> str:
    (x, y), back = wire.end, wire.side * _HEAD
    if wire.is_straight:
        return f"M{x:g} {y:g}l-4 {-back}h8z"
    return f"M{x:g} {y:g}l{back} -4v8z"


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _width(text: str) -> float:
    """In ems. The reader's font is unknown, so this suits DejaVu Sans, the widest of the usual ones."""

    def of(character: str) -> float:
        if character in " -.,:;'!|ijlftrI":
            return 0.38
        if character.isascii() and character.isalnum() and character not in "mwMW":
            return 0.78 if character.isupper() else 0.64
        return 1.05

    return sum(map(of, text))
