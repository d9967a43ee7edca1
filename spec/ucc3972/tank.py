"""The design of one buck-fed push-pull stage, which the UCC3974 has two of."""

from backlit.equations import Procedure, Worksheet


def ask(procedure: Procedure) -> None:
    procedure.symbol("V_BAT_MIN", "10 V", "Lowest supply voltage")
    procedure.symbol("V_BAT_MAX", "22 V", "Highest supply voltage")
    procedure.symbol("I_LAMP_MIN", "1 mA", "Lamp current at the deepest analog dimming")
    procedure.symbol("K_RIPPLE", "0.65", "Most inductor ripple, peak to peak, as a share of the mean")
    procedure.requires("V_BAT_MIN V_BAT_MAX V_LAMP I_LAMP V_STRIKE F_RESONANT N L_PRIMARY")
    procedure.assumes("V_OPENLAMP T_SS EFFICIENCY K_RIPPLE I_LAMP_MIN F_CROSSOVER V_D")


def resonant_stage(w: Worksheet) -> None:
    w.varies("V_BAT", "V_BAT_MIN", "V_BAT_MAX", "V_BAT_MAX")
    w.component("L_PRIMARY", "want.L_PRIMARY", None)
    w.component("C_BALLAST", "ballast.C_BALLAST", V_CB="2 * V_LAMP")
    w.component("C_RES", "matching.C_RES")
    w.component("R_L", "sense.R_L", R_ADJ="0")
    w.figure("I_LAMP", "sense.I_LAMP", R_ADJ="0")
    w.figure("F_RESONANT", "resonance.F_RESONANT")
    w.figure("F_UNLIT", "resonance.F_RESONANT", "Tank frequency before the lamp strikes", C_BALLAST="0")
    w.within("sync", "The oscillator locks to the lit tank.", "2 * F_RESONANT", "F_SYNC")
    w.check("sync-unlit", "The oscillator locks to the unlit tank.", "2 * F_UNLIT <= max.F_SYNC")
    w.figure("V_SEC", "secondary.V_SEC", V_CB="ballast.V_CB")
    w.figure("V_SWING", "V_SEC / (sqrt(2) * N)", "Swing of the buck node with the lamp lit")
    w.require("headroom", "The supply can drive the lit tank.", "2 * V_SWING / pi < D_MAX * V_BAT")
    w.check("regulates", "The lowest supply gives the rated current.", "2 * V_SWING / pi < D_MAX * V_BAT_MIN")


def buck_stage(w: Worksheet) -> None:
    w.require("efficiency", "The tank delivers some power.", "EFFICIENCY > 0")
    w.let("T", "1 / (2 * F_RESONANT)")
    w.figure("T_ON", "on_time.T_ON", V_BUCK_AVE="buck_mean.V_BUCK_AVE")
    w.figure("I_BUCK", "buck_current.I_BUCK")
    w.component("L_BUCK", "ripple.L_BUCK", "up", I_RIPPLE="K_RIPPLE * I_BUCK")
    w.figure("I_RIPPLE", "ripple.I_RIPPLE")
    w.figure("I_BUCK_PEAK", "I_BUCK + I_RIPPLE / 2", "Current that the inductor must be rated for")
    w.figure("F_CORNER", "filter_corner.F_CORNER")
    w.figure("Q", "filter_q.Q", F_FILTER="F_CORNER", R_FILTER="V_SWING^2 / (2 * V_LAMP * I_LAMP)")


def current_loop(w: Worksheet) -> None:
    w.require("dimming", "Dimming lowers the current.", "I_LAMP_MIN <= want.I_LAMP")
    w.figure("K_LOOP", "loop_gain.K_LOOP", R_L="sense.R_L", R_ADJ="0", I_LAMP="I_LAMP_MIN")
    w.component("R_FB", "68 kΩ")
    w.component("C_FB", "crossover.C_FB")
    w.figure("F_CROSSOVER", "crossover.F_CROSSOVER")
    w.check(
        "stable", "The loop's gain is under 1 at the filter's peak.", "F_CROSSOVER * max(Q, 1) < F_CORNER"
    )


def open_lamp(w: Worksheet, has_clamp: bool) -> None:
    w.component("C_MODE", "blanking.C_MODE")
    w.figure("T_START", "model.T_START", "Time from power-up until the output is enabled")
    w.figure("T_SS", "model.T_BLANK")
    w.require("trip-level", "A divider can only raise the open-lamp level.", "V_OPENLAMP > V_PEAK")
    # The smaller resistor takes the foot of the range, for the sharpest zero crossings.
    w.component("R11", "max(min.R11, min.R10 * (V_OPENLAMP / V_PEAK - 1))")
    w.component("R10", "open_lamp.R10")
    w.figure("V_OPENLAMP", "open_lamp.V_OPENLAMP")
    w.check("false-trip", "A lit lamp is not taken for an open one.", "V_SWING < V_OPENLAMP")
    w.check(
        "zero-detect",
        "The swing at the pin passes the zero detector.",
        "V_SWING * model.K_DIVIDER > V_ZERO_PEAK",
    )
    w.let("V_UNLIT", "strike.V_STRIKE / (2 * N)", V_INPUT="V_BAT")
    w.check("detects", "An open lamp trips at the lowest supply.", "V_UNLIT * V_BAT_MIN / V_BAT > V_OPENLAMP")
    if has_clamp:
        w.figure("V_CLAMP", "clamp.V_CLAMP")
        w.check("clamp-above-trip", "The clamp does not hide an open lamp.", "V_CLAMP > V_OPENLAMP")
        w.let("V_UNLIT", "min(V_UNLIT, V_CLAMP)")
    w.figure("V_UNLIT_SEC", "2 * N * V_UNLIT", "Peak secondary voltage before the lamp strikes")
    available = "min(strike.V_STRIKE, V_UNLIT_SEC)"
    w.check(
        "strikes", "The lamp strikes at the lowest supply.", f"{available} >= V_STRIKE", V_INPUT="V_BAT_MIN"
    )
    w.check(
        "restrikes",
        "A restrike, which is not blanked, stays under the trip.",
        "V_STRIKE < 2 * N * V_OPENLAMP",
        "advice",
    )
    w.check(
        "buck-pin",
        "BUCK stays within its rating with an open lamp.",
        "V_BAT - V_UNLIT * model.K_DIVIDER >= min.V_BUCK_ABS",
        "rating",
    )


def steps(w: Worksheet, supply_rating: str, has_clamp: bool) -> None:
    w.check("lowest-supply", "The supply is in its operating range.", f"V_BAT_MIN >= min.{supply_rating}")
    w.check("highest-supply", "The supply is in its operating range.", f"V_BAT_MAX <= max.{supply_rating}")
    resonant_stage(w)
    buck_stage(w)
    current_loop(w)
    open_lamp(w, has_clamp)
