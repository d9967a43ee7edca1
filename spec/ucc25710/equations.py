"""Equations 1 to 19 of the UCC25710. Example values are those of its Table 1, or else typical ones."""

from backlit.equations import Book

book = Book()
symbol, equation = book.symbol, book.equation

symbol("V_IN", "390 V", "Bus voltage")
symbol("V_LED", "98 V", "Voltage of one LED string")
symbol("V_OUT", "98 V", "Voltage of one LED string")
symbol("I_OUT", "250 mA", "Current in one LED string")
symbol("I_LEDTOTAL", "1 A", "Current in all strings while DIM is high")
symbol("I_MATCH", "2 %", "Matching of the strings' currents, as a ratio", "share")
symbol("N", "1", "Turns ratio, primary over secondary")
symbol("N_P", "40", "Primary turns")
symbol("N_S", "40", "Secondary turns")
symbol("N_T", "2", "Number of transformers")
symbol("C_OSS", "100 pF", "Time-related output capacitance of one switch")
symbol("I_MPK", "195 mA", "Peak magnetising current")
symbol("L_M", "1 mH", "Magnetising inductance of each transformer")
symbol("F_SW", "110 kHz", "Switching frequency at regulation")
symbol("F_SW_MIN", "84 kHz", "Lowest switching frequency")
symbol("F_SW_DELTA", "72 kHz", "Highest switching frequency less the lowest")
symbol("V_ICOMP", "3 V", "Control voltage of the oscillator")
symbol("V_ICOMP_REG", "3 V", "ICOMP at regulation")
symbol("V_CREF", "0.7 V", "Reference for the LED current")
symbol("R_CS", "0.7 Ω", "Current sense resistor")
symbol("T_SS", "10 ms", "Time from the first gate pulse to regulation")
symbol("T_SOFTSTART", "16.6 ms", "Length of soft start, during which DIM and UV are ignored")
symbol("V_CC", "12 V", "Supply voltage")
symbol("L_GD", "630 µH", "Primary inductance of the gate-drive transformer")
symbol("F_DIM", "300 Hz", "Dimming frequency")
symbol("D", "50 %", "Dimming duty", "share")
symbol("D_DIM", "50 %", "Dimming duty", "share")
symbol("D_MIN", "1 %", "Lowest dimming duty", "share")
symbol("DIM_DMIN", "1 %", "Lowest dimming duty", "share")
symbol("T_SLEW", "100 µs", "Rise and fall time of the primary current in dimming")
symbol("T_RISE", "100 µs", "Rise time of the primary current in dimming")
symbol("T_EXTENSION", "286 µs", "Time for which the converter runs on after DIM falls")
symbol("V_DTY", "1.35 V", "Mean voltage on DTY")
symbol("V_DTY_PP", "100 mV", "Ripple on DTY, peak to peak")
symbol("V_OVLO", "136 V", "String voltage that trips OV")
symbol("V_UVLO", "43 V", "String voltage that trips UV")
symbol("V_D", "0.7 V", "Drop of a summing diode", "zero or more")
symbol("R_OV1", "5.88 MΩ", "OV divider, upper resistor")
symbol("R_OV2", "115 kΩ", "OV divider, lower resistor")
symbol("R_PU", "1.176 MΩ", "UV divider, pull-up")
symbol("R_UV1", "4.704 MΩ", "UV divider, upper resistor")
symbol("R_UV2", "354 kΩ", "UV divider, lower resistor")


def dty_level(id: str, section: str, printed: str, duty: str) -> None:
    equation(
        id,
        "Mean voltage on DTY",
        section,
        printed=printed,
        uses=f"V_DTY = V_DTYL + (V_DTYH - V_DTYL) * (1 - {duty})",
        why="Over one dimming period, R_DTY brings no net charge to the capacitor.",
        laws=[f"{duty} * (V_DTYL - V_DTY) / R_DTY + (1 - {duty}) * (V_DTYH - V_DTY) / R_DTY = 0"],
    )
    book.table(id, "V_DTYH", f"printed.{id}", **{duty: "0"})
    book.table(id, "V_DTYL", f"printed.{id}", **{duty: "1"})


