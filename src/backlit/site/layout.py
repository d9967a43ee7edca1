"""Places a statechart: the states in one column, and the arrows as on a schematic.

An arrow between neighbours runs straight up or down. Any other takes a lane at the side, on the left if it
leads up. Each line has a row of its own, and labels lie between the states and the lanes, so nothing can
cross a label.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from backlit.site.statechart import Arrow, Chart, Span

LEFT, RIGHT = -1, 1
LINE = 16
"""Of a label. All lengths are pixels, and x is 0 at the middle of the column."""

_MARGIN, _START, _PAD, _LANE, _TAP, _SPINE = 8, 24, 10, 12, 12, 14
_LEAST_HEIGHT, _LEAST_GAP = 34, 14

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


@dataclass
class Wire:
    arrow: Arrow
    side: int
    """Of its lane and its label."""
    is_straight: bool = False
    starts: list[Point] = field(default_factory=list)
    end: Point = (0, 0)
    lane: float | None = None
    label: Point = (0, 0)
    """The end of the first line's baseline that is nearest to the column's middle."""


_Port = tuple[Wire, bool]
"""A wire at a state, and whether it ends there."""


class Layout:
    def __init__(self, chart: Chart, state_widths: Sequence[float], label_widths: Sequence[float]) -> None:
        self._frames, self._count = chart.frames, len(state_widths)
        self._half = round(max(*state_widths, 60) / 2) + 16
        self.wires = _routes(chart.arrows)
        self._rows: dict[Span, list[float]] = {}
        """The top and bottom of each state and frame."""
        self._taps: list[tuple[Wire, Span, float]] = []
        self._bottom = self._place_rows()
        self._edges: dict[tuple[Span, int], float] = {}
        left, right = (self._place_lanes(side, label_widths) + _MARGIN for side in (LEFT, RIGHT))
        self.bounds = Box(-left, 0, right, self._bottom + _MARGIN)
        self._place_ends()

    def box(self, span: Span) -> Box:
        top, bottom = self._rows[span]
        return Box(self._edge(span, LEFT), top, self._edge(span, RIGHT), bottom)

    def _edge(self, span: Span, side: int) -> float:
        return side * self._edges.get((span, side), self._half)

    def _place_rows(self) -> float:
        y: float = _START
        for index in range(self._count):
            for frame in (each for each in reversed(self._frames) if each.first == index):
                self._rows[frame] = [y]
                y = self._place_taps(frame, y, upward=True)
            y = self._place_state(Span(index, index), y)
            for frame in (each for each in self._frames if each.last == index):
                y = self._place_taps(frame, y, upward=False)
                self._rows[frame].append(y)
            y = self._place_gap(index, y) if index + 1 < self._count else y
        return y

    def _place_taps(self, frame: Span, y: float, upward: bool) -> float:
        """Wires leave a frame by the strip at its top or its bottom, whichever is nearer to their end."""
        for wire in self.wires:
            arrow = wire.arrow
            at_the_side = frame in arrow.sources and not (wire.is_straight or arrow.is_inward)
            if at_the_side and (arrow.dest < frame.first) == upward:
                y += _TAP
                self._taps.append((wire, frame, y))
        return y + _PAD

    def _place_state(self, state: Span, top: float) -> float:
        sides = [self._ports(state, side) for side in (LEFT, RIGHT)]
        needs = [sum(map(_port_height, ports)) + _TAP for ports in sides]
        height = max(*needs, _LEAST_HEIGHT)
        for ports, need in zip(sides, needs, strict=True):
            y = top + (height - need) // 2
            for port in ports:
                y += _port_height(port)
                wire, ends_here = port
                if ends_here:
                    wire.end = (wire.side * self._half, y)
                    wire.label = (wire.side * (self._half + _PAD), y - 6 - LINE * (len(wire.arrow.moves) - 1))
                if ends_here == wire.arrow.is_inward:
                    self._taps.append((wire, wire.arrow.sources[0] if ends_here else state, y))
        self._rows[state] = [top, top + height]
        return top + height

    def _ports(self, state: Span, side: int) -> list[_Port]:
        """From top to bottom, in the order in which the fewest wires cross."""

        def order(port: _Port) -> tuple[int, int]:
            reach = port[0].arrow.reach
            heading = (reach.last > state.last) - (reach.first < state.first)
            return (0, 0) if port[0].arrow.is_inward else (heading, -heading * len(reach.members))

        ports = []
        for wire in (each for each in self.wires if each.side == side and not each.is_straight):
            ports += [(wire, True)] * (wire.arrow.dest == state.first)
            ports += [(wire, False)] * (state in wire.arrow.sources)
        return sorted(ports, key=order)

    def _place_gap(self, above: int, y: float) -> float:
        across = [each for each in self.wires if each.is_straight and _gap(each.arrow) == above]
        height = max((LINE * len(each.arrow.moves) + 22 for each in across), default=_LEAST_GAP)
        for wire in across:
            first_line = y + (height - LINE * len(wire.arrow.moves)) // 2 + LINE - 4
            x = wire.side * _SPINE * (len(across) - 1)
            wire.end, wire.label = (x, y), (x + wire.side * _PAD, first_line)
        return y + height

    def _place_lanes(self, side: int, label_widths: Sequence[float]) -> float:
        """Working outwards, each lane or frame clears all that is beside it. Gives the outermost."""
        own = [each for each in self.wires if each.side == side]
        labels = (abs(w.label[0]) + label_widths[move] for w in own for move in w.arrow.moves)
        taken = [(0.0, self._bottom, float(round(max([self._half, *labels]))))]

        def clear_of(top: float, bottom: float) -> float:
            beside = max(x for start, end, x in taken if start <= bottom and top <= end)
            taken.append((top, bottom, beside + _LANE))
            return beside + _LANE

        waiting = [each for each in own if not (each.is_straight or each.arrow.is_inward)]
        waiting.sort(key=lambda each: len(each.arrow.reach.members))
        for frame in (*self._frames, None):
            for wire in waiting:
                if wire.lane is None and (frame is None or wire.arrow.reach.members <= frame.members):
                    rows = [wire.end[1], *(y for each, _, y in self._taps if each is wire)]
                    wire.lane = side * clear_of(min(rows), max(rows))
            if frame:
                self._edges[frame, side] = clear_of(*self._rows[frame])
        return max(x for _, _, x in taken)

    def _place_ends(self) -> None:
        for wire, source, y in self._taps:
            wire.starts.append((self._edge(source, wire.side), y))
        for wire in (each for each in self.wires if each.is_straight):
            x, leads_down = wire.end[0], wire.side == RIGHT
            wire.starts = [(x, self._rows[wire.arrow.sources[0]][leads_down])]
            wire.end = (x, self._rows[Span(wire.arrow.dest, wire.arrow.dest)][not leads_down])


def _routes(arrows: Sequence[Arrow]) -> list[Wire]:
    """Each gap has room for one straight arrow each way, and the shortest gets it."""
    wires = [Wire(a, LEFT if a.is_inward or a.dest < a.sources[-1].last else RIGHT) for a in arrows]
    used = set()
    for wire in sorted(wires, key=lambda each: len(each.arrow.reach.members)):
        if (gap := _gap(wire.arrow)) is not None and (gap, wire.side) not in used:
            used.add((gap, wire.side))
            wire.is_straight = True
    return wires


def _gap(arrow: Arrow) -> int | None:
    """For an arrow between neighbours, the state above the gap that it crosses."""
    source, *others = arrow.sources
    if others or arrow.dest not in (source.first - 1, source.last + 1):
        return None
    return min(arrow.dest, source.last)


def _port_height(port: _Port) -> float:
    wire, ends_here = port
    return LINE * len(wire.arrow.moves) + 8 if ends_here else _TAP
