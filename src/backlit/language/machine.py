"""A flat `transitions` machine whose guards and actions are expressions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import transitions

from backlit.errors import ModelError, located, suggestion
from backlit.language.expr import (
    FALSE,
    TRUE,
    Expr,
    Frame,
    Operand,
    any_of,
    condition,
    node,
    number,
    refuse_tuple,
)
from backlit.language.names import caller
from backlit.language.shorthand import spelled_out
from backlit.language.unread import Fixed, PlainState, Sealed, refuse

TRIGGER = "step"

_MACHINE_HOOKS = (
    "before_state_change", "after_state_change", "prepare_event", "finalize_event", "on_exception",
    "on_final", "send_event",
)  # fmt: skip


@dataclass(frozen=True)
class Action:
    """Gives an output or a register a new value. `transitions` calls it after the transition."""

    target: Expr
    value: Expr

    def __call__(self, frame: Frame) -> None:
        frame.assign(self.target, self.value)


def assign(target: Expr, value: Operand) -> Action:
    refuse_tuple(target)
    if not (isinstance(target, Expr) and target.op in ("pin", "var")):
        raise ModelError(f"an action sets an output from logic() or analog(), or a register; not {target!r}")
    if (value is TRUE or value is FALSE) and not target.is_bool:
        raise ModelError(f"{target} is a number; declare a logic output with logic(), or use assign()")
    return Action(target, condition(value) if target.is_bool else number(value))


def high(output: Expr) -> Action:
    return assign(output, TRUE)


def low(output: Expr) -> Action:
    return assign(output, FALSE)


class Rule(Sealed, transitions.Transition):
    """One transition, with the sentence and the requirement that it stands for."""

    source: str
    dest: str
    unread: ClassVar = {
        "prepare": "a `prepare` callback",
        "before": "a `before` callback",
        "after": "an `after` callback",
        "conditions": "a further condition or `unless`",
    }

    def __init__(
        self,
        *args: Any,
        name: str,
        text: str,
        requirement: str,
        priority: int,
        place: str,
        marked: Sequence[Expr],
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.name, self.text, self.requirement = name, text, requirement
        self.priority, self.place = priority, place
        self.marked = marked
        """Its guard, and then the value of each action, with the marks of `assuming`."""
        self.seal()

    def add_callback(self, trigger: str, func: Any) -> None:
        """Only an action after the transition is read, as if it stood in `do`."""
        if trigger != "after" or not isinstance(func, Action):
            refuse(self.unread.get(trigger, f"a `{trigger}` callback"))
        vars(self)["after"] = [*self.after, Action(func.target, spelled_out(func.value))]
        vars(self).pop("is_sealed")
        self.marked = (*self.marked, func.value)
        self.seal()

    @property
    def guard(self) -> Expr:
        return cast(Expr, self.conditions[0].func)

    @property
    def actions(self) -> list[Action]:
        return cast(list[Action], list(self.after))

    def execute(self, event_data: transitions.EventData) -> bool:
        fired = super().execute(event_data)
        if fired:
            cast(Cursor, event_data.model).fired = self
        return fired


@dataclass
class Cursor:
    """Where one run is in a machine: the `model` that `transitions` moves."""

    state: str
    fired: Rule | None = None


class Machine(Sealed, transitions.Machine):
    """Starts in the first of its states. A rule of higher priority is tried first."""

    transition_cls = Rule
    state_cls = PlainState
    # No state's name is a wildcard.
    wildcard_all = wildcard_same = cast(str, object())
    unread: ClassVar = {name: f"a machine's `{name}`" for name in _MACHINE_HOOKS}

    def __init__(self, name: str, states: Sequence[str]) -> None:
        if isinstance(states, str) or not states or len(set(states)) < len(states):
            raise ModelError(f'machine {name} needs a list of different states, such as ["off", "on"]')
        # Automatic transitions would offer a way out of every latched state.
        super().__init__(
            model=None,
            states=list(states),
            initial=states[0],
            auto_transitions=False,
            ignore_invalid_triggers=True,
        )
        self.label = name
        self.state_names = tuple(states)
        self.place = caller()
        self.seal()

    def add_transition(self, *args: Any, **kwargs: Any) -> None:
        refuse("a transition from add_transition()", "write it with rule()")

    def add_states(self, *args: Any, **kwargs: Any) -> None:
        if "is_sealed" in vars(self):
            refuse("a state that is added later", "list every state in chip.machine()")
        super().add_states(*args, **kwargs)

    def add_model(self, *args: Any, **kwargs: Any) -> None:
        refuse("a model object or its methods")

    def require_plain(self) -> None:
        """Refuse what has been changed in a way that could not be refused on the spot."""
        with located(self.place):
            if self.initial != self.state_names[0]:
                refuse(f"the `initial` of {self.label}", "list that state first in chip.machine()")
            if tuple(self.states) != self.state_names or {*map(type, self.states.values())} != {PlainState}:
                refuse(f"a change to the states of {self.label}", "list every state in chip.machine()")
            if self.events.keys() - {TRIGGER} or not all(isinstance(each, Rule) for each in self.rules()):
                refuse(f"a trigger or transition that is added to {self.label}", "write it with rule()")
        for rule in self.rules():
            with located(rule.place):
                if not (isinstance(rule.conditions, Fixed) and rule.conditions[0].target is True):
                    refuse(Rule.unread["conditions"])
                self._known(rule.dest)

    def rule(
        self,
        name: str,
        text: str,
        *,
        requirement: str,
        source: str | Iterable[str],
        dest: str,
        when: Expr,
        do: Sequence[Action] = (),
        priority: int = 0,
    ) -> None:
        """Add a transition from each `source` state."""
        if not (isinstance(do, Iterable) and all(isinstance(action, Action) for action in do)):
            raise ModelError(f"rule {name}: `do` takes a list of actions: [high(PIN), timer.restart()]")
        if not isinstance(dest, str):
            raise ModelError(f"rule {name}: `dest` is the name of one state; write a rule for each")
        if not isinstance(priority, int):
            raise ModelError(f"rule {name}: `priority` is a whole number, and the highest wins")
        actions = list(do)
        for state in [source] if isinstance(source, str) else source:
            super().add_transition(
                TRIGGER,
                self._known(state),
                self._known(dest),
                conditions=[spelled_out(condition(when))],
                after=[Action(action.target, spelled_out(action.value)) for action in actions],
                marked=(when, *(action.value for action in actions)),
                name=name,
                text=text,
                requirement=requirement,
                priority=priority,
                place=caller(),
            )
            self.events[TRIGGER].transitions[state].sort(key=lambda rule: -cast(Rule, rule).priority)

    def is_in(self, *states: str) -> Expr:
        return any_of(*(node("state", tag=(self.label, self._known(s)), is_bool=True) for s in states))

    def rules(self) -> Iterator[Rule]:
        """Every transition, those of one state in the order that `transitions` tries them."""
        if TRIGGER in self.events:
            for state in self.state_names:
                yield from cast(list[Rule], self.events[TRIGGER].transitions.get(state, []))

    def step(self, state: str, frame: Frame) -> Rule | None:
        """Let `transitions` try the rules of `state`, and say which one fired."""
        cursor = Cursor(state)
        if TRIGGER in self.events:
            self.events[TRIGGER].trigger(cursor, frame)
        return cursor.fired

    def _known(self, state: str) -> str:
        if state not in self.state_names:
            raise ModelError(
                f"{self.label} has no state {state!r}; {suggestion(str(state), self.state_names)}"
            )
        return state