dty_level("eq1", "8.3.3", "V_DTY = 0.1 V + 2.5 V * (1 - D)", "D")
book.worked("eq1/dark", "DTY at 0 % duty", "printed.eq1 = 2.6 V", D="0")
book.worked("eq1/bright", "DTY at 100 % duty", "printed.eq1 = 100 mV", D="1")

equation(
    "eq2",
    "Turns ratio",
    "9.2.2.1",
    printed="N = V_IN / (2 * N_T * V_LED)",
    why="At resonance the tank passes the fundamental whole, so those of the two square waves are equal.",
    laws=[
        "bridge = integral(V_IN * sin(2 * pi * t), 0, 1/2)",
        "load = N * N_T * V_LED * sin(2 * pi * t)",
        "integral(load, 0, 1/2) - integral(load, 1/2, 1) = bridge",
    ],
)
book.neighbour(
    "eq2/above-resonance",
    "Gain that this ratio asks of the tank at the ends of Table 1; above resonance it is under 1",
    "N * 2 * N_T * 100 V / 370 V < 1",
    N="eq2.N",
)

equation(
    "eq3",
    "Magnetising current for zero-voltage switching",
    "9.2.2.1",
    printed="I_MPK = 2 * C_OSS * V_IN / 400 ns",
    why="The current must swing both switches' capacitance across the bus in the shortest dead time.",
    laws=["charge_time(2 * C_OSS, I_MPK, 0, V_IN) = min.T_DT"],
)
book.table("eq3", "T_DT", "2 * C_OSS * V_IN / printed.eq3")

equation(
    "eq4",
    "Magnetising inductance",
    "9.2.2.1",
    printed="L_M = V_IN * (0.5 / F_SW - 500 ns) / (4 * I_MPK * N_T)",
    uses="L_M = V_IN * (0.5 / F_SW - T_DT) / (4 * I_MPK * N_T)",
    why="v = L di/dt: half the bus, shared by the primaries, reverses the current in one on-time.",
    laws=["winding = V_IN / 2 / N_T", "integral(winding / L_M, 0, 1 / (2 * F_SW) - T_DT) = 2 * I_MPK"],
)

equation(
    "eq5",
    "Current sense resistor",
    "9.2.2.2",
    printed="R_CS = V_CREF / I_LEDTOTAL",
    why="Ohm's law, and the amplifier's output current is zero in regulation.",
    laws=["cs = I_LEDTOTAL * R_CS", "GM_ICOMP * (V_CREF - cs) = 0"],
    valid=["V_CREF >= V_CREFCLO", "V_CREF <= V_CREFCHI"],
)

equation(
    "eq6",
    "Soft-start capacitor",
    "9.2.2.4",
    printed="C_SS = 2.5 µA * T_SS / (V_ICOMP_REG - 0.9 V)",
    uses="C_SS = I_SS * T_SS / (V_ICOMP_REG - V_VCOTHLO)",
    why="i = C dv/dt, from the level that starts the gates to regulation.",
    laws=["T_SS = charge_time(C_SS, I_SS, V_VCOTHLO, V_ICOMP_REG)"],
)
book.neighbour(
    "eq6/length",
    "Length of soft start with the capacitor for T_SS",
    "model.T_SOFTSTART = T_SS",
    C_SS="printed.eq6",
)

