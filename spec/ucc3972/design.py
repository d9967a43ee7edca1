"""The datasheet's design procedure."""

from backlit.equations import Procedure, Worksheet

from . import tank


def shunt(w: Worksheet) -> None:
    w.figure("I_SUPPLY", "supply.I_SUPPLY")
    w.component("I_GATE", "supply.I_SUPPLY - I_DD", None)
    w.component("R_VDD", "V_VDD_DROP / supply.I_SUPPLY", I_DD="max.I_DD")
    w.figure("V_VDD_MIN", "min(V_BAT_MIN - R_VDD * I_SUPPLY, V_SHUNT)", "VDD at the lowest supply")
    w.figure(
        "I_SHUNT", "max((V_BAT_MAX - V_SHUNT) / R_VDD, I_SUPPLY)", "Current into VDD at the highest supply"
    )
    w.figure("P_VDD", "I_SHUNT^2 * R_VDD", "Power in R_VDD")
    w.check("starts", "VDD stays above the lockout.", "V_VDD_MIN > V_UVLO")
    w.check("shunt-current", "The shunt is within its rating.", "I_SHUNT <= max.I_VDD_ABS", "rating")


def steps(w: Worksheet) -> None:
    tank.steps(w, "V_VBAT_REC", has_clamp=w.holds("I_CLAMP > 0"))
    # The prose asks for the resistor above 18 V, but VDD may be forced to no more than its rating.
    if w.holds("V_BAT_MAX > max.V_VDD_ABS"):
        shunt(w)


procedure = Procedure("the datasheet's notebook backlight", steps)
tank.ask(procedure)
procedure.symbol("V_VDD_DROP", "1.2 V", "Most drop across R_VDD with the shunt off")
procedure.assumes("Q_GATE V_VDD_DROP")
