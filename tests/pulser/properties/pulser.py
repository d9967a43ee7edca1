from backlit.language import (
    TRUE,
    Properties,
    about,
    analog,
    choose,
    clamp,
    duration,
    fell,
    forced,
    logic,
    p,
    period,
    rose,
    since,
    slope,
    value_at,
    width,
)

EN, SET, SS, COMP = analog("EN SET SS COMP")
GATE, READY = logic("GATE READY")

properties = Properties()
always, term = properties.always, properties.term

enabled = term("enabled", "EN is over its threshold.", EN > p.V_TH)
on_time = term("on_time", "The pulse width that SET asks for.", 1 / (p.VCO_GAIN * clamp(SET, 1, 4)))

always(
    "ramps", "I_SS charges SS up to 5 V.", covers="ramp",
    when=enabled, then=about(slope(SS), choose(SS < 5, p.I_SS / p.C_SS, 0)),
)  # fmt: skip
always(
    "is-ready-in-time", "READY rises once I_SS has had the time to charge SS.", covers="ready",
    when=rose(READY), then=about(duration(enabled) * p.I_SS / p.C_SS, p.V_READY),
)  # fmt: skip
always(
    "integrates", "The amplifier's current charges COMP.", covers="amplifier",
    when=~forced(COMP) & (COMP > 0) & (COMP < 5),
    then=about(slope(COMP) * p.C_COMP, clamp(p.GM * (SET - 2), -p.I_MAX, p.I_MAX)),
)  # fmt: skip
always(
    "pulse-width", "A pulse is as long as SET asked at its start.", covers="width",
    when=fell(GATE), then=about(width(GATE), value_at(on_time, rose(GATE))),
    witness=SET > 3,
)  # fmt: skip
always(
    "cycle", "A cycle is its pulse and T_OFF.", covers="period",
    when=rose(GATE) & since(TRUE, fell(GATE)), then=about(period(GATE), width(GATE) + p.T_OFF),
)  # fmt: skip
