"""Shows that two models of one part do the same at the pins."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from backlit.kernel.certificate import whole_model
from backlit.kernel.facts import Precision
from backlit.kernel.relation import Relation, Schedule, round_of
from backlit.kernel.unknowns import arguments, unknowns
from backlit.language.expr import FALSE, Expr, Substitution, all_of, any_of, implies, variable, walk
from backlit.language.temporal import slope
from backlit.proof.samples import Samples
from backlit.proof.settling import find_schedule, guard_precision
from backlit.proof.solver import Solver
from backlit.system.shapes import is_static, variables
from backlit.system.system import System

_MOST_VARIABLES = 4


def state_invariants(
    system: System, schedule: Schedule, samples: Samples, known: Container[str] = ()
) -> list[Expr]:
    """The pairs of states, outputs and tests on counters that are proved never to hold together.

    `samples` rule out most of the false guesses, each of which would cost the solver a query. If any are
    `known` from an earlier call, by their text, no others are tried.
    """
    relation = whole_model(system, schedule)
    counters = set(system.counters)
    flags = [own for machine in system.machines.values() for own in machine.variables if own.is_bool]
    tests = [
        e
        for e in walk(*(m.enabled for m in system.machines.values()))
        if e.op == "ge" and variables(e) <= counters
    ]
    atoms = dict.fromkeys(
        [*flags, *(t for t in tests if variables(t)), *(own < n for own in system.counters for n in (0, 1))]
    )
    literals = [literal for atom in atoms for literal in (atom, ~atom)]
    cubes = [*((each,) for each in literals), *combinations(literals, 2)]
    at_start, after = Substitution(relation.initial()), Substitution(relation.successor())
    guesses = [~all_of(*cube) for cube in cubes if not samples.reach(cube)]
    kept = [each for each in dict.fromkeys(guesses) if at_start(~each) is FALSE]
    kept = [each for each in kept if not known or str(each) in known]
    solver = Solver(system.space, [*relation.well_formed(), relation.time_passes], unrolled=True)
    negated = {each: (~each).args if (~each).op == "and" else (~each,) for each in kept}
    while solver.satisfiable(*kept, ~after(all_of(*kept))):
        true = {each for each in literals if solver.holds(after(each))}
        kept = [each for each in kept if not true.issuperset(negated[each])]
    return kept


def same_in_every_round(
    original: System, schedule: Schedule, invariants: Sequence[Expr], other: System
) -> bool:
    """The other model is written otherwise, but acts the same in every round of the original's steps."""
    relation = whole_model(original, schedule)
    if (differs := _acts_otherwise(original, invariants, relation, other)) is None:
        return False
    solver = Solver(original.space, [*relation.settled(), *invariants], guard_precision(original))
    if solver.satisfiable(differs):
        return False
    solver.add(relation.time_passes)
    return differs is FALSE or not any(solver.satisfiable(view(differs)) for view in _views(relation))


def same_after_every_step(
    original: System, schedule: Schedule, invariants: Sequence[Expr], other: System
) -> bool:
    """Where the other model does act otherwise in some round, it still settles in the same state."""
    first = whole_model(original, schedule)
    if (differs := _acts_otherwise(original, invariants, first, other)) is None:
        return False
    second = whole_model(other, [list(other.machines)] * (len(schedule) + 1))
    ours, theirs = first.successor(), second.successor()
    apart = [~ours.get(own, own).equals(theirs.get(own, own)) for own in {**ours, **theirs}]
    known = [*first.settled(), *invariants, first.time_passes]
    solver = Solver(original.space, known, guard_precision(original), unrolled=True)
    wrong = any_of(*apart, *second.enabled().values())
    solver.add(*_congruences([wrong]))
    return not any(solver.satisfiable(view(differs), wrong) for view in _views(first))


def _views(relation: Relation) -> list[Substitution]:
    return [*relation.rounds, Substitution(relation.successor())]


