"""The sets of instants, and the operators in three values, against their definitions tick by tick."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from backlit.diagnosis import truth
from backlit.diagnosis.spans import NEVER, Spans

TICKS = 16
subsets = st.frozensets(st.integers(0, TICKS - 1))


def spans(ticks):
    starts = np.array(sorted(ticks), dtype=np.int64)
    return Spans.of(starts, starts + 1)


def ticks(found):
    return {int(each) for each in np.flatnonzero(found.has(np.arange(TICKS)))}


@given(subsets, subsets)
def test_set_algebra(a, b):
    for found, expected in (
        (spans(a) & spans(b), a & b),
        (spans(a) | spans(b), a | b),
        (spans(a) - spans(b), a - b),
    ):
        assert found.same(spans(expected))
    assert ticks(spans(a).onward(spans(b))) == {
        t for t in a if any(set(range(s, t)) <= a for s in a & b if s <= t)
    }
    assert ticks(spans(a).backward(spans(b))) == {
        t for t in a if any(set(range(t, s)) <= a for s in a & b if s >= t)
    }


@given(subsets, subsets, subsets, subsets, st.integers(0, 4))
def test_what_is_called_sure_is_so_whatever_was_hidden(state, event, hidden_state, hidden_event, length):
    def seen(true, hidden):
        return truth.Truth(spans(true - hidden), spans(set(range(TICKS)) - true - hidden))

    a, e = seen(state, hidden_state), seen(event, hidden_event)
    cases = [
        (truth.held(a, truth.NO_WINDOWS, length, length), lambda t: set(range(t - length, t + 1)) <= state),
        (
            truth.since(a, e, NEVER, NEVER),
            lambda t: any(set(range(s, t + 1)) <= state for s in event if s <= t),
        ),
        (truth.rose(a), lambda t: t in state and t - 1 not in state),
    ]
    for found, holds in cases:
        assert all(map(holds, ticks(found.true)))
        assert not any(map(holds, ticks(found.false)))
    if not hidden_state | hidden_event and 0 not in state:
        assert ticks(cases[1][0].true | cases[1][0].false) == set(range(TICKS))