equation(
    "eq7",
    "Resistor for the frequency span",
    "9.2.2.5",
    printed="R_MAX = 0.0664 / (49.2 pF * F_SW_DELTA)",
    basis="empirical",
    why="The oscillator's circuit is not published, so its constants can only be held against the table.",
)
book.table("eq7", "F_MAX", "eq8.F_SW_MIN + eq7.F_SW_DELTA", R_MIN="100 kΩ", R_MAX="4.99 kΩ")
book.neighbour(
    "eq7/span-to-1v",
    "Span of equation 9 down to ICOMP = 1 V",
    "printed.eq9 - eq8.F_SW_MIN = eq7.F_SW_DELTA",
    V_ICOMP="1 V",
)
book.neighbour(
    "eq7/span-to-cut-off",
    "Span of equation 9 down to the level that stops the gates",
    "model.F_SW_MAX - model.F_SW_MIN = eq7.F_SW_DELTA",
)
book.worked("eq7/least-span", "Span with the largest R_MAX", "eq7.F_SW_DELTA = 25 kHz", R_MAX="max.R_MAX")
book.worked(
    "eq7/highest",
    "Highest frequency with the smallest R_MAX and the largest R_MIN",
    "eq8.F_SW_MIN + eq7.F_SW_DELTA = 350 kHz",
    R_MAX="min.R_MAX",
    R_MIN="max.R_MIN",
)
book.neighbour(
    "eq7/both-ranges",
    "Highest frequency with both resistors at their least",
    "eq8.F_SW_MIN + eq7.F_SW_DELTA <= max.F_SW_REC",
    R_MAX="min.R_MAX",
    R_MIN="min.R_MIN",
)

equation(
    "eq8",
    "Resistor for the lowest frequency",
    "9.2.2.6",
    printed="R_MIN = 0.15 / (49.2 pF * F_SW_MIN)",
    uses="F_SW_MIN = model.F_SW_MIN",
    basis="empirical",
    why="As for equation 7.",
)
book.table("eq8", "F_MIN", "eq8.F_SW_MIN", R_MIN="100 kΩ")
book.worked("eq8/lowest", "Frequency with the largest R_MIN", "eq8.F_SW_MIN = 30 kHz", R_MIN="max.R_MIN")
book.neighbour(
    "eq8/recommended",
    "R_MIN for the lowest recommended frequency",
    "printed.eq8 <= max.R_MIN",
    F_SW_MIN="min.F_SW_REC",
)

equation(
    "eq9",
    "Switching frequency",
    "9.2.2.6",
    printed="F_SW = (0.15 / R_MIN + (4 V - V_ICOMP) / (R_MAX * 45.2 V)) / 49.2 pF",
    uses="F_SW = model.F_SW_MIN + model.VCO_GAIN * max(V_VCOMAX - V_ICOMP, 0)",
    basis="empirical",
    why="As for equation 7.",
    valid=["V_ICOMP >= V_VCOTHLO"],
)
book.table("eq9", "F_MAX", "eq9.F_SW", R_MIN="100 kΩ", R_MAX="4.99 kΩ", V_ICOMP="0.95 V")
book.table("eq9", "F_MIN", "printed.eq9", R_MIN="100 kΩ", R_MAX="4.99 kΩ", V_ICOMP="5 V")
book.neighbour("eq9/floor", "Against equation 8, at ICOMP = 4 V", "printed.eq9 = eq8.F_SW_MIN", V_ICOMP="4 V")

equation(
    "eq10",
    "Least inductance of the gate-drive transformer",
    "9.2.2.7",
    printed="L_GD = V_CC / (2 * F_SW * 87 mA)",
    why="v = L di/dt makes the magnetising current a triangle, whose RMS is the drivers' rating.",
    laws=[
        "current = integral(V_CC / L_GD, 1 / (4 * F_SW), t)",
        "rms(current, 1 / (2 * F_SW)) = max.I_GD_ABS",
    ],
)
book.worked("eq10/constant", "The constant, derived", "V_CC / (2 * F_SW * derived.eq10) = 87 mA")
book.neighbour(
    "eq10/lowest-frequency",
    "RMS current at Table 1's lowest frequency, in a transformer sized for the nominal one",
    "max.I_GD_ABS * derived.eq10 / printed.eq10 * F_SW / F_SW_MIN <= max.I_GD_ABS",
)

