"""Equations 1 to 18 of the UCC3972/3, and its design example, which gives the example values."""

from backlit.equations import Book

book = Book()
symbol, equation = book.symbol, book.equation

book.rename("-V_OPEN", "V_PEAK")
book.rename("-V_CLAMP", "V_CLAMP_PEAK")
book.rename("-V_ZERO", "V_ZERO_PEAK")

symbol("V_LAMP", "375 V", "Lamp voltage, RMS")
symbol("I_LAMP", "5 mA", "Lamp current, RMS")
symbol("V_CB", "750 V", "Voltage across the ballast capacitor, RMS")
symbol("V_SEC", "820 V", "Secondary voltage, RMS")
symbol("V_PRIMARY", "12.239 V", "Voltage across the whole primary, RMS")
symbol("V_TANK", "12.239 V", "Voltage across the resonant capacitor, RMS")
symbol("C_BALLAST", "22 pF", "Ballast capacitor")
symbol("C_RES", "0.1 µF", "Resonant capacitor")
symbol("L_PRIMARY", "44 µH", "Inductance of the whole primary")
symbol("N", "67", "Turns ratio, secondary over primary")
symbol("F_RESONANT", "50 kHz", "Tank frequency with the lamp lit")
symbol("C_RES_LOSS", "1.4 mW", "Loss in the resonant capacitor")
symbol("DISSIPATION_FACTOR", "0.0003", "Dissipation factor of the resonant capacitor")
symbol("I_RES", "600 mA", "Resonant current in the primary, RMS")
symbol("R_B", "1 kΩ", "Base resistor")
symbol("R_B_LOSS", "37 mW", "Loss in the base resistor")
symbol("V_BAT", "22 V", "Supply voltage")
symbol("V_INPUT", "10 V", "Supply voltage")
symbol("V_BUCK", "16.5 V", "Mean voltage on the buck node")
symbol("V_BUCK_AVE", "16.4 V", "Mean voltage on the buck node")
symbol("V_D", "0.7 V", "Drop of a diode", "zero or more")
symbol("T", "10 µs", "Switching period")
symbol("T_ON", "2.5 µs", "On-time of the buck switch")
symbol("L_BUCK", "150 µH", "Buck inductor")
symbol("I_BUCK", "380 mA", "Mean current in the buck inductor")
symbol("I_RIPPLE", "280 mA", "Ripple in the buck inductor, peak to peak")
symbol("EFFICIENCY", "0.8", "Efficiency of the tank", "share")
symbol("R_L", "820 Ω", "Lamp current sense resistor")
symbol("R_ADJ", "0 Ω", "Dimming potentiometer, in series with R_L", "zero or more")
symbol("F_CORNER", "14.53 kHz", "Corner of the filter that the buck inductor and the tank make")
symbol("F_FILTER", "14.53 kHz", "Corner of the filter that the buck inductor and the tank make")
symbol("R_FILTER", "19.97 Ω", "The lamp, as a resistance at the centre tap")
symbol("Q", "1.46", "Gain of that filter at its corner")
symbol("K_LOOP", "7.5", "Gain from COMP to the mean sense voltage")
symbol("F_CROSSOVER", "500 Hz", "Crossover of the current loop")
symbol("V_STRIKE", "1000 V", "Striking voltage, peak")
symbol("V_CLAMP", "13.5 V", "Swing of the buck node that the clamp allows")
symbol("V_OPENLAMP", "10.5 V", "Swing of the buck node that means an open lamp")
symbol("V_ZENER", "6.2 V", "Zener voltage of the external clamp")
symbol("V_BEQ4", "0.6 V", "Base-emitter voltage of the external clamp")
symbol("R7", "1 kΩ", "External clamp divider, across the zener and transistor")
symbol("R8", "1 kΩ", "External clamp divider, series resistor", "zero or more")
symbol("R10", "2 kΩ", "BUCK divider, from the supply to the pin")
symbol("R11", "1 kΩ", "BUCK divider, from the pin to the inductor", "zero or more")
symbol("R_FB", "68 kΩ", "Resistor from the lamp's sense node to FB")
symbol("C_FB", "33 nF", "Capacitor from FB to COMP")
symbol("R_VDD", "470 Ω", "Resistor in series with VDD")
symbol("I_GATE", "1.1 mA", "Mean current into the gate of the buck switch")
symbol("Q_GATE", "11 nAs", "Gate charge of the buck switch")
symbol("I_SUPPLY", "2.6 mA", "Current that the chip and the gate draw")
symbol("T_SS", "1 s", "Time for which open-lamp detection is blanked")

