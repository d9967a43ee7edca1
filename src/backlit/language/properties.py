"""Statements about a part's pins, each with the verdict that is expected of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from backlit.errors import ModelError
from backlit.language.expr import TRUE, Expr, Operand, condition, implies, number
from backlit.language.names import caller
from backlit.language.shorthand import spelled, spelled_out


@dataclass(frozen=True, kw_only=True)
class Property:
    id: str
    text: str
    requirements: tuple[str, ...] = ()
    trigger: Expr = TRUE
    """Some run must reach this, or the property says nothing."""
    hazard: bool = False
    """A designer would expect it, and it is recorded as false."""
    applies: Expr = TRUE
    """The readings and optional components that it is stated for."""
    place: str = ""
    written: Mapping[str, Expr] = field(default_factory=dict, compare=False)
    """Its expressions, by the name of their field, with the terms and shorthand that they were written in."""


@dataclass(frozen=True, kw_only=True)
class Invariant(Property):
    """`formula` is true at every instant of every run."""

    formula: Expr
    premise: Expr = TRUE
    conclusion: Expr = TRUE
    """The two sides of the formula, where it was written in two."""


@dataclass(frozen=True, kw_only=True)
class Independence(Property):
    """Runs that part while `during` holds, in `ignored` alone, agree on `outputs` until it ends."""

    ignored: Expr
    outputs: tuple[Expr, ...]
    during: Expr


@dataclass(frozen=True)
class NamedTerm:
    """A condition or a value that properties are stated and printed in."""

    name: str
    text: str
    written: Expr


class Properties:
    """The properties of one datasheet, in the order that they are written."""

    def __init__(self) -> None:
        self.by_id: dict[str, Property] = {}
        self.terms: dict[str, NamedTerm] = {}

    def term(self, name: str, text: str, value: Operand) -> Expr:
        """`value`, which `show` defines once and prints by this name. Claims may use the name too."""
        if not re.fullmatch(r"[A-Za-z]\w*", name):
            raise ModelError(f"{name!r} cannot be a term's name; use letters, digits and underscores")
        if name.casefold() in map(str.casefold, self.terms):
            raise ModelError(f"there are two terms called {name}; rename one")
        self.terms[name] = NamedTerm(name, text, value if isinstance(value, Expr) else number(value))
        return spelled(name, self.terms[name].written)

    def always(
        self,
        id: str,
        text: str,
        *,
        covers: str,
        when: Expr,
        then: Expr,
        applies: Expr = TRUE,
        witness: Expr = TRUE,
        hazard: bool = False,
    ) -> None:
        """Whenever `when` holds, `then` does. `covers` lists requirement ids, separated by spaces.

        `witness` names the telling case, which the run that reaches `when` must reach as well.
        """
        self._add(
            Invariant(
                id=id,
                text=text,
                requirements=_ids(covers),
                trigger=condition(when) & witness,
                formula=implies(when, then),
                premise=when,
                conclusion=then,
                applies=condition(applies),
                hazard=hazard,
                place=caller(),
            )
        )

    def hazard(
        self, id: str, text: str, *, covers: str, when: Expr, then: Expr, applies: Expr = TRUE
    ) -> None:
        """As `always`, for an expectation that some chip within the limits breaks."""
        self.always(id, text, covers=covers, when=when, then=then, applies=applies, hazard=True)

    def independent(
        self,
        id: str,
        text: str,
        *,
        covers: str,
        ignored: Expr,
        outputs: Sequence[Expr],
        during: Expr,
        trigger: Expr,
        applies: Expr = TRUE,
    ) -> None:
        """The input `ignored` has no effect on `outputs` while `during` holds.

        The witness is a pair of runs that differ in `ignored` at an instant when `trigger` holds.
        """
        self._add(
            Independence(
                id=id,
                text=text,
                requirements=_ids(covers),
                ignored=ignored,
                outputs=tuple(outputs),
                during=condition(during),
                trigger=condition(trigger),
                applies=condition(applies),
                place=caller(),
            )
        )

    def _add(self, new: Property) -> None:
        # The id names the property's files.
        if not re.fullmatch(r"\w[\w.-]*", new.id):
            raise ModelError(f"{new.id!r} cannot be a property's id; use letters, digits and hyphens")
        if new.id in self.by_id:
            raise ModelError(f"there are two properties called {new.id}; rename one")
        values = {each.name: getattr(new, each.name) for each in fields(new)}
        written = {name: value for name, value in values.items() if isinstance(value, Expr)}
        plain: dict[str, Any] = {name: spelled_out(value) for name, value in written.items()}
        if isinstance(new, Independence):
            plain["outputs"] = tuple(map(spelled_out, new.outputs))
        self.by_id[new.id] = replace(new, written=written, **plain)


def _ids(covers: object) -> tuple[str, ...]:
    if not isinstance(covers, str):
        raise ModelError('`covers` is one string of requirement ids, as in covers="start stop"')
    return tuple(covers.split())
