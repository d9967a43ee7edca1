from backlit.language import Model, analog, assign, high, logic, low, p

EN, SPIKE = analog("EN SPIKE")
(LAMP,) = logic("LAMP")
chip = Model()
enabled = EN > p.V_TH

counter = chip.machine("counter", ["quiet", "spiking"])
spikes = chip.register("spikes")
counter.rule(
    "spike", "A spike counts.", requirement="latch", source="quiet", dest="spiking",
    when=SPIKE > p.V_TH, do=[assign(spikes, spikes + 1)],
)  # fmt: skip
counter.rule("end", "It ends.", requirement="latch", source="spiking", dest="quiet", when=SPIKE <= p.V_TH)
for state in ("quiet", "spiking"):
    counter.rule(
        "clear", "EN low clears the count.", requirement="latch", source=state, dest=state,
        when=~enabled & (spikes > 0), do=[assign(spikes, 0)], priority=1,
    )  # fmt: skip

lamp = chip.machine("lamp", ["off", "waiting", "on", "latched"], modes=True)
timer = chip.timer("delay")
lamp.rule(
    "start", "EN rose.", requirement="delay", source="off", dest="waiting", when=enabled, do=[timer.restart()]
)
lamp.rule(
    "light", "The delay is over.", requirement="delay", source="waiting", dest="on",
    when=timer.reached(p.T_DELAY), do=[high(LAMP)],
)  # fmt: skip
lamp.rule(
    "latch", "Too many spikes.", requirement="latch", source="on", dest="latched",
    when=spikes >= p.N_SPIKES, do=[low(LAMP)],
)  # fmt: skip
lamp.rule(
    "stop", "EN fell.", requirement="delay", source=("waiting", "on", "latched"), dest="off",
    when=~enabled, do=[low(LAMP)], priority=1,
)  # fmt: skip
