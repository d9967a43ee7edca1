"""How a mutant's system differs from the sound one."""

from backlit.language.expr import Expr, Substitution
from backlit.language.machine import Rule
from backlit.language.temporal import slope
from backlit.system.system import System


class Change:
    def __init__(self, sound: System, faulty: System) -> None:
        theirs = {bound.label: bound for bound in faulty.rules}
        self.rules: set[Rule] = set()
        self.sources: list[Expr] = []
        """The states that those rules fire from."""
        pairs = [(sound.signals[name], faulty.signals[name]) for name in sound.signals]
        self.exprs: list[Expr] = []
        """What has changed, before and after."""
        for ours in sound.rules:
            other = theirs.get(ours.label)
            same = other and (other.enabled, other.writes) == (ours.enabled, ours.writes)
            if not (other and same and other.rule.dest == ours.rule.dest):
                self.rules.add(ours.rule)
                self.sources.append(sound.machines[ours.machine].states[ours.rule.source])
                self.exprs += [sound.bind(ours.rule.guard), *(value for _, value in ours.writes)]
                pairs += [(ours.enabled, other.enabled)] if other else []
        ramps = {ramp.level: ramp for ramp in faulty.ramps}
        for ramp in (each for each in sound.ramps if each != ramps[each.level]):
            at_rest = Substitution({ramp.free: ramp.level})
            pairs.append((at_rest(ramp.limited), at_rest(ramps[ramp.level].limited)))
            pairs.append((sound.bind(slope(ramp.level)), faulty.bind(slope(ramp.level))))
        for own, observer in faulty.observers.by_variable.items():
            pairs += zip(
                sound.observers.by_variable.get(own, observer).operands, observer.operands, strict=False
            )
        self.differences = [~old.equals(new) for old, new in pairs if old is not new]
        """Conditions on a settled state, in which the two do or show something else."""
        self.exprs += (each for pair in pairs if pair[0] is not pair[1] for each in pair)
        self.is_none = not (self.rules or self.differences) and sound.ramps == faulty.ramps