equation(
    "eq11",
    "Dimming slew capacitor",
    "9.2.2.9",
    printed="C_DSR = 44 µA * T_SLEW / (V_ICOMP_REG - 0.9 V)",
    uses="C_DSR = I_DSRCH * T_SLEW / (V_ICOMP_REG - V_VCOTHLO)",
    why="i = C dv/dt, from the level that starts the gates to regulation.",
    laws=["T_SLEW = charge_time(C_DSR, I_DSRCH, V_VCOTHLO, V_ICOMP_REG)"],
)
book.worked("eq11/least-step", "Step across the smallest R_DSR", "I_DSRCH * min.R_DSR = 640 mV")
book.worked("eq11/most-step", "Step across the largest R_DSR", "I_DSRCH * max.R_DSR = 720 mV")

equation(
    "eq12",
    "Duty-averaging capacitor",
    "9.2.2.10",
    printed="C_DTY = 15.65 µA / (V_DTY_PP * F_DIM)",
    why="The charge that R_DTY brings while DIM is low, at the duty that makes it most; the ripple is small.",
    laws=[
        "level = duty * V_DTYL + (1 - duty) * V_DTYH",
        "charge = integral((V_DTYH - level) / R_DTY, 0, (1 - duty) / F_DIM)",
        "peak(charge, duty) = C_DTY * V_DTY_PP",
    ],
)
book.worked("eq12/constant", "The constant, derived", "derived.eq12 * V_DTY_PP * F_DIM = 15.65 µA")
book.neighbour("eq12/range", "Capacitor for 100 mV at 300 Hz", "printed.eq12 >= min.C_DTY")

dty_level("eq13", "9.2.2.10", "V_DTY = (1 - D_DIM) * 2.5 V + 0.1 V", "D_DIM")
book.neighbour("eq13/eq1", "Against equation 1", "printed.eq13 = printed.eq1", D="30 %", D_DIM="30 %")

equation(
    "eq14",
    "On-time extension capacitor",
    "9.2.2.11",
    printed="C_DADJ = 20 µA * (sqrt(DIM_DMIN * T_RISE / F_DIM) - DIM_DMIN / F_DIM)"
    " / ((1 - DIM_DMIN) * 2.5 V + 0.1 V)",
    uses="C_DADJ = I_DADJCH * (sqrt(DIM_DMIN * T_RISE / F_DIM) - DIM_DMIN / F_DIM)"
    " / (V_DTYL + (V_DTYH - V_DTYL) * (1 - DIM_DMIN))",
    why="The converter's current ramps up and down again, and must deliver the charge of one LED pulse.",
    laws=[
        "pulse = DIM_DMIN / F_DIM",
        "2 * integral(t / T_RISE, 0, running) = pulse",
        "level = DIM_DMIN * V_DTYL + (1 - DIM_DMIN) * V_DTYH",
        "charge_time(C_DADJ, I_DADJCH, 0, level) = running - pulse",
    ],
)
book.neighbour(
    "eq14/dsr-flattens",
    "Time for which the converter runs, which must cover the rise if DSR is to flatten",
    "DIM_DMIN / F_DIM + extension.T_EXTENSION >= T_RISE",
    C_DADJ="printed.eq14",
    V_DTY="printed.eq13",
    D_DIM="DIM_DMIN",
)

equation(
    "eq15",
    "OV divider, upper resistor",
    "9.2.2.12",
    printed="R_OV1 = 2 * V_OUT * 1.5 / (I_OUT * D_MIN * I_MATCH)",
    basis="rule of thumb",
    why="Two dividers may draw the mismatch allowed at the lowest duty; the margin of 1.5 is a choice.",
)

equation(
    "eq16",
    "OV divider, lower resistor",
    "9.2.2.12",
    printed="R_OV2 = R_OV1 * 2.6 V / (V_OVLO - 2.6 V - V_D)",
    uses="R_OV2 = R_OV1 * V_OVTH / (V_OVLO - V_OVTH - V_D)",
    why="Kirchhoff's current law at the pin, at its threshold.",
    laws=["(V_OVLO - V_D - V_OVTH) / R_OV1 = V_OVTH / R_OV2"],
)

equation(
    "eq17",
    "UV divider, pull-up",
    "9.2.2.13",
    printed="R_PU = R_OV1 / 5",
    basis="rule of thumb",
    why="The pull-up drops more than the strings differ, so that no current passes between them.",
)

