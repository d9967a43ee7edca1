"""A Hypothesis state machine that drives any part with random chips, boards and timed inputs."""

from fractions import Fraction
from functools import cached_property
from unittest.mock import patch

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from backlit.datasheet.intervals import round_digits
from backlit.proof import store
from backlit.proof.cache import Cache
from backlit.proof.evidence import Decoder, Entry
from backlit.proof.survey import scenario_trace
from backlit.simulation import explore
from backlit.simulation.levels import thresholds
from backlit.simulation.run import Run
from backlit.system.shapes import variables

NUDGES = [Fraction(n, 10**6) for n in (0, 1, -1, 20_000, -20_000, 300_000, -300_000)]
SHARES = st.sampled_from([1, 1, Fraction(1, 3), Fraction(999, 1000), 0])


def values_within(low, high):
    """The two limits, and values of four digits between them."""
    inside = st.integers(1, 999).map(lambda n: round_digits(low + (high - low) * n / 1000, 4))
    return st.sampled_from([low, high]) | inside.filter(lambda value: low <= value <= high)


def chips(space):
    bounded = {
        name: ends for name, ends in space.ranges.items() if all(isinstance(end, Fraction) for end in ends)
    }
    return st.fixed_dictionaries({name: values_within(*ends) for name, ends in bounded.items()}).map(
        space.chip
    )


class Remembering(Run):
    def step(self, time, changes=None):
        earlier = self.copy()
        earlier.last_step = None
        super().step(time, changes)
        self.last_step = earlier, time, changes or {}


def stored_firings(part, system):
    """The runs with which the stored proofs show each transition to fire."""
    entries = Cache(system, store.read(part)).entries("every-transition-fires", [])
    return Decoder(system).evidence(Entry(traces=entries[0].traces)).traces if entries else []


def last_steps(part, program):
    """For each transition that a search finds: the run just before it, its step, and the inputs."""
    found = {}

    class Collector(explore.Explorer):
        def note(self, run, rows):
            super().note(run, rows)
            for machine, fired in run.fired:
                if (key := f"{machine}.{fired.name}") not in found:
                    found[key] = *run.last_step, {pin: v for _, changes in rows for pin, v in changes.items()}

    with patch.object(explore, "Run", Remembering):
        explorer = Collector(program, seed=1)
        for name in part.scenarios:
            explorer.follow(scenario_trace(part, program.system, name), 1500)
        for trace in stored_firings(part, program.system):
            if len(found) < len({(each.machine, each.rule.name) for each in program.system.rules}):
                explorer.follow(trace, 20_000)
    explorer.explore(2000)
    for bound in program.system.rules:
        if f"{bound.machine}.{bound.rule.name}" not in found:
            explorer.provoke(bound)
    return found


def drive(machine, examples, steps):
    """Takes every transition once, and then lets Hypothesis go on from any of them, or from power-up."""
    for name in machine.starts:
        machine().resume(name)
    run_state_machine_as_test(machine, settings=settings(max_examples=examples, stateful_step_count=steps))


class Driver(RuleBasedStateMachine):
    """Subclasses set `program` and `starts`, and look at each step by overriding `step`."""

    program = None
    starts = None

    @initialize(data=st.data())
    def begin(self, data):
        if name := data.draw(st.none() | st.sampled_from(list(self.starts))):
            self.resume(name)
            return
        self.take(Run(self.program, data.draw(chips(self.program.system.space))), {})
        self.apply(0, self.defaults)
        self.skip_ahead(data.draw(st.sampled_from([2, 1, 0])), healthy=True)

    def resume(self, transition):
        earlier, time, changes, levels = self.starts[transition]
        self.take(earlier.copy(), dict(levels))
        self.step(time, changes)

    def take(self, run, levels):
        self.run, self.levels = run, levels
        self.pins, self.defaults = self.program.system.sheet.inputs, self.program.system.sheet.defaults
        self.began()

    @cached_property
    def thresholds(self):
        return thresholds(self.program.system, self.run.chip, self.program.goals)

    def began(self):
        pass

    def step(self, time, changes):
        self.run.step(time, changes)

    def next_event(self):
        return self.run.next_event()

    def level(self, pin):
        near = st.tuples(st.sampled_from(self.thresholds[pin] or [0]), st.sampled_from(NUDGES)).map(sum)
        plain = [self.defaults[pin], Fraction(0), Fraction(5), *[None] * self.pins[pin].may_be_open]
        return near | st.sampled_from(plain)

    def apply(self, time, changes):
        self.levels |= changes
        self.step(time, changes)

    def apply_soon(self, changes, share=Fraction(1, 2)):
        """`share` 1 makes the change coincide with the next event."""
        span = (self.next_event() or self.run.time + 10**12) - self.run.time
        self.apply(self.run.time + max(int(span * share), 1), changes)

    def pass_events(self, most, stop=lambda: False):
        for _ in range(most):
            if (due := self.next_event()) is None:
                return
            self.step(due, {})
            if stop():
                return

    @rule(data=st.data(), share=SHARES)
    def change_inputs(self, data, share):
        pins = data.draw(st.lists(st.sampled_from(list(self.pins)), min_size=1, max_size=3, unique=True))
        self.apply_soon({pin: data.draw(self.level(pin)) for pin in pins}, share)

    @rule(data=st.data(), events=st.integers(0, 30), recover=st.booleans())
    def make_excursion(self, data, events, recover):
        """One pin visits two levels and returns, as through a threshold and its hysteresis."""
        if recover:
            self.skip_ahead(2, healthy=True)
        pin = data.draw(st.sampled_from(list(self.pins)))
        for level in (data.draw(self.level(pin)), data.draw(self.level(pin)), self.defaults[pin]):
            self.apply_soon({pin: level}, data.draw(SHARES))
            self.pass_events(events)

    @rule(data=st.data(), edges=st.sampled_from([4, 14, 34]), share=SHARES)
    def pulse(self, data, edges, share):
        pin = data.draw(st.sampled_from(list(self.pins)))
        levels = [data.draw(self.level(pin)), self.levels[pin]]
        for edge in range(edges):
            self.apply_soon({pin: levels[edge % 2]}, share / 4)

    @rule()
    def restore_inputs(self):
        self.apply_soon(self.defaults)

    @rule(events=st.integers(1, 30))
    def wait(self, events):
        self.pass_events(events)

    @rule(modes=st.integers(1, 2), healthy=st.booleans())
    def skip_ahead(self, modes, healthy):
        """Waits for the mode to change, with other forceable pins grounded so that few events come first."""
        before = self.defaults if healthy else dict(self.levels)
        system = self.program.system
        mode_machine = system.model.mode_machine
        watched = variables(system.machines[mode_machine].enabled)
        idle = [
            name
            for name in system.sheet.pins_with("forceable")
            if not variables(system.signals[name]) & watched
        ]
        self.apply_soon(before | dict.fromkeys(idle, Fraction(0)))
        for _ in range(modes):
            self.pass_events(40, stop=lambda: any(name == mode_machine for name, _ in self.run.fired))
        self.apply_soon(before, Fraction(1, 1000))
        self.pass_events(12)
