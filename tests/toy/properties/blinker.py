from backlit.language import Properties, analog, count, held, logic, p

EN, SPIKE = analog("EN SPIKE")
(LAMP,) = logic("LAMP")
enabled = EN > p.V_TH
spikes = count(SPIKE > p.V_TH, ~enabled)

properties = Properties()
properties.always("waits", "The lamp waits.", covers="delay", when=LAMP, then=held(enabled, p.T_DELAY))
properties.always("trips", "Three spikes are too many.", covers="latch", when=spikes >= 3, then=~LAMP)
properties.always(
    "lights", "Two are not.", covers="delay latch", when=held(enabled, p.T_DELAY) & (spikes <= 2), then=LAMP
)
