"""A state diagram shows exactly the machine's transitions, and nothing in it is hidden by anything else."""

from itertools import combinations, pairwise
from typing import NamedTuple

import pytest
from conftest import EFFORT, MODELS
from hypothesis import given, settings
from hypothesis import strategies as st

import backlit
from backlit.site.layout import LEFT, LINE, Box, Layout
from backlit.site.statechart import Span, chart
from backlit.site.transitions import transitions_of

LABEL = 90


class Move(NamedTuple):
    sources: frozenset
    dest: int


@st.composite
def machines(draw):
    states = list(range(draw(st.integers(1, 8))))
    one = st.sampled_from(states)
    neighbours = st.builds(lambda a, b: frozenset(range(min(a, b), max(a, b) + 1)), one, one)
    moves = st.builds(Move, neighbours | st.frozensets(one, min_size=1), one)
    return states, draw(st.lists(moves, max_size=12))


def segments(wire):
    if wire.lane is None:
        pairs = [(wire.starts[0], wire.end)]
    else:
        rows = sorted(y for _, y in (*wire.starts, wire.end))
        pairs = [((x, y), (wire.lane, y)) for x, y in (*wire.starts, wire.end)]
        pairs.append(((wire.lane, rows[0]), (wire.lane, rows[-1])))
    return [Box(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1])) for a, b in pairs]


def label_box(wire):
    x, y = wire.label
    left = x - LABEL * (wire.side == LEFT)
    return Box(left, y - 11, left + LABEL, y + LINE * (len(wire.arrow.moves) - 1) + 3)


def sides(box):
    corners = [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]
    return [Box(*min(a, b), *max(a, b)) for a, b in pairwise([*corners, corners[0]])]


def meet(a, b, gap=0):
    return (
        a.left < b.right + gap
        and b.left < a.right + gap
        and a.top < b.bottom + gap
        and b.top < a.bottom + gap
    )


def touches(point, box):
    return any(meet(Box(*point, *point), side, 0.5) for side in sides(box))


def check(states, moves):
    plan = chart(states, moves)
    layout = Layout(plan, [50] * len(states), [LABEL] * len(moves))
    boxes = [layout.box(Span(n, n)) for n in range(len(states))]
    assert sorted(move for arrow in plan.arrows for move in arrow.moves) == list(range(len(moves)))
    for wire in layout.wires:
        arrow = wire.arrow
        drawn = {states[n] for span in arrow.sources for n in span.members}
        for move in (moves[n] for n in arrow.moves):
            assert states[arrow.dest] == move.dest
            assert drawn == {*move.sources, *[move.dest] * arrow.is_inward}
        assert touches(wire.end, boxes[arrow.dest])
        starts = sorted(wire.starts, key=lambda point: point[1])
        assert all(touches(at, layout.box(span)) for at, span in zip(starts, arrow.sources, strict=True))
    for frame in plan.frames:
        assert {n for n, box in enumerate(boxes) if meet(box, layout.box(frame))} == frame.members

    labels = [label_box(wire) for wire in layout.wires]
    lines = [line for wire in layout.wires for line in segments(wire)]
    borders = [side for frame in plan.frames for side in sides(layout.box(frame))]
    assert not any(meet(a, b) for a, b in combinations([*labels, *boxes], 2))
    assert not any(meet(line, each) for line in (*lines, *borders) for each in (*labels, *boxes))
    assert all(layout.bounds.left < each.left and each.right < layout.bounds.right for each in lines + labels)
    # Lines may cross, but never run along each other.
    for a, b in combinations([*lines, *borders], 2):
        assert not ((a.left == a.right) == (b.left == b.right) and meet(a, b, 4))


@settings(max_examples=150 * EFFORT)
@given(machines())
def test_any_machine(machine):
    check(*machine)


@pytest.mark.parametrize("name", MODELS)
def test_the_bundled_machines(name):
    system = backlit.load_part(name).system()
    for label, machine in system.machines.items():
        rows = transitions_of(system, label)
        shown = sorted((source, row.dest, row.name) for row in rows for source in row.sources)
        assert shown == sorted((each.rule.source, each.rule.dest, each.rule.name) for each in machine.rules)
        check(list(machine.states), rows)


def test_states_with_one_way_out_share_a_frame():
    plan = chart(range(4), [Move(frozenset({1, 2, 3}), 0)])
    assert plan.frames == [Span(1, 3)]
    assert [arrow.sources for arrow in plan.arrows] == [(Span(1, 3),)]
