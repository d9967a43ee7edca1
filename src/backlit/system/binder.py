"""Replaces the names in an expression by state variables and parameters."""

from collections.abc import Callable, Container, Mapping
from fractions import Fraction

from backlit.datasheet.intervals import UNBOUNDED, bounds, evaluate, outward, product
from backlit.datasheet.space import Space
from backlit.errors import ModelError, suggestion
from backlit.language.expr import (
    FALSE,
    TRUE,
    Expr,
    choose,
    clamp,
    number,
    rebuild,
    walk,
)
from backlit.language.model import Model
from backlit.language.temporal import TEMPORAL_OPS
from backlit.system.comparisons import compare
from backlit.system.crossings import RATE_GRID, TICK
from backlit.system.naming import drive_variable as drive_variable
from backlit.system.naming import forced_variable as forced_variable
from backlit.system.naming import level_variable, register_variable, state_variable
from backlit.system.observers import Observers
from backlit.system.shapes import is_linear, is_static, linearise, require_linear
from backlit.system.slopes import slope_of

# lowest() and highest() of a product lie a little outside its range, clear of the rounding of rates.
_MARGIN = Fraction(1, 10**5)
_DIGITS = 4
_MOST_VOLTS = 99


class Binder:
    def __init__(
        self,
        model: Model,
        space: Space,
        readings: Mapping[str, str],
        slopes: Callable[[], Mapping[Expr, Expr]],
        stepped: Container[Expr] = (),
    ) -> None:
        """`slopes` gives those of the moving variables, which only properties ask for.

        The voltages across the `stepped` resistors are followed a step at a time.
        """
        self._stepped = stepped
        self.model, self.space, self.readings, self.slopes = model, space, readings, slopes
        self.sheet = space.sheet
        self.observers = Observers()
        self._bound: dict[Expr, Expr] = {}
        self.folded: set[str] = set()
        """The parameters and board values that have been replaced by their one value."""
        self._defining: list[str] = []
        self._written = {
            action.target.tag
            for machine in model.machines.values()
            for rule in machine.rules()
            for action in rule.actions
            if action.target.op == "pin"
        }

    def bind(self, expr: Expr) -> Expr:
        bound = self._bind(expr)
        for leaf in walk(bound):
            if leaf.op == "param" and leaf.tag not in self.space.ranges:
                raise ModelError(f"{leaf} is not on this board; set it, or use it only under fitted({leaf})")
        return bound

    def _bind(self, expr: Expr) -> Expr:
        for each in walk(expr, skip=self._bound):
            self._bound[each] = self._node(each, [self._bound[arg] for arg in each.args])
        return self._bound[expr]

    def _node(self, expr: Expr, args: list[Expr]) -> Expr:
        match expr.op:
            case "pin":
                return self._pin(expr)
            case "var" if expr in self.model.registers:
                return register_variable(expr)
            case "param":
                return self._parameter(expr.tag)
            case "forced":
                pin = self.sheet.inputs.get(expr.tag)
                if pin is None:
                    return FALSE
                return forced_variable(pin.name) if pin.may_be_open else TRUE
            case "named" | "spelled" | "assuming":
                return args[0]
            case "variant":
                self._require(expr.tag, dict.fromkeys(self.sheet.variants), "part")
                return TRUE if expr.tag == self.sheet.part else FALSE
            case "slope":
                return slope_of(args[0], self.slopes())
            case "charged_to":
                return level_variable(expr.tag)
            case "applied":
                self._require(expr.tag, self.sheet.inputs, "input")
                return drive_variable(expr.tag)
            case "fitted":
                self._require(expr.tag, self.sheet.board, "board value")
                return TRUE if expr.tag in self.space.ranges else FALSE
            case "reading":
                finding, choice = expr.tag
                self._require(finding, self.sheet.ambiguities, "finding")
                self._require(choice, self.sheet.findings[finding].readings, "reading")
                return TRUE if self.readings[finding] == choice else FALSE
            case "state":
                machine, state = expr.tag
                self._require(machine, self.model.machines, "machine")
                first, *others = self.model.machines[machine].state_names
                if len(others) == 1 and state == first:
                    return ~state_variable(machine, others[0])
                return state_variable(machine, state)
            case "lowest" | "highest":
                return self._extreme(expr.op, args[0], tight=expr.tag is not None)
            case "ge":
                self._require_same_unit(*expr.args)
                return self._folded(compare(args[0], args[1], self.space.ranges))
            case "held" | "within" if not is_static(args[1]):
                raise ModelError(f"the time in {expr.op}() must not depend on a signal")
            case "resistor":
                if expr not in self._stepped:
                    return args[0]
                return self.observers.lower("stepped", linearise(clamp(args[0], -_MOST_VOLTS, _MOST_VOLTS)))
            case op if op in TEMPORAL_OPS:
                require_linear(*args)
                return self.observers.lower(op, *map(linearise, args))
        return rebuild(expr, args)

    def _parameter(self, name: str) -> Expr:
        self._require(name, self.sheet.quantities | self.sheet.formulas, "parameter")
        meaning = self.sheet.meaning(name)
        # A fixed ratio or count is a plain number, by which a signal may be scaled.
        return meaning if self.sheet.unit_of(name) else self._folded(meaning)

    def _folded(self, expr: Expr) -> Expr:
        """`expr` as a constant, if it has but one value on every chip and board."""
        names = {each.tag for each in walk(expr) if each.op == "param"}
        ranges = [self.space.ranges.get(name, UNBOUNDED) for name in names]
        if not (names and is_static(expr) and all(low == high for low, high in ranges)):
            return expr
        self.folded |= names
        value = evaluate(expr, {name: Fraction(self.space.ranges[name][0]) for name in names})
        return (TRUE if value else FALSE) if expr.is_bool else number(value)

    def _pin(self, expr: Expr) -> Expr:
        name = expr.tag
        self._require(name, self.sheet.signals, "signal")
        pin = self.sheet.pins[name]
        if expr.is_bool != (pin.role == "logic"):
            raise ModelError(f"{name} must be declared with {'analog' if expr.is_bool else 'logic'}()")
        if pin.role == "input" and not pin.may_be_open:
            return drive_variable(name)
        if name in self._defining:
            raise ModelError(f"{' -> '.join([*self._defining, name])} is a loop; put a machine in it")
        self._defining.append(name)
        try:
            own = self._own_level(expr)
        finally:
            self._defining.pop()
        # A bare capacitor takes the forced voltage itself.
        if pin.may_be_open and not (own is level_variable(name) and name in self.model.capacitors):
            return choose(forced_variable(name), drive_variable(name), own)
        return own

    def _own_level(self, pin: Expr) -> Expr:
        name = pin.tag
        if (name in self._written) == (name in self.model.definitions or name in self.model.capacitors):
            if name in self._written:
                raise ModelError(
                    f"{name} is defined here, and also set by an action; keep only one of the two"
                )
            raise ModelError(
                f"{name} is in pins.toml, but the model gives it no value; "
                "define it with output() or capacitor(), or set it in a rule's `do`"
            )
        if name in self._written:
            return level_variable(name, pin.is_bool)
        if name in self.model.definitions:
            return self._bind(self.model.definitions[name].value)
        capacitor = self.model.capacitors[name]
        resistance = self._bind(capacitor.series_resistance)
        if resistance is number(0):
            return level_variable(name)
        drop = self._bind(capacitor.current) * resistance
        return clamp(level_variable(name) + drop, self._bind(capacitor.floor), self._bind(capacitor.ceiling))

    def _extreme(self, which: str, value: Expr, tight: bool) -> Expr:
        if not is_static(value):
            raise ModelError(f"{which}() takes parameters and board values, not signals")
        low, high = bounds(self.bind(value), self.space.ranges)
        if tight:
            low, high = outward((low, high), RATE_GRID)
        elif not is_linear(value):
            low, high = outward(product((low, high), (1 - _MARGIN, 1 + _MARGIN)), TICK, _DIGITS)
        end = high if which == "highest" else low
        if not isinstance(end, Fraction):
            raise ModelError(f"{value} has no {which} value; the datasheet gives no limit on that side")
        return number(end)

    def _require_same_unit(self, *sides: Expr) -> None:
        """Only a bare pin or parameter has a known unit here, but a wrong name is usually one of those."""
        units = [self.sheet.unit_of(side.tag) for side in sides if side.op in ("pin", "param")]
        if len(set(filter(None, units))) == 2:
            first, second = (f"{side}, in {unit}" for side, unit in zip(sides, units, strict=True))
            raise ModelError(f"{first}, is compared with {second}; compare values in the same unit")

    @staticmethod
    def _require(name: str, known: Mapping[str, object], what: str) -> None:
        if name not in known:
            raise ModelError(f"there is no {what} {name!r}; {suggestion(name, known)}")
