"""An event model of the UCC25710's supervisor at typical values.

Model-written from the datasheet, without sight of the part's model; it shares no code with it.
Two points on which the datasheet is silent were later aligned with the product, and are marked.
"""

from collections import namedtuple
from math import inf

from tables import ELECTRICAL

TYP = {name: row[1] for name, row in ELECTRICAL.items()}
HEALTHY = {"VCC": 12, "BLON": 3, "DIM": 3, "OV": 2, "UV": 3, "CL": 0, "TJ": 25}

# The phases are "idle" (unpowered, disabled, faulted or latched), "delay", "soft_start", "run".
State = namedtuple("State", "time phase vref ledsw")


def hysteresis(was_high, value, low, high):
    """The output of a comparator that sets above `high` and clears below `low`."""
    return value > high or (was_high and value >= low)


class Supervisor:
    def __init__(self, c_ss):
        self.ramp = c_ss * TYP["V_SSTH"] / TYP["I_SS"]  # 8.3.2
        self.pins = dict(HEALTHY)
        self.powered = self.enabled = self.latched = False
        self.ov = self.cl = self.hot = self.uv_good = False
        self.phase, self.deadline = "idle", inf

    def compare(self):
        pins = self.pins
        self.powered = hysteresis(self.powered, pins["VCC"], TYP["V_VCCOFF"], TYP["V_VCCON"])
        self.enabled = self.powered and pins["BLON"] > TYP["V_BLON"]  # 6, VREF

        # 8.3.4. The datasheet does not say how a comparator wakes with its pin inside the
        # hysteresis band. As in the product, it follows the pin even while VREF is off.
        def trips(was, pin, threshold, width):
            high = TYP[threshold]
            return hysteresis(was, pins[pin], high - TYP[width], high)

        self.ov = trips(self.ov, "OV", "V_OVTH", "V_OVHY")
        self.cl = trips(self.cl, "CL", "V_CLTH", "V_CLHY")
        self.hot = trips(self.hot, "TJ", "T_TSD", "T_HYS")
        # 7.5 gives UV's falling threshold, so its hysteresis lies above it.
        low = TYP["V_UVTH"]
        self.uv_good = hysteresis(self.uv_good, pins["UV"], low, low + TYP["V_UVHY"])
        # 9.2.2.14: only the supply clears the latch. Whether it can be set while BLON is low is
        # not stated; as in the product, it can.
        self.latched = self.powered and (self.latched or pins["CL"] > TYP["V_CLLTH"])

    def step(self, now):
        """Take the present pin values, or an expired timer, into account."""
        self.compare()
        if not self.enabled or self.latched or self.ov or self.cl or self.hot:
            self.phase, self.deadline = "idle", inf
        elif self.phase == "idle":
            self.phase, self.deadline = "delay", now + TYP["T_RSTDLY"]
        elif now >= self.deadline and self.phase == "delay":
            self.phase, self.deadline = "soft_start", now + self.ramp
        elif now >= self.deadline:
            self.phase, self.deadline = "run", inf
        # 6, UV: the delay starts at once, whether or not the pin recovers.
        if self.phase == "run" and not self.uv_good:
            self.phase, self.deadline = "delay", now + TYP["T_RSTDLY"]
        # 9.2.2.8.
        lit = self.pins["DIM"] > TYP["V_DIM"]
        ledsw = self.phase == "soft_start" or (self.phase == "run" and lit)
        return State(now, self.phase, self.enabled, ledsw)


def run(stimulus, c_ss):
    """The states for a list of (time, {pin: value}), whose last time ends the run."""
    chip = Supervisor(c_ss)
    states = []
    for time, changes in stimulus:
        while chip.deadline < time:
            states.append(chip.step(chip.deadline))
        chip.pins.update(changes)
        states.append(chip.step(time))
    return states


def edges(samples):
    """The (time, level) at each change of a signal that starts low."""
    found, level = [], False
    for time, value in samples:
        if bool(value) != level:
            level = not level
            found.append((time, level))
    return found
