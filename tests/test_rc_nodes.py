"""RC nodes against their equations: in a run, in its files, and in proofs."""

import csv
import math
import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from library import SWITCH, always, demo, row, rule, verdicts
from pytest import approx

import backlit
from backlit.language import analog, p, slope
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.program import Program
from backlit.simulation.run import Run
from backlit.simulation.steady import every_event, skipping, unabridged
from backlit.simulation.trace import Trace

NODES = dict.fromkeys(["CAP", "ZERO", "TOP", "TAIL"], "analog")
(CAP,) = analog("CAP")
ROWS = (
    row("V_REF", 4.9, 5.1) + row("V_PEAK", 2.7, 2.9) + row("V_VALLEY", 1.0, 1.2) + row("I_SINK", 7, 9, "mA")
)
BOARD = row("R_T", 5, 100, "kΩ", default=10) + row("C_T", 1, 100, "nF", default=3.3)
OSCILLATOR = (
    'm = chip.machine("m", ["up", "down"], clock=True)\n'
    + rule("up", "down", "CAP >= p.V_PEAK", "high(OUT)")
    + rule("down", "up", "CAP <= p.V_VALLEY", "low(OUT)")
    + "charging = resistor_current(p.V_REF - CAP, p.R_T)\n"
    + "chip.capacitor(CAP, p.C_T, current=charging - choose(OUT, p.I_SINK, 0), ceiling=p.V_REF)\n"
)
TAU = 33e-6
RISE, FALL = TAU * math.log(3.9 / 2.2), TAU * math.log(77.8 / 76.1)


def oscillator(properties=""):
    return demo(OSCILLATOR, ROWS, properties, board=BOARD, pins={"CAP": "analog"})


def events(system, way, until, rows=()):
    """`rows` are (seconds, changes)."""
    chip = system.space.corner()
    timed = {0: {}} | {round(time * TICKS_PER_SECOND): changes for time, changes in [*rows, (until, {})]}
    run = Run(Program(system), chip)
    return [each.copy() for each in way(run, Trace(chip, tuple(timed.items())))], run.events


def test_an_oscillator_switches_when_its_equation_says():
    runs, _ = events(oscillator().system(), every_event, 200e-6)
    edges = [float(run.seconds) for run in runs if run.fired]
    assert edges[0] == approx(TAU * math.log(5 / 2.2), abs=3e-15, rel=0)
    assert [b - a for a, b in pairwise(edges)][:6] == approx([FALL, RISE] * 3, abs=2e-15, rel=0)
    assert len(runs) <= 2 * len(edges) + 3


def test_its_cycles_are_jumped_exactly():
    system = oscillator().system()
    (every, _), (extrapolated, _) = (events(system, way, 2e-3) for way in (every_event, unabridged))
    assert [(run.time, run.slots) for run in extrapolated] == [(run.time, run.slots) for run in every]
    assert events(system, skipping, 2e-3)[0][-1].slots == every[-1].slots
    assert events(system, skipping, 1000)[1] < 300


def test_cycles_are_jumped_while_a_slow_node_coasts():
    model = OSCILLATOR + "chip.capacitor(TAIL, 1e-6, current=resistor_current(3 - TAIL, 1e4), ceiling=5)\n"
    model += 'late = chip.machine("late", ["no", "yes"])\n' + rule("no", "yes", "TAIL > 2", machine="late")
    system = demo(model, ROWS, board=BOARD, pins={"CAP": "analog", "TAIL": "analog"}).system()
    (every, all_steps), (shown, steps) = (events(system, way, 0.02) for way in (every_event, skipping))
    by_time = {run.time: run.slots for run in every}
    assert all(run.slots == by_time[run.time] for run in shown)
    assert [float(run.seconds) for run in shown if run.seen_by] == [approx(0.01 * math.log(3), rel=1e-11)]
    assert steps < all_steps / 10
    assert [run.slots for run in events(system, unabridged, 0.02)[0]] == list(by_time.values())