TANK = "Resonant Tank and Output Circuit"
LOSSES = "Component Selection for the Resonant Tank and Output Circuit"
BUCK = "Buck Stage Design"
LOOP = "Lamp Current Control Loop"
SHUNT = "Selecting the Shunt Resistor"

equation(
    "eq1",
    "Voltage across the ballast capacitor",
    TANK,
    word="ballast",
    printed="V_CB = I_LAMP / (2 * pi * C_BALLAST * F_RESONANT)",
    why="i = C dv/dt for a sine, then its RMS.",
    laws=[
        "current = sqrt(2) * I_LAMP * cos(2 * pi * F_RESONANT * t)",
        "V_CB = rms(integral(current, 0, t) / C_BALLAST, 1 / F_RESONANT)",
    ],
)
book.worked("eq1/power", "Rated lamp power", "V_LAMP * I_LAMP = 1.9 W")
book.worked("eq1/target", "Twice the lamp voltage", "2 * V_LAMP = 750 V")
book.worked("eq1/ballast", "Drop across 22 pF", "eq1.V_CB ≈ 750 V")

equation(
    "eq2",
    "Secondary voltage",
    TANK,
    word="secondary",
    printed="V_SEC = sqrt(V_CB^2 + V_LAMP^2)",
    why="Kirchhoff's voltage law on two sines a quarter of a cycle apart, then the RMS.",
    laws=["total = sqrt(2) * (V_LAMP * cos(2 * pi * t) + V_CB * sin(2 * pi * t))", "V_SEC = rms(total, 1)"],
)
book.worked("eq2/from-22pf", "Secondary voltage with 22 pF", "eq2.V_SEC = 820 V", V_CB="eq1.V_CB")
book.worked("eq2/from-750v", "Secondary voltage with the stated 750 V", "eq2.V_SEC = 820 V")

equation(
    "eq3",
    "Tank frequency",
    TANK,
    word="resonance",
    printed="F_RESONANT = 1 / (2 * pi * sqrt(L_PRIMARY * (C_RES + N^2 * C_BALLAST)))",
    why="The primary's susceptance is zero at resonance; the ballast capacitor dominates the secondary.",
    laws=[
        "s = j * 2 * pi * F_RESONANT",
        "secondary = N * s * C_BALLAST",
        "im(1 / (s * L_PRIMARY) + s * C_RES + N * secondary) = 0",
    ],
)
book.worked("eq3/example", "Tank frequency", "eq3.F_RESONANT ≈ 50 kHz")
book.table("eq3", "F_SYNC", "2 * eq3.F_RESONANT")

equation(
    "eq4",
    "Resonant capacitor",
    TANK,
    word="matching",
    printed="C_RES = N^2 * C_BALLAST",
    why="Each winding resonates with its own capacitor at one frequency; inductance goes as turns squared.",
    laws=["omega * L_PRIMARY = 1 / (omega * C_RES)", "omega * N^2 * L_PRIMARY = 1 / (omega * C_BALLAST)"],
)
book.worked("eq4/example", "Resonant capacitor", "eq4.C_RES = 0.1 µF")

equation(
    "eq5",
    "Loss in the resonant capacitor",
    LOSSES,
    printed="C_RES_LOSS = V_TANK^2 * 2 * pi * F_RESONANT * C_RES * DISSIPATION_FACTOR",
    why="The mean of i²R, where the dissipation factor is the series resistance over the reactance.",
    laws=[
        "omega = 2 * pi * F_RESONANT",
        "current = C_RES * slope(sqrt(2) * V_TANK * sin(omega * t))",
        "C_RES_LOSS = mean(current^2 * DISSIPATION_FACTOR / (omega * C_RES), 1 / F_RESONANT)",
    ],
)

