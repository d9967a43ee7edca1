"""The kernel's facts about products are trusted, so each is held to real arithmetic here."""

import random
from decimal import Context, Decimal
from fractions import Fraction

import pytest
import z3
from conftest import EFFORT, MODELS, each_part, stated_for

import backlit
from backlit.datasheet.intervals import OPERATIONS
from backlit.kernel.certificate import whole_model
from backlit.kernel.facts import Precision, facts
from backlit.kernel.unknowns import meaning_of
from backlit.language import choose, clamp, exp, ln, maximum, minimum, p
from backlit.language.expr import Substitution, all_of, number, variable, walk
from backlit.language.properties import Invariant
from backlit.proof.solver import Solver
from backlit.proof.stretches import stretches_of
from backlit.simulation.explore import random_chip
from backlit.system.shapes import linearise

DIGITS = Context(prec=70)
NOISE = Fraction(1, 10**55)
LEVELS = [
    Fraction(each)
    for each in ("0", "0", "1e-6", "0.01", "0.1", "0.5", "1", "2", "2.5", "3", "12", "-0.1", "-3")
]

SPACE = backlit.load_part("ucc3972").system().space
x, y, u, v = map(variable, "xyuv")


def value_of(roots, chip, chance):
    """In real arithmetic, at random values of the variables. A quotient by 0 is 0, as the kernel takes it."""
    values = {}

    def work_out(each):
        args = [values[arg] for arg in each.args]
        decimal = DIGITS.divide(args[0].numerator, args[0].denominator) if each.op in ("ln", "exp") else None
        match each.op:
            case "const":
                return Fraction(each.tag) if not each.is_bool else each.tag
            case "param":
                return chip[each.tag]
            case "var":
                return chance.random() < 0.5 if each.is_bool else chance.choice([*LEVELS, *chip.values()])
            case "opaque":
                return args[0]
            case "div":
                return args[0] / args[1] if args[1] else Fraction()
            case "ln":
                return Fraction(DIGITS.ln(decimal)) if decimal > 0 else Fraction()
            case "exp":
                # Far out it is continued by slower functions that rise too, to keep the numbers small.
                edge = max(min(decimal, Decimal(40)), Decimal(-40))
                beyond = 1 + abs(args[0] - Fraction(edge)) * (edge != decimal)
                return Fraction(DIGITS.exp(edge)) * (beyond if edge > 0 else 1 / beyond)
            case "ge":
                return args[0] >= args[1] - NOISE * (abs(args[0]) + abs(args[1]))
            case op if op in OPERATIONS and meaning_of(each) is each:
                return OPERATIONS[op](*args)
        meaning = meaning_of(each)
        return visit(meaning) if meaning is not each else args[0]

    def visit(root):
        for each in walk(root, skip=values):
            values[each] = work_out(each)
        return values[root]

    return [visit(each) for each in roots]


def false_facts(known, space, draws):
    chance = random.Random(1)
    for _ in range(draws):
        truths = value_of(known, random_chip(space, chance), chance)
        yield from (str(fact)[:400] for fact, truth in zip(known, truths, strict=True) if not truth)


def in_real_arithmetic(expr):
    terms = {}
    for each in walk(expr):
        args = [terms[arg] for arg in each.args]
        terms[each] = {
            "const": lambda each=each: z3.BoolVal(each.tag) if each.is_bool else z3.RealVal(str(each.tag)),
            "param": lambda each=each: z3.Real(each.tag),
            "var": lambda each=each: z3.Real(each.tag),
            "opaque": lambda a: a,
            "div": lambda a, b: z3.If(b == 0, 0, a / b),
            "min": lambda a, b: z3.If(a <= b, a, b),
            "max": lambda a, b: z3.If(a >= b, a, b),
            "if": z3.If,
            "and": z3.And,
            "or": z3.Or,
            "not": z3.Not,
        }.get(each.op, OPERATIONS.get(each.op))(*args)
    return terms[expr]


k = p.C_MODE / p.I_MODE
share = clamp((x - p.V_VALLEY) / p.V_RAMP, 0, 1)

