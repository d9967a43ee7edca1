"""What the UCC3972/3 and UCC3974 datasheets fix, at typical values, one tank cycle at a time.

Model-written from the datasheets, without sight of the parts' models. An answer is True, False,
or None where the datasheet allows either.
"""

from math import exp, inf, log

import ccfl_tables

# UCC3974 equations 1 and 2.
VALLEY, PEAK, SOURCE = 0.5, 3, 4.2


def logic(volts):
    """A 2.5 V logic input, whose threshold is not printed."""
    return True if volts > 2.25 else False if volts < 0.5 else None


def both(*answers):
    return False if False in answers else None if None in answers else True


class Counter:
    """The least and the most that an open-lamp counter can hold."""

    def __init__(self, dual):
        self.dual, self.least, self.most = dual, 0, 0

    def cycle(self, armed, dipped):
        if not armed:
            self.least = 0  # blanking may clear the count or keep it
        elif dipped:
            self.least, self.most = self.least + 1, self.most + 1
        elif self.dual:
            self.least, self.most = max(self.least - 1, 0), max(self.most - 1, 0)
        else:
            self.least = 0  # the UCC3972's seven cycles may have to be consecutive, or not


class Controller:
    def __init__(self, part, c_mode):
        self.typ = {name: row[1] for name, row in ccfl_tables.electrical(part).items()}
        self.dual = part in ccfl_tables.DUAL
        self.slope = self.typ["MODE current"] / c_mode
        self.powered, self.mode, self.forced = False, 0, False
        self.reset()

    def reset(self):
        self.counters = [Counter(self.dual) for _ in range(1 + self.dual)]
        self.latched, self.dimming, self.ever_dimmed = False, None, False

    def apply(self, pins):
        """Take new levels on the slow pins."""
        self.pins = pins
        threshold = self.typ["UVLO"] - self.powered * self.typ["UVLO hysteresis"]
        self.powered = pins["VIN" if self.dual else "VDD"] > threshold
        self.forced = pins["MODE"] != "z"
        if self.forced:
            self.mode = pins["MODE"]
        elif not self.powered:
            self.mode = 0
        if not self.powered:
            self.reset()
        self.wait(0)

    def wait(self, seconds):
        if self.powered and not self.forced:
            self.mode = min(self.mode + self.slope * seconds, self.typ["MODE clamp"])
        if not (self.dual and self.above("dimming enable")):
            self.dimming = None
        elif self.dimming is None:
            self.dimming = "digital" if logic(self.pins["LFDSYNC"]) else "analog"
        elif self.dimming == "digital" and not logic(self.pins["LFDSYNC"]):
            # The pin description wants LFDSYNC held high; the application text samples it once.
            self.dimming = "either"
        # A lamp that has turned off may stay off until the next discharge, whatever DIM does.
        self.ever_dimmed = self.dimming is not None and (self.ever_dimmed or self.pins["DIM"] <= 3.1)

    def above(self, threshold):
        return self.powered and self.mode > self.typ[threshold]

    def dip(self, depths):
        """One trough of each tank, in volts below the rail."""
        for counter, depth in zip(self.counters, depths, strict=True):
            counter.cycle(self.above("open-lamp enable"), -depth < self.typ["open lamp"])
        limit = 16 if self.dual else 7
        if any(counter.least >= limit for counter in self.counters):
            self.latched = True
        elif not self.latched and any(counter.most >= limit for counter in self.counters):
            self.latched = None

    def lit(self):
        if not self.ever_dimmed:
            return True
        return logic(self.pins["DIM"]) if self.dimming == "digital" else None

    def switching(self, fb):
        healthy = None if self.latched is None else not self.latched
        demand = True if fb <= 1 else False if fb >= 2 else None
        return both(self.above("output enable"), healthy, self.lit(), demand)


def bursts(board, dim, valley, syncs, until):
    """The (on, off) times of analog dimming, from a moment when the ramp is at its valley.

    `syncs` are the rising edges on LFDSYNC. The lamp is on at `valley`.
    """
    charge, discharge = board["R_C"] * board["C_LFD"], board["R_D"] * board["C_LFD"]

    def time_to(level):
        return charge * log((SOURCE - VALLEY) / (SOURCE - level))

    found, on = [], valley
    while valley < until:
        # A pulse ends a charge, so one that comes during a discharge does nothing.
        turn = min([valley + time_to(PEAK), *(time for time in syncs if time > valley)])
        top = SOURCE - (SOURCE - VALLEY) * exp((valley - turn) / charge)
        off = valley + time_to(max(dim, VALLEY)) if dim < PEAK else inf
        if off < turn:
            found.append((on, off))
            on = turn
        valley = turn + discharge * log(top / VALLEY)
    return [*found, (on, inf)]