equation(
    "eq6",
    "Resonant current",
    LOSSES,
    printed="I_RES = V_PRIMARY / sqrt(L_PRIMARY / C_RES)",
    why="The energy in C_RES alone passes whole into the primary.",
    laws=["L_PRIMARY * (sqrt(2) * I_RES)^2 / 2 = C_RES * (sqrt(2) * V_PRIMARY)^2 / 2"],
)
book.worked("eq6/example", "Resonant current", "eq6.I_RES = 600 mA", V_PRIMARY="V_SEC / N")
book.neighbour(
    "eq6/lit",
    "Current in the primary's inductance at the frequency of equation 3",
    "V_PRIMARY / (2 * pi * eq3.F_RESONANT * L_PRIMARY) = eq6.I_RES",
)

equation(
    "eq7",
    "Loss in the base resistor",
    LOSSES,
    printed="R_B_LOSS = V_BUCK^2 / R_B",
    why="Ohm's and Joule's laws, if V_BUCK is the RMS voltage across the resistor.",
    laws=["V_BUCK = current * R_B", "R_B_LOSS = V_BUCK * current"],
)
book.neighbour(
    "eq7/which-voltage",
    "Loss with half the tank's voltage across R_B, against that with the V_BUCK of equation 9",
    "(V_SEC / (2 * N))^2 / R_B = eq7.R_B_LOSS",
    V_BUCK="eq9.V_BUCK_AVE",
)

equation(
    "eq8",
    "Volt-second balance of the buck inductor",
    BUCK,
    printed="integral(V_BUCK, 0, T_ON) = integral(V_BAT - V_BUCK + V_D, T_ON, T)",
    subject="T_ON",
    why="The current returns to where it began. The node is a rectified sine, but only its mean is left.",
    laws=[
        "mean(V_BAT - swing * sin(pi * t / T), T) = V_BUCK",
        "node = V_BAT - swing * sin(pi * t / T)",
        "integral(node / L_BUCK, 0, T_ON) + integral((node - V_BAT - V_D) / L_BUCK, T_ON, T) = 0",
    ],
    valid=["T_ON <= T"],
)

equation(
    "eq9",
    "Mean voltage on the buck node",
    BUCK,
    word="buck_mean",
    printed="V_BUCK_AVE = V_BAT - V_SEC * sqrt(2) / (N * pi)",
    why="The centre tap is at the supply, so the node is under it by half the primary's rectified sine.",
    laws=["primary = sqrt(2) * V_SEC / N * sin(pi * t)", "V_BUCK_AVE = mean(V_BAT - primary / 2, 1)"],
)
book.worked("eq9/drop", "Mean drop under the supply", "V_BAT - eq9.V_BUCK_AVE = 5.5 V")
book.worked("eq9/at-22v", "Mean at 22 V", "eq9.V_BUCK_AVE = 16.4 V")

equation(
    "eq10",
    "On-time",
    BUCK,
    word="on_time",
    printed="T_ON / (T - T_ON) = (V_BAT - V_BUCK_AVE) / V_BUCK_AVE",
    subject="T_ON",
    why="The inductor's mean voltage is zero, so the switch node's mean equals the buck node's.",
    laws=["integral(V_BAT, T_ON, T) / T = V_BUCK_AVE"],
    valid=["T_ON <= T"],
)
book.neighbour(
    "eq10/eq8", "Equation 8 with no diode drop", "eq8.T_ON = eq10.T_ON", V_D="0", V_BUCK="V_BUCK_AVE"
)
book.worked("eq10/frequency", "Switching frequency", "2 * F_RESONANT = 100 kHz")
book.worked("eq10/example", "On-time at 22 V", "eq10.T_ON = 2.5 µs")

equation(
    "eq11",
    "Mean current in the buck inductor",
    BUCK,
    word="buck_current",
    printed="I_BUCK = V_LAMP * I_LAMP / EFFICIENCY * (2 * N / V_SEC)",
    uses="I_BUCK = V_LAMP * I_LAMP / EFFICIENCY * pi * N / (sqrt(2) * V_SEC)",
    why="Power balance: a steady current into half the primary's rectified sine.",
    laws=[
        "half_primary = sqrt(2) * V_SEC / (2 * N) * sin(pi * t)",
        "EFFICIENCY * mean(I_BUCK * half_primary, 1) = V_LAMP * I_LAMP",
    ],
)
book.worked("eq11/example", "Inductor current, as printed", "printed.eq11 = 380 mA")