def test_a_file_shows_the_curve_to_a_millivolt():
    Path("in.toml").write_text('until = "26 us"\n[[step]]\ntime = 0\nEN = 0\n')
    backlit.simulate(oscillator(), "in.toml", output="out.csv")
    with Path("out.csv").open() as file:
        points = [(float(each["time"]), float(each["CAP"])) for each in csv.DictReader(file)]
    assert 10 < len(points) < 30
    for (start, first), (end, last) in pairwise(points):
        assert last == approx(5 - 5 * math.exp(-end / TAU), abs=1e-7)
        assert (first + last) / 2 == approx(5 - 5 * math.exp(-(start + end) / 2 / TAU), abs=1e-3)


def test_extrapolated_cycles_are_written_as_stepped_ones_are():
    Path("in.toml").write_text('until = "1 ms"\n[[step]]\ntime = 0\nEN = 0\n')
    part = oscillator()
    for reference in (False, True):
        backlit.simulate(part, "in.toml", output=f"{reference}.csv", reference=reference)
    assert Path("False.csv").read_text() == Path("True.csv").read_text()


def test_a_slope_is_the_law_and_the_asymptote_is_never_reached():
    model = SWITCH + "chip.capacitor(CAP, p.C_T, current=resistor_current(p.V_REF - CAP, p.R_T), ceiling=9)"
    system = demo(model, ROWS, board=BOARD, pins={"CAP": "analog"}).system()
    law = slope(CAP).equals((p.V_REF - CAP) / (p.R_T * p.C_T))
    run = Run(Program(system, [system.bind(law), system.bind(CAP < p.V_REF)]), system.space.corner())
    for power in range(20):
        assert all(all(run.goals) for _ in run.advance(10**power))
    assert run.events < 25
    assert float(run.signals()["CAP"]) == 5


def test_a_ramp_that_crosses_a_curve_twice_is_seen_both_times():
    model = 'm = chip.machine("m", ["off", "on"])\n'
    model += rule("off", "on", "CAP > TOP + 1", "high(OUT)") + rule("on", "off", "CAP <= TOP + 1", "low(OUT)")
    model += "chip.capacitor(CAP, 1e-6, current=resistor_current(4 - CAP, 1e3), ceiling=9)\n"
    model += "chip.capacitor(TOP, 1e-6, current=0.5e-3, ceiling=9)"
    runs, _ = events(demo(model, pins={"CAP": "analog", "TOP": "analog"}).system(), every_event, 1)
    times = [float(run.seconds) for run in runs if run.fired]
    assert [4 - 4 * math.exp(-t / 1e-3) - 500 * t for t in times] == approx([1, 1], abs=1e-10)


def network(leak=0, second="resistor_current(CAP - ZERO, 2e3)", first=None):
    """A type II network under a rising clamp, and a ramp that it clamps in turn."""
    return SWITCH + (
        f"into_zero = {second}\n"
        "chip.capacitor(TOP, 1e-6, current=choose(OUT, 1e-3, -4e-3), ceiling=3)\n"
        f"drawn = {first or 'into_zero'} + resistor_current(CAP, 1e4) * {leak}\n"
        "chip.capacitor(CAP, 1e-7, current=SENSE * 1e-3 - drawn, floor=0.2, ceiling=minimum(TOP, 2.5))\n"
        "chip.capacitor(ZERO, 5e-7, current=into_zero, ceiling=2)\n"
        "chip.capacitor(TAIL, 1e-6, current=0.9e-3, ceiling=CAP + 0.1)\n"
    )


def integrated(rows, until, leak, loaded):
    """The same circuit in small steps. It gives the levels at the time of each row."""
    top = cap = zero = tail = 0.0
    step = 2e-7
    for (start, inputs), (end, _) in pairwise([*rows, (until, {})]):
        for _ in range(round((end - start) / step)):
            through = (cap - zero) / 2e3
            top = min(max(top + (1e3 if inputs["EN"] else -4e3) * step, 0), 3)
            cap += (float(inputs["SENSE"]) * 1e-3 - through * loaded - cap / 1e4 * leak) / 1e-7 * step
            cap = min(max(cap, 0.2), top, 2.5)
            zero = min(max(zero + through / 5e-7 * step, 0), 2)
            tail = min(tail + 900 * step, cap + 0.1)
        yield [cap, zero, top, tail]


