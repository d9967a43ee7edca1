"""Which resistors and capacitors have a closed form. The voltage across any other resistor is stepped."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from backlit.datasheet.intervals import Interval, bounds
from backlit.errors import BacklitError
from backlit.language.expr import NOW, ONE, ZERO, Expr, leaf_names, walk
from backlit.language.model import Model
from backlit.system.naming import level_variable
from backlit.system.shapes import variables
from backlit.system.slopes import slope_of

Links = Mapping[Expr, frozenset[Expr]]


def unsolved(model: Model, bind: Callable[[Expr], Expr], ranges: Mapping[str, Interval]) -> set[str]:
    """The capacitors whose current moves, and that are not one or two passive nodes with steady sources.

    `bind` must take every resistor's voltage as it is.
    """
    pins = {level_variable(name): name for name in model.capacitors}
    moving = frozenset([NOW, *pins])
    try:
        rates = {
            own: bind(model.capacitors[name].current / model.capacitors[name].capacitance)
            for own, name in pins.items()
        }
        limits = {
            own: bind(model.capacitors[name].floor + model.capacitors[name].ceiling)
            for own, name in pins.items()
        }
    except BacklitError:
        # It is reported, with its place, when the model itself is bound.
        return set(model.capacitors)
    drivers = {own: variables(rate) & moving for own, rate in rates.items()}
    follows = {own: variables(each) & moving for own, each in limits.items()}
    networks = connected({own, *others} for own, others in drivers.items() if others)
    # Two nodes are solved together, so neither's limits may wait for the other.
    waits = follows | {own: _all(follows, network) for network in networks for own in network}
    found = set()
    for network in networks:
        is_small = len(network) <= 2 and NOW not in network and network.isdisjoint(_behind(network, waits))
        if not (is_small and all(_is_passive(rates[own], own, network, ranges) for own in network)):
            found |= {pins[own] for own in network if drivers.get(own)}
    return found


def resistors_of(model: Model, pins: Iterable[str]) -> set[Expr]:
    """Those that the currents of these capacitors go through, as the model has them."""
    found, seen = set(), set(pins)
    pending = [model.capacitors[name].current for name in seen]
    while pending:
        current = pending.pop()
        found |= {each for each in walk(current) if each.op == "resistor"}
        for name in set(leaf_names("pin", current)) - seen:
            seen.add(name)
            if name in model.definitions:
                pending.append(model.definitions[name].value)
            elif name in model.capacitors and model.capacitors[name].series_resistance is not ZERO:
                pending.append(model.capacitors[name].current)
    return found


def connected(links: Iterable[Iterable[Expr]]) -> list[set[Expr]]:
    """The links, with all that share a member merged."""
    groups: list[set[Expr]] = []
    for link in map(set, links):
        touched = [group for group in groups if group & link]
        groups = [*(group for group in groups if group not in touched), link.union(*touched)]
    return groups


def _all(links: Links, members: Iterable[Expr]) -> frozenset[Expr]:
    return frozenset().union(*(links.get(each, ()) for each in members))


def _behind(members: Iterable[Expr], links: Links) -> Iterator[Expr]:
    seen: frozenset[Expr] = frozenset()
    while members := _all(links, members) - seen:
        seen |= members
        yield from members


def _is_passive(rate: Expr, own: Expr, network: set[Expr], ranges: Mapping[str, Interval]) -> bool:
    """The rate is linear in the nodes, the other one pulls this one along, and they do not run away."""
    bends = (each for each in walk(rate) if each.op in ("ge", "min", "max", "ln", "exp"))
    if any(variables(each) & network for each in bends):
        return False
    products = (each for each in walk(rate) if each.op in ("mul", "div") and variables(each) & network)
    if not all(_is_scaled(each) for each in products):
        return False
    pull, drift = (slope_of(rate, dict.fromkeys(moved, ONE)) for moved in (network - {own}, network))
    return bounds(pull, ranges)[0] >= 0 >= bounds(drift, ranges)[1]


def _is_scaled(product: Expr) -> bool:
    first, second = product.args
    return not variables(second) or (product.op == "mul" and not variables(first))