def _acts_otherwise(
    original: System, invariants: Sequence[Expr], relation: Relation, other: System
) -> Expr | None:
    """That a rule or a limit of a ramp does so. None if the two may differ between instants, or at a pin."""
    observers = other.observers.by_variable
    if original.awake is not other.awake or any(
        original.observers.by_variable.get(own) != observers[own] for own in other.state if own in observers
    ):
        return None
    at_rest = [(original.signals[name], other.signals[name]) for name in original.sheet.probed]
    pairs, ramps = [], {ramp.level: ramp for ramp in other.ramps}
    for ramp, twin in ((each, ramps[each.level]) for each in original.ramps if each != ramps[each.level]):
        if replace(twin, rate=ramp.rate, ceiling=ramp.ceiling, limited=ramp.limited) != ramp:
            return None
        at_rest.append((original.bind(slope(ramp.level)), other.bind(slope(ramp.level))))
        pairs.append((ramp.limited, twin.limited))
    if moves := [~first.equals(second) for first, second in at_rest if first is not second]:
        known = [*relation.settled(), *invariants, *_congruences(moves)]
        if Solver(original.space, known, Precision.PRODUCTS).satisfiable(any_of(*moves)):
            return None
    for name, machine in original.machines.items():
        ours, theirs = round_of(machine), round_of(other.machines[name])
        pairs += [(ours.get(own, own), theirs.get(own, own)) for own in {**ours, **theirs}]
        pairs.append((machine.enabled, other.machines[name].enabled))
    return any_of(*(~first.equals(second) for first, second in pairs if first is not second))


def same_at_the_pins(original: System, schedule: Schedule, invariants: Sequence[Expr], other: System) -> bool:
    """From settled states that agree in all but some variables, a step keeps that so, and the pins equal.

    `invariants` are proved of `original`.
    """
    if (own_schedule := find_schedule(other)) is None:
        return False
    first, second = whole_model(original, schedule), whole_model(other, own_schedule)
    ours, theirs = first.successor(), second.successor()
    if Solver(original.space).satisfiable(Substitution(first.initial())(~all_of(*second.settled()))):
        return False
    pins = [(original.signals[name], other.signals[name]) for name in original.sheet.probed]
    differing: set[Expr] = set()
    agreeing: list[tuple[Expr, Expr]] = []
    """Each a state, and one of the differing variables that is still equal in it."""
    alike: list[Expr] = []
    """Conditions on the differing variables that still have the same truth in both."""
    tested = [e for e in walk(*(m.enabled for m in original.machines.values())) if e.op in ("and", "or")]
    inherited = list(invariants)
    """Those that hold of the other model too."""
    while True:
        twin = Substitution({own: variable(f"{own.tag}.other", own.is_bool) for own in differing})
        now, later = Substitution(ours), {own: ours[own].equals(twin(theirs.get(own, own))) for own in ours}
        same = {own: equal for own, equal in later.items() if own not in differing}
        kept = [implies(now(state), later[own]) for state, own in agreeing]
        outputs = [now(a).equals(twin(Substitution(theirs)(b))) for a, b in pins]
        before = [*first.settled(), *invariants, first.time_passes]
        before += map(twin, (*second.settled(), second.time_passes))
        before += (implies(state, own.equals(twin(own))) for state, own in agreeing)
        before += map(twin, inherited)
        still = [*map(twin, map(Substitution(theirs), inherited))]
        before += (each.equals(twin(each)) for each in alike)
        as_before = [now(each).equals(twin(Substitution(theirs)(each))) for each in alike]
        wanted = all_of(*same.values(), *kept, *still, *as_before, *outputs)
        solver = Solver(original.space, [*before, *_congruences([*before, wanted])])
        if not solver.satisfiable(~wanted):
            return True
        if not all(map(solver.holds, outputs)):
            return False
        drifting = {own for own, equal in same.items() if not solver.holds(equal)}
        agreeing = [pair for pair, clause in zip(agreeing, kept, strict=True) if solver.holds(clause)]
        inherited = [each for each, clause in zip(inherited, still, strict=True) if solver.holds(clause)]
        alike = [each for each, clause in zip(alike, as_before, strict=True) if solver.holds(clause)]
        alike += (e for e in tested if variables(e) & drifting and len(variables(e)) <= _MOST_VARIABLES)
        for own in drifting:
            owners = {original.model.mode_machine, *original.machines_in([own])}
            agreeing += [(state, own) for name in owners for state in original.machines[name].states.values()]
        differing |= drifting


def _congruences(formulas: Sequence[Expr]) -> Iterator[Expr]:
    """Two values that proofs know only by their bounds are equal if they are one function of equal terms."""
    by_function: dict[Expr, list[tuple[Expr, list[Expr]]]] = {}
    for choice in (each for each in unknowns(*formulas) if each.args and not is_static(each)):
        terms = list(dict.fromkeys(arguments(choice)))
        blanks = {term: variable(f"argument#{index}", term.is_bool) for index, term in enumerate(terms)}
        by_function.setdefault(Substitution(blanks)(choice), []).append((choice, terms))
    for calls in by_function.values():
        for (first, ours), (second, theirs) in combinations(calls, 2):
            yield implies(
                all_of(*(a.equals(b) for a, b in zip(ours, theirs, strict=True))), first.equals(second)
            )