TRUTHS = {
    "equal products": (p.C_MODE * p.V_UVLO / p.I_MODE).equals(p.V_UVLO / (p.I_MODE / p.C_MODE)),
    "a sum multiplied out": (k * (p.V_SHUNT - p.V_UVLO)).equals(k * p.V_SHUNT - k * p.V_UVLO),
    "a small product": p.C_MODE * p.C_MODE > 0,
    "a ratio": p.D_MAX / p.F_FREE <= 1 / p.F_FREE,
    "order": (x >= y + p.V_UVLO).equals(k * x >= k * y + p.C_MODE * p.V_UVLO / p.I_MODE),
    "order under a negative factor": (x >= y).equals(p.V_OPEN * x <= p.V_OPEN * y),
    "a choice": (k * choose(u > 0, x, minimum(x, y)) <= k * x),
    "a sum in the divisor": (x < p.V_SHUNT) | ((x - p.V_UVLO) / (p.V_SHUNT - p.V_UVLO) >= 1),
    "a reciprocal": (x > y)
    | (1 / (p.F_FREE + p.F_FREE * maximum(x, 0)) >= 1 / (p.F_FREE + p.F_FREE * maximum(y, 0))),
    "a share of a time": (y < 0) | (share * y <= y),
    "equal arguments": ~(x.equals(u) & y.equals(v)) | (x * y).equals(u * v),
    "a logarithm": (x < p.V_UVLO) | (k * ln(x) >= k * ln(p.V_UVLO)),
    "the logarithm of a ratio": ln(p.V_SHUNT / p.V_UVLO).equals(-ln(p.V_UVLO / p.V_SHUNT)),
    "an exponential": (x >= y) | (exp(-x / k) > exp(-y / k)),
}
FALSEHOODS = {
    "1 % too tight": 0.99 * k * p.V_UVLO >= p.C_MODE * p.V_UVLO / p.I_MODE,
    "order under a negative factor": (x <= y) | (p.V_OPEN * x >= p.V_OPEN * y),
    "cancelling what may be 0": (p.V_UVLO * (p.I_MODE - 20e-6) / (p.I_MODE - 20e-6)) > 0,
    "a reciprocal across 0": (x >= y) | (1 / x >= 1 / y),
    "a share of a negative time": share * y <= y,
}


def follows(claim):
    return not Solver(SPACE, [linearise(~claim)], Precision.LAWS).satisfiable()


@pytest.mark.parametrize("name", TRUTHS)
def test_the_facts_are_enough(name):
    assert follows(TRUTHS[name])


@pytest.mark.parametrize("name", FALSEHOODS)
def test_nothing_false_follows(name):
    assert not follows(FALSEHOODS[name])


@pytest.mark.parametrize("claim", [*TRUTHS.values(), *FALSEHOODS.values()], ids=[*TRUTHS, *FALSEHOODS])
def test_each_kind_of_fact_is_a_theorem(claim):
    """In QF_NRA, which has no logarithms or exponentials. Facts about those are tried on random values."""
    known = facts([linearise(claim)], SPACE, Precision.LAWS)
    assert list(false_facts(known, SPACE, 20)) == []
    for fact in (each for each in known if not any(part.op in ("ln", "exp") for part in walk(each))):
        limits = [(each, SPACE.ranges[each.tag]) for each in walk(fact) if each.op == "param"]
        solver = z3.SolverFor("QF_NRA")
        solver.add(
            in_real_arithmetic(all_of(~fact, *((a >= low) & (a <= high) for a, (low, high) in limits)))
        )
        assert solver.check() == z3.unsat, fact


def test_a_false_fact_is_noticed():
    assert list(false_facts([linearise(k * x >= number(0))], SPACE, 20))


@pytest.mark.slow
@pytest.mark.parametrize("name", each_part(MODELS, "facts"))
def test_the_facts_of_the_bundled_proofs_hold_of_random_values(name):
    part = backlit.load_part(name)
    system = part.system()
    goals = [system.throughout(each.formula) for each in stated_for(part) if isinstance(each, Invariant)]
    goals += [
        all_of(*cube)
        for each in stretches_of(system)
        for cube in each.off_course(number(1), each.start, number(0))
    ]
    relation = whole_model(system, [list(system.machines)], goals)
    asked = [relation.time_passes, *goals, *map(Substitution(relation.successor()), goals)]
    assert list(false_facts(facts(asked, system.space, Precision.LAWS), system.space, 10 * EFFORT)) == []
