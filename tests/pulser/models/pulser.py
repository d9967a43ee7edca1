from backlit.language import Model, analog, assign, choose, clamp, high, logic, low, p

EN, SET, SS, COMP = analog("EN SET SS COMP")
GATE, READY = logic("GATE READY")
chip = Model()
enabled = EN > p.V_TH

chip.capacitor(SS, p.C_SS, current=p.I_SS, ceiling=choose(enabled, 5, 0))
chip.capacitor(COMP, p.C_COMP, current=clamp(p.GM * (SET - 2), -p.I_MAX, p.I_MAX), ceiling=5)
chip.output(READY, SS >= p.V_READY)

gate = chip.machine("gate", ["off", "on"], clock=True)
timer, on_time = chip.timer("phase"), chip.register("on_time")
gate.rule(
    "on", "The gap is over.", requirement="period", source="off", dest="on", when=timer.reached(p.T_OFF),
    do=[high(GATE), timer.restart(), assign(on_time, 1 / (p.VCO_GAIN * clamp(SET, 1, 4)))],
)  # fmt: skip
gate.rule(
    "off", "The pulse is over.", requirement="width", source="on", dest="off", when=timer.reached(on_time),
    do=[low(GATE), timer.restart()],
)  # fmt: skip
