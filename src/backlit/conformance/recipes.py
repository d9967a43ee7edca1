"""Works out from the machines what to apply: thresholds, counts, each mode's exits, and rival faults."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from backlit.conformance.bands import Band, bands
from backlit.conformance.bench import Bench, Move, Recipe
from backlit.conformance.plans import Drive
from backlit.conformance.timing import Outcome, Timing
from backlit.datasheet.intervals import round_digits
from backlit.language.expr import NOW
from backlit.simulation.drives import Pulses
from backlit.system.shapes import variables
from backlit.units import format_value

Moves = tuple[Move, ...]
_MOST_PULSES = 40
_PULSE = Fraction(1, 10**5)
_NEARLY = Fraction(7, 10)


@dataclass(frozen=True)
class Trigger:
    """A level on one input that makes the settled chip do something."""

    band: Band
    level: Fraction
    stops: bool
    """It changes the mode."""

    @property
    def pin(self) -> str:
        return self.band.pin

    @property
    def name(self) -> str:
        return f"{self.pin.lower().replace('_', '-')}-{self.side}-{self.band.name}"

    @property
    def side(self) -> str:
        return "over" if self.level > self.band.middle else "under"

    @property
    def text(self) -> str:
        return f"{self.pin} {self.side} {' and '.join(self.band.parameters)}"


class Recipes:
    def __init__(self, timing: Timing, bench: Bench) -> None:
        self._timing, self._bench = timing, bench
        self._rig = timing.rigs[bench.board]
        self._system, self._modes = self._rig.system, self._rig.system.model.mode_machine
        self._rest = dict(bench.inputs)
        self._start: Moves = (Move(bench.inputs),)
        self._present = self._outcome(self._start).take.run.signals()
        self.bands = bands(self._rig, self._present)
        triggers = {(each.pin, each.level): each for band in self.bands if (each := self._trigger(band))}
        self.triggers = list(triggers.values())

    def all(self) -> list[Recipe]:
        found = [self._recipe("start-up", "The chip starts from healthy inputs.", self._start)]
        thresholds = [*map(self._threshold, self.triggers)]
        found += [*thresholds, *self._sweeps(), *self._delays(), *self._counts()]
        found += [*self._exits(thresholds), *(self._rivals(*pair) for pair in self.rival_pairs())]
        written = {recipe.id for recipe in self._bench.recipes}
        return [*(each for each in found if each.id not in written), *self._bench.recipes]

    def lingering(self, recipe: Recipe) -> Recipe:
        """A chip that ends up stopped is watched for as long as a start takes, in case it makes one."""
        *earlier, last = recipe.moves
        healthy = self._outcome(self._start)
        outcome = None if last.seconds or last.until else self._timing.outcome(recipe.board, recipe.moves)
        if outcome is None or outcome.take.run.mode == healthy.take.run.mode:
            return recipe
        causes = [rule.requirement for _, (machine, rule) in outcome.take.story if machine == self._modes]
        wait = max(last.at_least, healthy.segments[-1].end)
        last = replace(last, at_least=wait, about=last.about or "".join(causes[-1:]))
        return replace(recipe, moves=(*earlier, last))

    def rival_pairs(self) -> list[tuple[Trigger, Trigger]]:
        by_effect = {
            (
                each.pin,
                frozenset(f for _, f in self._outcome((*self._start, self._set(each.pin, each.level))).slow),
            ): each
            for each in self.triggers
            if each.stops
        }
        stops = by_effect.values()
        return [(first, second) for first, second in combinations(stops, 2) if first.pin != second.pin]

    def _recipe(self, id: str, purpose: str, moves: Moves, combines: bool = False) -> Recipe:
        return Recipe(id, purpose, self._bench.board, moves, combines)

    def _outcome(self, moves: Moves) -> Outcome:
        outcome = self._timing.outcome(self._bench.board, moves)
        if outcome is None:
            raise AssertionError("only a move that waits for a state can fail")
        return outcome

    def _set(self, pin: str, level: Drive, about: str = "") -> Move:
        return Move(((pin, level),), about=about)

    def _sides(self, band: Band) -> tuple[Fraction | None, Fraction | None]:
        """The level short of the band, coming from the present one, and the level past it."""
        return (band.under, band.over) if self._present[band.pin] < band.middle else (band.over, band.under)

    def _trigger(self, band: Band) -> Trigger | None:
        near, far = self._sides(band)
        if far is None:
            return None
        past = self._outcome((*self._start, self._set(band.pin, far)))
        rules = {rule for _, (_, rule) in past.slow}
        if near is not None and self._lies_before(band.pin, near, far):
            short = self._outcome((*self._start, self._set(band.pin, near)))
            rules -= {rule for _, (_, rule) in short.slow} & {rule for _, (_, rule) in short.quick}
        stops = any(machine == self._modes for _, (machine, _) in past.slow)
        return Trigger(band, far, stops) if rules and past.agreed and (stops or band.is_threshold) else None

    def _lies_before(self, pin: str, level: Fraction, goal: Fraction) -> bool:
        return min(self._present[pin], goal) < level < max(self._present[pin], goal)

    def _walk(self, moves: Moves, steps: list[Move]) -> Moves:
        """Less the steps on which chips differ, as they do within a band that is live."""
        start = len(moves)
        for step in steps:
            moves = (*moves, step) if self._outcome((*moves, step)).agreed else moves
        # A step that should do nothing lasts as long as the next that does, so that it would show if it did.
        longest, held = Fraction(), list(moves)
        for index in reversed(range(start, len(moves))):
            outcome = self._outcome(moves[: index + 1])
            if any(machine == self._modes for _, (machine, _) in outcome.slow):
                longest = outcome.segments[-1].end - outcome.segments[-1].start
            elif longest > self._bench.observe:
                held[index] = replace(moves[index], at_least=longest)
        return tuple(held)

    def _stops_on_the_way(self, pin: str, goal: Fraction) -> list[Move]:
        """Just short of and just past each band from the present level to `goal`."""
        levels = {
            level: band.requirement
            for band in self.bands
            for level in (band.under, band.over)
            if band.pin == pin and level is not None and self._lies_before(pin, level, goal)
        }
        ordered = sorted(levels, reverse=goal < self._present[pin])
        return [self._set(pin, level, levels[level]) for level in ordered]

    def _threshold(self, trigger: Trigger) -> Recipe:
        pin, about = trigger.pin, trigger.band.requirement
        way = self._stops_on_the_way(pin, trigger.level)
        there = [step for step in way if step.changes[0][1] == self._sides(trigger.band)[0]]
        if there and self._outcome((*self._start, *there)).slow:
            # Another threshold has acted by then. Only going back shows that this one has not.
            there.append(self._set(pin, self._rest[pin], about))
        steps = [
            *there,
            self._set(pin, trigger.level, about),
            *reversed(way),
            self._set(pin, self._rest[pin]),
        ]
        purpose = (
            f"{trigger.text}: just short of the band, just past it, and back through each band on the way."
        )
        return self._recipe(trigger.name, purpose, self._walk(self._start, steps))

    def _sweeps(self) -> Iterator[Recipe]:
        """For the bands that change no state, such as the ends of a control range."""
        for pin in dict.fromkeys(band.pin for band in self.bands):
            own = [each.level for each in self.triggers if each.pin == pin]
            quiet = [
                b for b in self.bands if b.pin == pin and all(b is not each.band for each in self.triggers)
            ]
            levels = {
                level: band.requirement
                for band in quiet
                for level in (band.under, band.over)
                if level is not None and not any(self._lies_before(pin, each, level) for each in own)
            }
            steps = [self._set(pin, level, levels[level]) for level in sorted(levels)]
            if len(moves := self._walk(self._start, steps)) > 2:
                name = pin.lower().replace("_", "-")
                yield self._recipe(f"{name}-sweep", f"{pin} on both sides of its other levels.", moves)

    def _delays(self) -> Iterator[Recipe]:
        for trigger in self.triggers:
            cause = self._set(trigger.pin, trigger.level, trigger.band.requirement)
            story = self._outcome((*self._start, cause)).quick
            if delay := next((time for time, (machine, _) in story if machine == self._modes), None):
                seconds = round_digits(delay * _NEARLY, 2, math.floor)
                brief = replace(cause, seconds=seconds)
                # A capacitor that the cause has moved must get back, though no machine waits for that.
                gone = replace(self._set(trigger.pin, self._rest[trigger.pin], cause.about), at_least=seconds)
                purpose = f"{trigger.text} twice, for too short a time to change the mode, and then for good."
                yield self._recipe(
                    f"{trigger.name}-briefly", purpose, (*self._start, brief, gone, brief, gone, cause)
                )

    def _counts(self) -> Iterator[Recipe]:
        """Pulses on one input, up to the number that changes the mode."""
        counting = self._system.machines_in(self._system.counters).values()
        # A count that a clock can add to depends on the clock's phase, unless a stimulus locks that first.
        untimed = any(NOW not in variables(machine.enabled) for machine in counting)
        for trigger in self.triggers if untimed else ():
            if isinstance(rest := self._rest[trigger.pin], Pulses):
                continue
            train = self._set(
                trigger.pin, Pulses(trigger.level, rest, _PULSE, _PULSE / 2), trigger.band.requirement
            )
            outcome = self._outcome((*self._start, replace(train, seconds=_MOST_PULSES * _PULSE)))
            counts = {
                next((time // _PULSE + 1 for time, (machine, _) in story if machine == self._modes), 0)
                for story in (outcome.slow, outcome.quick)
            }
            count = counts.pop()
            if count > 1 and not counts:
                yield from self._bursts(trigger, train, count)

    def _bursts(self, trigger: Trigger, train: Move, count: int) -> Iterator[Recipe]:
        """One pulse too few; enough; and enough, and then each other stop, which may clear the count."""
        end = self._set(trigger.pin, self._rest[trigger.pin], train.about)
        bursts = {pulses: (replace(train, seconds=pulses * _PULSE), end) for pulses in (count - 1, count)}
        for pulses, moves in bursts.items():
            purpose = f"{pulses} pulses of {trigger.text}, each {format_value(_PULSE / 2, 's')} long."
            yield self._recipe(f"{trigger.name}-{pulses}-times", purpose, (*self._start, *moves))
        for other in (each for each in self.triggers if each.stops and each.pin != trigger.pin):
            dip = self._set(other.pin, other.level), self._set(other.pin, self._rest[other.pin])
            held = self._set(trigger.pin, trigger.level), *dip, end
            for word, between in (("then", dip), ("held", held)):
                yield self._recipe(
                    f"{trigger.name}-{count}-times-{word}-{other.name}",
                    f"{count} pulses of {trigger.text}; {other.text} and back"
                    f"{', during one more' * (between is held)}; and {count - 1} pulses more.",
                    (*self._start, *bursts[count], *between, *bursts[count - 1]),
                )

    def _rivals(self, first: Trigger, second: Trigger) -> Recipe:
        both = Move(((first.pin, first.level), (second.pin, second.level)))
        releases = (self._set(each.pin, self._rest[each.pin]) for each in (first, second))
        purpose = f"{first.text} and {second.text} at once; then each goes, in that order."
        return self._recipe(
            f"{first.name}-with-{second.name}", purpose, (*self._start, both, *releases), combines=True
        )

    def _exits(self, thresholds: list[Recipe]) -> Iterator[Recipe]:
        """Each trigger in each state. It is kept if it fires a new rule, or if the mode masks it."""
        bases: dict[tuple[str, str, bool], Moves] = {}
        known = set(self._outcome(self._start).take.last_fired)
        for recipe in thresholds:
            known |= self._outcome(recipe.moves).take.last_fired.keys()
        for moves in (self._start, *((*self._start, self._set(t.pin, t.level)) for t in self.triggers)):
            bases = dict(self._bases(moves)) | bases
        taken = set()
        # A state that is held comes first, as a rule that fails to leave it shows there for longer.
        for (machine, state, passing), base in sorted(
            bases.items(), key=lambda b: (b[0][0] != self._modes, b[0][2])
        ):
            held = {pin: level for move in base[1:] for pin, level in move.changes}
            back = Move(tuple((pin, self._rest[pin]) for pin in held))
            if latches := not passing and self._outcome((*base, back)).take.run.modes[machine] == state:
                base, held = (*base, back), {}
            rules = [b.rule for b in self._system.machines[machine].rules if b.rule.source == state]
            may_mask = machine == self._modes and (passing or latches)
            for trigger in self.triggers:
                if held.get(trigger.pin) == trigger.level or not (may_mask or set(rules) - known):
                    continue
                moves = (*base, self._set(trigger.pin, trigger.level, trigger.band.requirement))
                outcome = self._outcome(moves)
                fired = {rule for _, (_, rule) in outcome.slow}
                usual = self._way((*self._start, moves[-1]))[:1]
                is_masked = may_mask and (not usual or usual[0] not in self._way(moves))
                if outcome.agreed and (is_masked or fired.intersection(rules) - known):
                    known |= fired
                    undo = self._set(trigger.pin, held.get(trigger.pin, self._rest[trigger.pin]))
                    where = state if machine == self._modes else f"{machine}-{state}"
                    id = f"{trigger.name}-in-{where}".replace("_", "-").lower()
                    id += "-passing" * (id in taken)
                    taken.add(id)
                    purpose = f"{trigger.text} while {machine} is in {state}, and then back."
                    yield self._recipe(id, purpose, (*moves, undo, *[back] * bool(held)), combines=True)

    def _way(self, moves: Moves) -> list[str]:
        """The rules by which the last move changes the mode."""
        return [rule.name for _, (machine, rule) in self._outcome(moves).slow if machine == self._modes]

    def _bases(self, moves: Moves) -> Iterator[tuple[tuple[str, str, bool], Moves]]:
        """The states that the last move passes through or leaves a machine in, each with the way there."""
        outcome = self._outcome(moves)
        settled = self._outcome(self._start).take.run.modes
        for machine, state in dict.fromkeys((name, rule.dest) for _, (name, rule) in outcome.slow):
            passing = (*moves[:-1], replace(moves[-1], until=(machine, state)))
            if self._timing.outcome(self._bench.board, passing):
                yield (machine, state, True), passing
            elif outcome.take.run.modes[machine] == state != settled[machine] and outcome.agreed:
                yield (machine, state, False), moves
