"""Faults in the values at one site: scaled, inverted, dropped, or taken from the wrong pin."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from backlit.datasheet.intervals import bounds, evaluate
from backlit.datasheet.space import Space
from backlit.language.expr import NOW, ZERO, Expr, clamp, leaf_names, node, rebuild, walk
from backlit.language.model import Model
from backlit.mutation.mutant import quoted
from backlit.mutation.sites import COMPARISON, OUTPUT, Site

SCALE = "scale"
_SHARES = {"low": Fraction(4, 5), "high": Fraction(6, 5)}
_WITHOUT_LIMITS = {"low": Fraction(1, 2), "high": Fraction(2)}
_SCALED_UNITS = ("A", "S", "F", "s", "Hz")
_ARITHMETIC = ("add", "sub", "mul", "div", "min", "max")


@dataclass(frozen=True)
class Fault:
    """`old` becomes `new` wherever the site has it."""

    suffix: str
    kind: str
    text: str
    old: Expr
    new: Expr
    about: Expr
    """What is lost or wrong, which says whose fault it is."""
    beyond_limits: Expr | None = None


def faults(site: Site, model: Model, space: Space) -> Iterator[Fault]:
    """`space` is of a board with every component."""
    yield from _scaled(site, space)
    if _is_current(site, space):
        yield from _branches(site.exprs[0])
    yield from _inverted(site)
    yield from _references(site, space)
    if site.pin:
        yield from _simplified(site)
    if site.role == "floor" and site.exprs[0] is ZERO:
        ceiling = model.capacitors[site.pin].ceiling
        yield Fault("raised", "level", "0 is a fifth of the ceiling", ZERO, ceiling / 5, ZERO)


def _is_current(site: Site, space: Space) -> bool:
    return site.role == "current" or (site.role == OUTPUT and space.sheet.unit_of(site.pin) == "A")


def _scaled(site: Site, space: Space) -> Iterator[Fault]:
    """Currents, capacitances and times anywhere. In an output or a capacitor, every other quantity too."""
    leaves = [(each.tag, each) for each in walk(*site.exprs) if each.op == "param"]
    leaves += (("number", each) for each in _bare_numbers(site, space))
    for name, leaf in leaves:
        is_scale = leaf.op == "const" or space.sheet.unit_of(name) in _SCALED_UNITS
        for side, share in _SHARES.items() if is_scale or site.pin else ():
            text, far = f"{leaf} is 20 % {side}", _outside(leaf, side, space) * leaf
            yield Fault(f"{name}-{side}", SCALE if is_scale else "level", text, leaf, share * leaf, leaf, far)


def _bare_numbers(site: Site, space: Space) -> list[Expr]:
    """The currents, capacitances and times that are written as numbers."""
    found = list(site.exprs) if site.role == "capacitance" else []
    if site.role == COMPARISON and NOW in walk(*site.exprs):
        found = list(site.exprs[0].args)
    elif _is_current(site, space):
        found = list(_cases(site.exprs[0]))
    return [each for each in found if each.op == "const" and each.tag]


def _outside(leaf: Expr, side: str, space: Space) -> Fraction:
    """The factor that takes a typical value 20 % past its limit on the default board."""
    sheet, typical = space.sheet, space.corner()
    value = sheet.expanded(leaf)
    if not typical.keys() >= set(leaf_names("param", value)):
        return _WITHOUT_LIMITS[side]
    fixed = {name: (typical[name], typical[name]) for name in sheet.board if name in typical}
    ends, nominal = bounds(value, space.ranges | fixed), evaluate(value, typical)
    ratios = [end / nominal for end in ends if nominal and isinstance(end, Fraction) and end * nominal > 0]
    if len(set(ratios)) < 2:
        return _WITHOUT_LIMITS[side]
    return Fraction((min if side == "low" else max)(ratios) * _SHARES[side]).limit_denominator(1000)


def _cases(value: Expr) -> Iterator[Expr]:
    """What a value can be, by its `choose`s."""
    if value.op == "if":
        for case in value.args[1:]:
            yield from _cases(case)
    else:
        yield value


def _branches(current: Expr) -> Iterator[Fault]:
    """Each way that a current can go, and each that is added to it, is dropped; and flows backwards."""

    def ways(value: Expr, is_part: bool = False) -> Iterator[Expr]:
        for case in _cases(value):
            if case.op in ("add", "sub") and (not is_part or any(each.op == "if" for each in case.args)):
                yield from (way for each in case.args for way in ways(each, is_part=True))
            elif case is not ZERO:
                yield case

    for way in dict.fromkeys(ways(current)):
        without, reversed_ = (_with_way(current, way, new) for new in (ZERO, -way))
        yield Fault("branch", "branch", f"{quoted(way)} is dropped", current, without, way)
        yield Fault("reversed", "law", f"{quoted(way)} flows the other way", current, reversed_, way)


def _with_way(value: Expr, way: Expr, new: Expr) -> Expr:
    """The same quantity may stand in another branch too, as a limit. It stays there."""
    if value is way or value.op not in ("if", "add", "sub"):
        return new if value is way else value
    return rebuild(value, (each if each.is_bool else _with_way(each, way, new) for each in value.args))


def _follows_a_pin(value: Expr) -> bool:
    return value.op == "pin" or any(_follows_a_pin(each) for each in value.args if not each.is_bool)


def _inverted(site: Site) -> Iterator[Fault]:
    """A difference is taken the other way round, or a value runs from the other end of its range."""
    for each in walk(*site.exprs):
        if each.op == "sub" and _follows_a_pin(each):
            new = each.args[1] - each.args[0]
            yield Fault("inverted", "law", f"{quoted(each)} is the other way round", each, new, each)
        elif each.op == "min" and each.args[0].op == "max" and _follows_a_pin(each.args[0].args[0]):
            (value, low), high = each.args[0].args, each.args[1]
            if site.role != "current":
                new = clamp(low + high - value, low, high)
                yield Fault("inverted", "law", f"{quoted(each)} runs from the other end", each, new, each)
    if site.role == OUTPUT and (value := site.exprs[0]).is_bool:
        yield Fault("inverted", "law", "the level is inverted", value, ~value, value)


def _references(site: Site, space: Space) -> Iterator[Fault]:
    """A pin that a level is taken or measured from becomes the first other input of its unit."""
    sheet, nodes = space.sheet, list(walk(*site.exprs))
    read = leaf_names("pin", *site.exprs)
    pins = [each for value in site.exprs for each in _cases(value)]
    for each in nodes:
        if each.op == "ge" and all(map(_follows_a_pin, each.args)):
            pins.append(each.args[1])
        elif each.op in _ARITHMETIC and (site.role != COMPARISON or all(map(_follows_a_pin, each.args))):
            pins += each.args[1:] if site.role == COMPARISON else each.args
    for pin in dict.fromkeys(each for each in pins if each.op == "pin" and not each.is_bool):
        others = (n for n, row in sheet.pins_with("input").items() if row.unit == sheet.unit_of(pin.tag))
        if other := next((name for name in others if name not in (*read, site.pin)), None):
            users = [each for each in nodes if pin in each.args]
            new, text = node("pin", tag=other), f"{other} stands for {pin}"
            yield Fault(f"{pin}-from-{other}", "reference", text, pin, new, (*users, pin)[0])


def _simplified(site: Site) -> Iterator[Fault]:
    """An output or a capacitor loses a limit, a choice, or a term of a condition."""
    (root,), nodes = site.exprs, list(walk(*site.exprs, leaves=["ge"]))
    for each in nodes:
        if each.op in ("min", "max"):
            first, second = each.args
            # A clamp's own value stays; of two plain operands, either may go.
            is_plain = first.op in ("pin", "param") and second.op == "pin"
            for lost, kept in [(second, first), (first, second)][: 1 + is_plain]:
                text = f"{quoted(each)} loses {quoted(lost)}"
                yield Fault("unlimited", "bound", text, each, kept, lost)
        elif each.op == "if":
            test, then, otherwise = each.args
            for truth, kept, lost in (("true", then, otherwise), ("false", otherwise, then)):
                text = f"{quoted(test)} is taken as {truth}"
                yield Fault(f"always-{truth}", "choice", text, each, kept, each if lost is ZERO else lost)
    tests = [*[root] * root.is_bool, *(each.args[0] for each in nodes if each.op == "if")]
    for test in dict.fromkeys(each for each in tests if each.op in ("and", "or")):
        chosen = next((each for each in nodes if each.op == "if" and each.args[0] is test), root)
        for term in test.args:
            rest = rebuild(test, (each for each in test.args if each is not term))
            yield Fault("term", "condition term", f"the term {quoted(term)} is lost", test, rest, chosen)
