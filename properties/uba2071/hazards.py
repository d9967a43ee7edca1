"""What a designer would expect, and the datasheet does not deliver."""

from backlit.language import forced, held, p, reading, since, variant

from .terms import (
    CT,
    EN,
    FAULT_TIMER,
    GH,
    GL,
    IFB,
    IGNITED,
    LAMPS_OFF,
    LOOP_CLOSED,
    STOPPED,
    VDD,
    asks_for_dark,
    current,
    hazard,
    master,
    oscillating,
)

hazard(
    "enable-low-stops-the-chip",
    "A slave at 0 % duty never raises GL, so even 100 ms of EN low may not put it in standby.",
    covers="enable-low lockout",
    when=held(EN < p.V_EN_L, 0.1),
    then=~oscillating,
    applies=reading("stop-in-lamps-off", "waits"),
)
hazard(
    "short-enable-low-resets-a-master",
    "A dimmed master can miss 1 ms of EN low altogether, as it looks at EN only while GL is high.",
    covers="enable-low",
    when=master & held(EN < p.V_EN_L, 0.001),
    then=~oscillating,
    applies=reading("stop-in-lamps-off", "waits"),
)
hazard(
    "twelve-volts-starts-the-chip",
    "A UBA2071 may not start on the table's 12 V supply: V_STARTUP can be 12.5 V.",
    covers="start-up",
    when=(VDD >= 12) & (EN > p.V_EN_H2) & ~forced(CT),
    then=oscillating | STOPPED,
    applies=variant("uba2071"),
)
hazard(
    "over-current-is-a-fault-at-any-frequency",
    "Below the highest frequency, IFB can be over V_OCD for a whole cycle without starting the fault timer.",
    covers="over-current",
    when=held(LOOP_CLOSED & (current > p.V_OCD), p.T_CYCLE),
    then=FAULT_TIMER,
)
hazard(
    "negative-arcs-are-seen",
    "An arc that makes only negative spikes on IFB can go unseen.",
    covers="arcing",
    when=held(IGNITED & (IFB < -p.V_ARC), p.T_SPIKE),
    then=FAULT_TIMER,
)
hazard(
    "fault-does-not-light-dimmed-lamps",
    "A fault disables dimming, which can turn the lamps on while PWMD tells the chip to keep them off.",
    covers="fault-disables-dimming slave-mode",
    when=since(IGNITED & asks_for_dark, LAMPS_OFF),
    then=~GL & ~GH,
)
