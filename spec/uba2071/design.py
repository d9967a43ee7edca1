"""A design for the UBA2071 as a dimming master. Its datasheet has neither a procedure nor an example."""

from backlit.equations import Procedure, Worksheet


def oscillators(w: Worksheet) -> None:
    w.within("frequency", "The lowest frequency can be set to this.", "F_SW_MIN", "F_MIN_RANGE")
    w.within("dimming", "The dimming frequency can be set to this.", "F_DIM", "F_PWM_RANGE")
    w.component("R_IREF", "typ.R_IREF", None)
    w.within("reference", "R_IREF is within its rating.", "R_IREF", "R_IREF_ABS", "rating")
    w.component("C_CF", "lowest.C_CF")
    w.figure("F_SW_MIN", "model.F_SW_MIN")
    w.figure("F_SW_MAX", "model.F_SW_MAX")
    w.figure("T_ON", "on_time.T_ON", "Shortest on-time", F_SW="F_SW_MAX")
    w.check("gates-charge", "The shortest pulse charges a gate.", "T_ON > gate.T_GATE")
    w.component("C_CPWM", "typ.C_CPWM * typ.F_PWM * model.K_IREF / F_DIM")
    w.figure("F_DIM", "dimming.F_DIM")


def timing(w: Worksheet) -> None:
    w.component("C_CT", "delay.C_CT", T_DELAY="T_TIMEOUT * T_FAULT_DELAY / T_FAULT_TIMEOUT")
    w.figure("T_TIMEOUT", "model.T_TIMEOUT")
    w.figure("T_DELAY", "model.T_DELAY")
    w.component("C_CVFB", "ignition.C_CVFB")
    w.figure("T_IGNITION", "model.T_IGNITION")
    # This keeps pace with CVFB until the lamps conduct, so that CVFB sets the sweep.
    w.component("C_CIFB", "integrator.C_CIFB", "down", CIFB_SLOPE="V_CVFB_MAX / T_IGNITION", V_IFB="0")
    w.let("T_STRIKE", "max(T_IGNITION, V_CVFB_MAX / integrator.CIFB_SLOPE)", V_IFB="0")
    w.check(
        "ignites-in-time",
        "The sweep ends before the time-out, which runs while unlit.",
        "T_STRIKE < T_TIMEOUT",
    )
    w.check("no-false-alarm", "The sweep ends before NONFAULT goes low.", "T_STRIKE < T_DELAY", "advice")
    w.component("C_CSWP", "sweep.C_CSWP", V_CSWP="V_CVFB_MAX")
    w.figure("T_SWEEP", "model.T_SWEEP_UP", "Longest dimming sweep")
    w.check("sweep-fits", "The sweep ends within the shortest lamps-on time.", "T_SWEEP < D_PWM_MIN / F_DIM")


def sensing(w: Worksheet) -> None:
    w.component("R_SENSE", "current.R_SENSE")
    w.figure("I_LAMP", "current.I_LAMP / loading.K_LOADING")
    w.require("limit-level", "The voltage limit is above the pin's threshold.", "V_LIMIT > V_OV")
    w.component("K_VFB", "limit.K_VFB", None)
    w.figure("V_LIMIT", "limit.V_LIMIT")
    w.figure("V_EXTRA", "extra.V_EXTRA")
    w.figure("V_LEAST", "least.V_LEAST")
    w.check("ignites", "The voltage loop lets the lamps ignite.", "V_LIMIT > V_IGNITION")
    w.check("false-ov", "Lit lamps are not an over-voltage.", "sqrt(2) * V_LAMP < V_LIMIT")


def enable(w: Worksheet) -> None:
    w.varies("V_HV", "V_HV_MIN", "V_HV", "V_HV_MAX")
    w.check("bus", "The bus is within the rating of SH.", "V_HV <= max.V_SH_ABS", "rating")
    w.component("R2", "1 MΩ")
    w.component("R4", "1 MΩ")
    w.component("R3", "en_start.R3", V_HV="V_HV_START")
    w.figure("V_HV_START", "en_start.V_HV")
    w.figure("V_CBLOCK", "en_ignite.V_CBLOCK", "Voltage on the blocking capacitor as the ignition starts")
    w.figure("V_HV_STUCK", "en_stuck.V_HV_STUCK")
    w.figure("V_HV_SKIP", "en_skip.V_HV_SKIP")
    w.check("starts", "The lowest bus starts the pre-charge.", "V_HV_MIN > V_HV_START")
    w.check("not-stuck", "The pre-charge ends at the lowest bus.", "V_HV_MIN > V_HV_STUCK")
    w.check("not-skipped", "The highest bus does not skip the pre-charge.", "V_HV_MAX < V_HV_SKIP")


def fixed_supply(w: Worksheet) -> None:
    w.varies("V_VDD", "V_VDD * (1 - K_VDD)", "V_VDD", "V_VDD * (1 + K_VDD)")
    w.check("supply-starts", "The supply starts the chip.", "V_VDD > V_STARTUP")
    w.check("supply", "The supply is within its rating.", "V_VDD <= max.V_VDD_ABS", "rating")


def bridge_supply(w: Worksheet) -> None:
    # Twice the most that the chip draws leaves as much again to charge the buffer.
    w.component(
        "R_START", "start_up.R_START", "down", V_HV="V_HV_MIN", V_VDD="V_STARTUP", I_START="2 * max.I_STARTUP"
    )
    w.figure("I_START", "start_up.I_START", V_VDD="V_STARTUP")
    w.check("supply-starts", "The start-up resistor feeds the chip.", "I_START > I_STARTUP")
    w.check(
        "clamp",
        "The clamp holds VDD within its rating, which it does up to 3 mA.",
        "I_START <= 3 mA",
        "rating",
    )
    w.component("C_VDD", "1.5 * buffer.C_VDD", "up")
    w.check("buffer", "VDD lasts through the longest lamps-off time.", "C_VDD >= buffer.C_VDD")


def steps(w: Worksheet) -> None:
    oscillators(w)
    timing(w)
    sensing(w)
    enable(w)
    if w.part == "uba2071a":
        fixed_supply(w)
    else:
        bridge_supply(w)


procedure = Procedure("typical 10 mA lamps on a 400 V bus, at the table's frequencies and time-out", steps)
procedure.symbol("V_HV_MIN", "370 V", "Lowest bus voltage")
procedure.symbol("V_HV_MAX", "420 V", "Highest bus voltage")
procedure.symbol("V_LAMP", "800 V", "Lamp voltage when lit, RMS")
procedure.symbol("V_IGNITION", "2 kV", "Peak voltage that ignites the lamps")
procedure.symbol("T_SWEEP", "125 µs", "Longest dimming sweep")
procedure.symbol("K_VDD", "5 %", "Tolerance of the UBA2071A's supply", "share")
procedure.requires(
    "V_HV_MIN V_HV V_HV_MAX V_HV_START F_SW_MIN F_DIM T_TIMEOUT I_LAMP V_LAMP V_IGNITION V_LIMIT"
)
procedure.assumes("T_IGNITION T_SWEEP Q_GATE V_VDD K_VDD")
