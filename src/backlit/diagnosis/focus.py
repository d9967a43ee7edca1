"""Keeps the work bounded on a long capture. To leave something out of view can only hide a violation."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from backlit.diagnosis.spans import Spans
from backlit.diagnosis.truth import Truth

View = Callable[[Truth], Truth]

_FEW = 300
"""Stretches. A condition with no more is always in view."""
_AROUND = 24
"""Edges that are kept on each side of a place of interest."""
_PLACES = 24
_PAGE, _OVERLAP = 60_000, 1_000


def most_stretches(truths: Sequence[Truth]) -> int:
    return max((len(spans) for each in truths for spans in each), default=0)


def highlights(truths: Sequence[Truth]) -> View:
    """Of whatever switches, the cycles that are unusual or near a slow change, and a sample of the rest."""
    every = [spans for each in truths for spans in each[:2] if spans]
    slow = np.unique(np.concatenate([np.zeros(1, np.int64), *(s.edges for s in every if len(s) <= _FEW)]))
    slow = slow[np.linspace(0, len(slow) - 1, min(len(slow), 4 * _PLACES)).astype(int)]
    busy = [spans for spans in every if len(spans) > _FEW]
    focus = Spans.between(0, 0)
    for spans in busy:
        edges = spans.edges
        places = [edges.searchsorted(slow), np.linspace(0, len(edges) - 1, _PLACES).astype(int)]
        places += _unusual(np.diff(edges))
        for other in busy[: 2 * _PLACES // 6]:
            # The time from the end of a pulse to the next on another pin, such as a dead time.
            following = np.minimum(other.starts.searchsorted(spans.ends), len(other) - 1)
            places += [2 * each for each in _unusual(other.starts[following] - spans.ends, 4)]
        chosen = np.unique(np.concatenate(places))
        first, last = (edges[(chosen + side).clip(0, len(edges) - 1)] for side in (-_AROUND, _AROUND))
        focus |= Spans.of(first, last)
    return _only(focus)


def _unusual(lengths: np.ndarray, most: int = _PLACES) -> list[np.ndarray]:
    """Where a length differs most from that of the cycle before, and where it is extreme."""
    sizes = np.abs(lengths.astype(float))
    surprise = np.abs(sizes[2:] - sizes[:-2]) / (sizes[2:] + sizes[:-2] + 1)
    extremes = [2 * pick(lengths[odd::2]) + odd for odd in (0, 1) for pick in (np.argmin, np.argmax)]
    return [np.argpartition(surprise, -most)[-most:] + 2, np.array(extremes)]


def pages(truths: Sequence[Truth]) -> Iterator[View]:
    """Views that together hold every cycle."""
    busiest = max((spans for each in truths for spans in each), key=len)
    cuts = [*range(0, len(busiest), _PAGE), len(busiest)]
    for first, last in pairwise(cuts):
        start = int(busiest.starts[first - _OVERLAP]) if first else 0
        yield _only(Spans.between(start, int(busiest.starts[last]) if last < len(busiest) else 2**60))


def _only(focus: Spans) -> View:
    def thinned(spans: Spans) -> Spans:
        if len(spans) <= _FEW:
            return spans
        kept = focus.meets(spans.starts, spans.ends)
        kept[np.argpartition(spans.ends - spans.starts, -_PLACES)[-_PLACES:]] = True
        return spans.chosen(kept)

    return lambda truth: Truth(*map(thinned, truth))