def random_rows(seed, count=8):
    chance = random.Random(seed)
    return [
        (
            n * 1e-3,
            {"EN": Fraction(5 * (chance.random() < 0.8)), "SENSE": Fraction(chance.randint(-6, 12), 10)},
        )
        for n in range(count)
    ]


@pytest.mark.parametrize(("leak", "loaded"), [(0, 1), (1, 1), (1, 0), (0, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_two_coupled_nodes_with_clamps(seed, leak, loaded):
    system = demo(network(leak, first=None if loaded else "0"), pins=NODES).system()
    rows = random_rows(seed)
    runs, steps = events(system, every_event, 8e-3, rows)
    found = [
        [float(run.signals()[pin]) for pin in NODES] for run in runs if run.time % 10**12 == 0 < run.time
    ]
    assert found == [approx(each, abs=2e-3) for each in integrated(rows, 8e-3, leak, loaded)]
    assert steps < 60


@pytest.mark.parametrize("seed", range(3))
def test_splitting_a_step_changes_nothing(seed):
    system, rows = demo(network(), pins=NODES).system(), random_rows(seed)
    split = sorted([*rows, *((n * 77e-6, {}) for n in range(1, 100))], key=lambda each: each[0])
    whole, parts = (
        {run.time: run.slots for run in events(system, every_event, 8e-3, each)[0]} for each in (rows, split)
    )
    assert whole.items() <= parts.items()


def test_a_resistor_behind_a_current_limit_is_stepped():
    model = (
        SWITCH + "chip.capacitor(CAP, 1e-6, current=minimum(resistor_current(1 - CAP, 1e3), 5e-4), ceiling=9)"
    )
    runs, steps = events(demo(model, pins={"CAP": "analog"}).system(), every_event, 2e-3)
    assert runs[-1].signals()["CAP"] == approx(1 - 0.5 / math.e, abs=2e-3)
    assert steps > 500


def test_a_delay_of_plain_numbers_is_proved():
    model = (
        SWITCH
        + "chip.capacitor(CAP, 1e-6, current=resistor_current(choose(OUT, 4, 0) - CAP, 1e3), ceiling=5)"
    )
    delay = 1e-3 * math.log(4)
    stated = always("reaches", f"held(OUT, {1.0001 * delay})", "CAP >= 3")
    stated += always("sooner", f"held(OUT, {0.99 * delay})", "CAP >= 3") + always("stays", "TRUE", "CAP < 4")
    found = verdicts(demo(model, properties=stated, pins={"CAP": "analog"}), needs=False)
    assert found.pop("sooner") == "refuted"
    assert found == dict.fromkeys(found, "proved")


RISES = "p.R_T * p.C_T * ln((p.V_REF - p.V_VALLEY) / (p.V_REF - p.V_PEAK))"
FALLS = (
    "p.R_T * p.C_T * ln((p.V_PEAK + p.I_SINK * p.R_T - p.V_REF) / (p.V_VALLEY + p.I_SINK * p.R_T - p.V_REF))"
)


@pytest.mark.slow
def test_an_oscillators_times_are_proved_for_every_board_with_no_lemma():
    stated = always("rises", "rose(OUT) & since(TRUE, fell(OUT))", f"about(width(~OUT), {RISES})")
    stated += always("falls", "fell(OUT)", f"about(width(OUT), {FALLS})")
    stated += always("too-long", "fell(OUT)", f"about(width(OUT), 1.01 * {FALLS})")
    stated += always("first-too", "rose(OUT)", f"about(width(~OUT), {RISES})")
    found = verdicts(oscillator(stated), needs=False)
    assert {name: each for name, each in found.items() if each != "proved"} == dict.fromkeys(
        ["too-long", "first-too"], "refuted"
    )