equation(
    "eq12",
    "Lamp current",
    "Dimming Techniques",
    word="sense",
    printed="I_LAMP = (1.5 V + V_D / 2) * pi / (sqrt(2) * (R_L + R_ADJ))",
    uses="I_LAMP = (V_REF + V_D / 2) * pi / (sqrt(2) * (R_L + R_ADJ))",
    why="The sense node is a sine for half the cycle and a diode drop under ground for the rest.",
    laws=[
        "sensed = sqrt(2) * I_LAMP * (R_L + R_ADJ) * sin(2 * pi * t)",
        "integral(sensed, 0, 1/2) + integral(-V_D, 1/2, 1) = V_REF",
    ],
)
book.worked("eq12/dimmed", "Sense resistance at 1 mA", "eq12.R_L = 4 kΩ", I_LAMP="1 mA")

equation(
    "eq13",
    "Corner of the buck filter",
    LOOP,
    word="filter_corner",
    printed="F_CORNER = 1 / (2 * pi * sqrt(L_BUCK * 8 * C_RES))",
    why="The tap has half the tank's voltage and all its energy, with a reflected ballast equal to C_RES.",
    laws=[
        "at_tap * (V_TANK / 2)^2 / 2 = (C_RES + C_RES) * V_TANK^2 / 2",
        "s = j * 2 * pi * F_CORNER",
        "im(s * L_BUCK + 1 / (s * at_tap)) = 0",
    ],
)
book.worked("eq13/example", "Corner frequency", "eq13.F_CORNER = 15 kHz")

equation(
    "eq14",
    "Q of the buck filter",
    LOOP,
    word="filter_q",
    printed="Q = 2 * pi * F_FILTER * L_BUCK / R_FILTER",
    uses="Q = R_FILTER / (2 * pi * F_FILTER * L_BUCK)",
    why="The gain at the corner of an inductor that feeds a capacitor with the load across it.",
    laws=[
        "omega = 2 * pi * F_FILTER",
        "capacitor = 1 / (omega^2 * L_BUCK)",
        "load = 1 / R_FILTER + j * omega * capacitor",
        "Q = abs(1 / (1 + j * omega * L_BUCK * load))",
    ],
)

equation(
    "eq15",
    "Striking voltage",
    "Striking the Lamp",
    printed="V_STRIKE = N * pi * V_INPUT",
    why="With the switch always on, the mean of half the primary's rectified sine is the supply.",
    laws=["mean(V_STRIKE / (2 * N) * sin(pi * t), 1) = V_INPUT"],
)
book.worked("eq15/at-10v", "Striking voltage at 10 V", "eq15.V_STRIKE = 2100 V")
book.worked("eq15/at-22v", "Striking voltage at 22 V", "eq15.V_STRIKE = 5000 V", V_INPUT="22 V")
book.neighbour("eq15/duty", "At the table's typical highest duty", "strike.V_STRIKE = eq15.V_STRIKE")

equation(
    "eq16a",
    "Level of the external clamp",
    "Voltage Clamp Circuit",
    printed="V_CLAMP = (R7 + R8) / R7 * (V_ZENER + V_BEQ4)",
    why="Kirchhoff's laws on the divider, as the zener and the transistor start to conduct.",
    laws=["current * R7 = V_ZENER + V_BEQ4", "V_CLAMP = current * R7 + current * R8"],
)