equation(
    "eq18",
    "UV divider, upper resistor",
    "9.2.2.13",
    printed="R_UV1 = R_OV1 - R_PU",
    basis="rule of thumb",
    why="The two dividers are given the same resistance.",
)

equation(
    "eq19",
    "UV divider, lower resistor",
    "9.2.2.13",
    printed="R_UV2 = (R_UV1 + R_PU) * 2.4 V / (V_UVLO - 2.4 V - V_D)",
    uses="R_UV2 = (R_UV1 + R_PU) * V_UVTH / (V_UVLO - V_UVTH - V_D)",
    why="Kirchhoff's current law at both nodes, with every string sagging together.",
    laws=[
        "(V_UVLO - V_D - tap) / R_PU = (tap - V_UVTH) / R_UV1",
        "(tap - V_UVTH) / R_UV1 = V_UVTH / R_UV2",
    ],
)
book.neighbour(
    "eq19/one-string",
    "Trip level if one string alone sags",
    "one_string.V_UVLO = V_UVLO",
    R_UV2="printed.eq19",
)

equation(
    "turns", "Turns", "9.2.2.1", uses="N = N_P / N_S", basis="definition", why="The first half of equation 2."
)

equation(
    "soft_start",
    "Length of soft start",
    "8.3.2",
    uses="T_SOFTSTART = model.T_SOFTSTART",
    why="i = C dv/dt, from an empty capacitor.",
    laws=["T_SOFTSTART = charge_time(C_SS, I_SS, 0, V_SSTH)"],
)

equation(
    "extension",
    "On-time extension",
    "8.3.3",
    uses="T_EXTENSION = C_DADJ * V_DTY / I_DADJCH",
    why="i = C dv/dt, until DADJ meets DTY.",
    laws=["T_EXTENSION = charge_time(C_DADJ, I_DADJCH, 0, V_DTY)"],
)
book.table("extension", "T_DADJ", "extension.T_EXTENSION", C_DADJ="2.2 nF", V_DTY="2.6 V")

equation(
    "one_string",
    "UV trip level of a single string",
    "9.2.2.13",
    uses="V_UVLO = V_UVTH * (1 + R_UV1 / R_UV2) - V_D",
    why="The string's diode holds the node under R_PU; then Kirchhoff's current law at the pin.",
    laws=["tap = V_UVLO + V_D", "(tap - V_UVTH) / R_UV1 = V_UVTH / R_UV2"],
)

book.worked("prose/ov-release", "OV release level", "V_OVTH - V_OVHY = 2.36 V")
book.worked("prose/cl-release", "CL release level", "V_CLTH - V_CLHY = 475 mV")
book.worked("prose/linearity", "Error from 667 ns of mismatch", "667 ns * F_DIM / DIM_DMIN = 2 %")
book.worked("prose/string-power", "Most power in one string", "100 V * 255 mA = 24.5 W")
book.worked(
    "prose/input-current", "Input current at 91 % efficiency", "4 * V_LED * I_OUT / (91 % * V_IN) = 0.275 A"
)
book.worked("prose/matching", "Matching of the strings", "255 mA / I_OUT - 1 = 2 %")
book.worked("prose/fmin-accuracy", "Accuracy of F_MIN", "max.F_MIN / typ.F_MIN - 1 = 3 %")
book.worked("prose/fmax-accuracy", "Accuracy of F_MAX", "1 - min.F_MAX / typ.F_MAX = 7.5 %")
book.worked("prose/vcc-hysteresis", "Typical VCC hysteresis", "V_VCCON - V_VCCOFF = typ.V_VCCHYS")
book.worked("prose/gate-low", "Gate low level at 20 mA", "20 mA * R_GDLSRES = typ.V_GDLO")
book.worked("prose/gate-high", "Gate drop from VCC at 20 mA", "20 mA * R_GDHSRES = typ.V_GDHI")
book.table("prose", "V_LEDSWHI", "100 µA * R_LEDSWHI")
book.table("prose", "V_LEDSWLO", "100 µA * R_LEDSWLO")
