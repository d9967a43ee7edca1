"""Each kind of expectation, on waveforms that are worked out here."""

import numpy as np
import pytest

import backlit
from backlit.conformance.judge import judge
from backlit.conformance.response import Response, Samples
from backlit.conformance.schema import Analog, Apart, Change, DeadTime, First, Level, Pulses, Switching

US = 1e-6
SHEET = backlit.load_part("ucc25710").datasheet


def bridge(start=100, cycles=50, period=10, dead=0.5, first="GD2", without=None):
    """Two gates that take turns, with times in microseconds, and SS rising at 10 mV in each."""
    rises = start + period * np.array([n for n in range(cycles) if n != without])
    own = np.column_stack([rises, rises + period / 2 - dead]).ravel()
    (second,) = {"GD1", "GD2"} - {first}
    times = np.arange(1000.0)
    edges = {first: own * US, second: (own + period / 2) * US}
    return Response(edges, {"SS": Samples(times * US, times / 100)})


def on_gd2(kind, start, end, **fields):
    return kind(pin="GD2", start=start * US, end=end * US, requirement="r", **fields)


DEAD = DeadTime(after="GD1", seconds=(0.4 * US, 0.6 * US), requirement="r")
SWITCHING = on_gd2(Switching, 195, 505, frequency=(95e3, 105e3), high=(4.3 * US, 4.9 * US), dead_time=DEAD)
BURST = on_gd2(Change, 80, 120, to="switching", pause=20 * US, lasts=(480 * US, 520 * US))
AT_A_LEVEL = on_gd2(Change, 80, 120, to="switching", pause=20 * US, levels={"SS": (0.9, 1.1)})


@pytest.mark.parametrize(
    ("expected", "fault", "time", "observed"),
    [
        (on_gd2(Level, 0, 90, level="low"), {"start": 85}, 85, "goes high"),
        (on_gd2(Level, 101, 104, level="high"), {"start": 102}, 101, "low"),
        (SWITCHING, {"period": 9.2, "dead": 0.2}, 201.2, "200 ns"),
        (SWITCHING, {"period": 10.6}, 195.4 + 1000 / 95, "94.34 kHz"),
        (SWITCHING, {"without": 20}, 290 + 1000 / 95, "50 kHz"),
        (SWITCHING, {"cycles": 30}, 390 + 1000 / 95, "no pulse for 115 µs"),
        (SWITCHING, {"dead": 0.65}, 200, "650 ns"),
        (SWITCHING, {"dead": -0.1}, 200, "GD1 is high"),
        (BURST, {"start": 130}, 120, "it does not"),
        (BURST, {"cycles": 40}, 494.5, "for 394.5 µs"),
        (AT_A_LEVEL, {"start": 115}, 115, "1.15 V"),
        (on_gd2(Pulses, 0, 900, count=(50, 50)), {"cycles": 51}, 900, "51 pulses"),
        (on_gd2(First, 80, 120, before="GD1"), {"first": "GD1"}, 100, "GD1 rises first"),
        (on_gd2(Apart, 0, 900, other="GD1", seconds=0.4 * US), {"dead": 0.3}, 110, "300 ns"),
    ],
)
def test_a_sound_bridge_passes_and_a_faulty_one_diverges(expected, fault, time, observed):
    assert judge(SHEET, [expected], bridge()) is None
    found = judge(SHEET, [expected], bridge(**fault))
    assert (found.time, found.observed) == (pytest.approx(time * US), observed)


@pytest.mark.parametrize(("limits", "passes"), [((2.49, 2.51), True), ((2.6, 2.7), False), ((2, 2.4), False)])
def test_an_analog_level(limits, passes):
    expected = Analog(pin="SS", start=250.5 * US, end=250.5 * US, requirement="r", value=limits)
    assert (judge(SHEET, [expected], bridge()) is None) == passes


def test_the_earliest_divergence_is_the_one_reported():
    late, early = on_gd2(Pulses, 0, 900, count=(1, 1)), on_gd2(Level, 50, 200, level="low")
    assert judge(SHEET, [late, early], bridge()).time == pytest.approx(100 * US)