equation(
    "eq16b",
    "Level of the internal clamp",
    "Internal Voltage Clamp Circuit",
    word="clamp",
    printed="V_CLAMP = (R10 + R11) / R10 * 9 V",
    uses="V_CLAMP = V_CLAMP_PEAK / model.K_DIVIDER",
    why="Kirchhoff's current law at the pin, at its threshold.",
    laws=["V_CLAMP_PEAK / R10 = (V_CLAMP - V_CLAMP_PEAK) / R11"],
)
book.table("eq16b", "V_CLAMP", "-printed.eq16b", R11="0")
book.worked("eq16b/example", "Clamp level", "eq16b.V_CLAMP = 13.5 V")
book.worked("eq16b/secondary", "Clamped secondary, RMS", "2 * N * eq16b.V_CLAMP / sqrt(2) = 1280 V")
book.neighbour(
    "eq16b/above-trip",
    "Lowest clamp threshold, against the highest open-lamp threshold",
    "-max.V_CLAMP > -min.V_OPEN",
)

equation(
    "eq17",
    "Blanking time",
    "Setting the Time Period for Blanking",
    word="blanking",
    printed="T_SS = C_MODE / 10 µA * 1 s",
    uses="T_SS = model.T_BLANK",
    why="i = C dv/dt, between the two MODE thresholds.",
    laws=["T_SS = charge_time(C_MODE, I_MODE, V_MODE_OUTPUT, V_MODE_DETECT)"],
)
book.worked("eq17/example", "Blanking with 10 µF", "eq17.T_SS = 1 s", C_MODE="10 µF")

equation(
    "eq18",
    "Open-lamp level",
    "Setting the Open Lamp Trip Level",
    word="open_lamp",
    printed="V_OPENLAMP = (R10 + R11) / R10 * V_PEAK",
    uses="V_OPENLAMP = V_PEAK / model.K_DIVIDER",
    why="Kirchhoff's current law at the pin. V_PEAK is not defined in the text; it is the pin's threshold.",
    laws=["V_PEAK / R10 = (V_OPENLAMP - V_PEAK) / R11"],
)
book.table("eq18", "V_OPEN", "-V_OPENLAMP * model.K_DIVIDER", V_OPENLAMP="10.5 V")
book.worked("eq18/example", "Open-lamp level", "eq18.V_OPENLAMP = 10.5 V")
book.neighbour(
    "eq18/no-false-trip",
    "The example's normal swing, against its lowest trip level",
    "sqrt(2) * V_SEC / (2 * N) < -max.V_OPEN / model.K_DIVIDER",
)

equation(
    "ripple",
    "Ripple in the buck inductor",
    BUCK,
    uses="I_RIPPLE = (V_BAT * T_ON - V_SEC * T * (1 - cos(pi * T_ON / T)) / (sqrt(2) * N * pi)) / L_BUCK",
    why="v = L di/dt over the on-time, which starts at the tank's zero crossing.",
    laws=[
        "node = V_BAT - sqrt(2) * V_SEC / (2 * N) * sin(pi * t / T)",
        "I_RIPPLE = integral(node / L_BUCK, 0, T_ON)",
    ],
    valid=["T_ON <= T"],
)
book.worked("ripple/from-mean", "Ripple, from the node's mean", "V_BUCK_AVE * eq10.T_ON / L_BUCK = 280 mA")
book.worked("ripple/from-waveform", "Ripple, from the node's waveform", "ripple.I_RIPPLE = 280 mA")
book.worked(
    "ripple/share", "Ripple either side of the mean, as a share of it", "I_RIPPLE / 2 / I_BUCK < 50 %"
)

equation(
    "strike",
    "Striking voltage at the highest duty",
    "Striking the Lamp",
    uses="V_STRIKE = N * pi * D_MAX * V_INPUT",
    why="Volt-second balance of the inductor, with the switch on for D_MAX of the cycle.",
    laws=[
        "node = V_INPUT - V_STRIKE / (2 * N) * sin(pi * t)",
        "mean(node, 1) = integral(V_INPUT, D_MAX, 1)",
    ],
)

equation(
    "loop_gain",
    "Low-frequency gain of the power stage",
    LOOP,
    uses="K_LOOP = V_BAT / V_RAMP * N * (R_L + R_ADJ)"
    " / sqrt((V_LAMP / I_LAMP)^2 + 1 / (2 * pi * F_RESONANT * C_BALLAST)^2)",
    why="One volt on COMP, through the modulator, the tank, the secondary and the half-wave sense.",
    laws=[
        "mean(secondary / (2 * N) * sin(pi * t), 1) = V_BAT / V_RAMP",
        "impedance = abs(V_LAMP / I_LAMP + 1 / (j * 2 * pi * F_RESONANT * C_BALLAST))",
        "K_LOOP = integral(secondary / impedance * (R_L + R_ADJ) * sin(2 * pi * t), 0, 1/2)",
    ],
)
book.worked("loop_gain/voltage", "Gain of modulator and transformer", "V_BAT / V_RAMP * N = 1500")
book.worked(
    "loop_gain/impedance",
    "Secondary impedance at 1 mA",
    "eq2.V_SEC / I_LAMP = 400 kΩ",
    V_CB="eq1.V_CB",
    I_LAMP="1 mA",
)
book.worked("loop_gain/product", "Product of the printed factors", "1500 * 4 kΩ / 400 kΩ = 7.5")
book.worked("loop_gain/dimmed", "Loop gain at 1 mA", "loop_gain.K_LOOP = 7.5", R_L="eq12.R_L", I_LAMP="1 mA")

equation(
    "crossover",
    "Crossover of the current loop",
    LOOP,
    uses="F_CROSSOVER = K_LOOP / (2 * pi * R_FB * C_FB)",
    why="The integrator's gain times the power stage's is 1.",
    laws=["K_LOOP * abs(1 / (j * 2 * pi * F_CROSSOVER * C_FB) / R_FB) = 1"],
)
book.worked(
    "crossover/network", "Crossover of the feedback network", "crossover.F_CROSSOVER = 70 Hz", K_LOOP="1"
)
book.worked("crossover/dimmed", "Crossover at 1 mA", "crossover.F_CROSSOVER = 500 Hz")
RATED = {"K_LOOP": "loop_gain.K_LOOP", "R_L": "eq12.R_L"}
book.worked("crossover/rated", "Crossover at 5 mA", "crossover.F_CROSSOVER = 200 Hz", **RATED)
book.worked(
    "crossover/fast", "Crossover with 6.8 nF", "crossover.F_CROSSOVER = 1 kHz", C_FB="6.8 nF", **RATED
)

equation(
    "supply",
    "Current through the VDD resistor",
    SHUNT,
    uses="I_SUPPLY = I_DD + Q_GATE / T",
    why="Charge balance of the VDD capacitor over one cycle.",
    laws=["integral(I_SUPPLY, 0, T) = integral(I_DD, 0, T) + Q_GATE"],
)
book.worked("supply/gate", "Gate drive current", "Q_GATE / T = 1.1 mA")
book.worked("supply/total", "Most supply current", "supply.I_SUPPLY = 2.6 mA", I_DD="max.I_DD")
book.worked("supply/largest", "Largest resistor", "(V_BAT - V_SHUNT) / I_SUPPLY = 1.5 kΩ")
book.worked("supply/largest-drop", "Drop across it", "1.5 kΩ * I_SUPPLY = 4 V")
book.worked("supply/gate-drive", "Gate drive left at 10 V", "V_INPUT - 1.5 kΩ * I_SUPPLY = 6 V")
book.worked("supply/drop", "Drop across 470 Ω", "R_VDD * I_SUPPLY = 1.2 V")
book.worked("supply/power", "Power in 470 Ω", "(V_BAT - V_SHUNT)^2 / R_VDD = 35 mW")
book.table("supply", "I_DD_25V", "(V_BAT - V_SHUNT) / R_VDD", V_BAT="25 V", R_VDD="1 kΩ")

book.worked("prose/shunt-accuracy", "Accuracy of the shunt", "max.V_SHUNT / typ.V_SHUNT - 1 = 5 %")
book.worked("prose/core-loss", "Core loss at twice the voltage", "(2 * V_TANK)^3 / V_TANK^3 = 8")
book.worked("prose/buck-bias", "BUCK current at 25 V, from 430 kΩ", "25 V / R_BUCK = typ.I_BUCK_25V")
book.table("prose", "I_BAT", "V_BAT / R_BUCK", V_BAT="12 V")
book.worked(
    "prose/inductor-rating",
    "Peak inductor current, against the lowest rating in Table 3",
    "I_BUCK + I_RIPPLE / 2 <= 0.4 A",
)
