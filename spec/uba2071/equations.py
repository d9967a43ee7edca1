"""The UBA2071's printed formulas, and the design laws that follow from its tables and text."""

from backlit.equations import Book

book = Book()
symbol, equation = book.symbol, book.equation

symbol("F_OSC", "80 kHz", "Frequency of the saw-tooth on CF")
symbol("F_SW", "40 kHz", "Switching frequency")
symbol("F_SW_MIN", "40 kHz", "Lowest switching frequency")
symbol("F_SW_MAX", "96 kHz", "Highest switching frequency")
symbol("V_CSWP", "2 V", "Voltage on CSWP", "zero or more")
symbol("T_ON", "11.2 µs", "On-time of one switch")
symbol("V_HV", "400 V", "Bus voltage")
symbol("V_HV_START", "312 V", "Bus voltage that starts the pre-charge")
symbol("V_HV_STUCK", "336 V", "Bus voltage under which the pre-charge never ends")
symbol("V_HV_SKIP", "503 V", "Bus voltage above which the pre-charge is skipped")
symbol("V_CBLOCK", "103 V", "Voltage on the blocking capacitor")
symbol("R1", "10 kΩ", "EN filter resistor")
symbol("C1", "1 µF", "EN filter capacitor")
symbol("R2", "1 MΩ", "EN divider, from the bus")
symbol("R3", "5.6 kΩ", "EN divider, to ground")
symbol("R4", "1 MΩ", "EN divider, from the blocking capacitor")
symbol("R1_MAX", "448 kΩ", "Largest EN filter resistor")
symbol("V_LOGIC", "5 V", "High level of the enable signal")
symbol("T_PRE", "3.9 ms", "Length of the pre-charge")
symbol("T_PRE_ON", "9.1 µs", "Length of each pre-charge pulse")
symbol("T_PRE_GAP", "75 µs", "Pause after each pair of pre-charge pulses")
symbol("T_PRE_CYCLE", "96 µs", "Length of one pre-charge cycle")
symbol("T_IGNITION", "12 ms", "Length of a whole ignition sweep")
symbol("T_SWEEP", "100 µs", "Length of a dimming sweep")
symbol("C_CSWP_MAX", "3 nF", "Capacitor whose longest sweep fills the shortest lamps-on time")
symbol("I_LAMP", "10 mA", "Lamp current, RMS")
symbol("R_SENSE", "140 Ω", "Lamp current sense resistor")
symbol("V_IFB", "1 V", "Mean of the rectified IFB", "zero or more")
symbol("V_IFB_PEAK", "1.98 V", "Peak on IFB at regulation")
symbol("CIFB_SLOPE", "91 V/s", "Rate at which CIFB moves", "signed")
symbol("K_LOADING", "0.99", "Share of the sense voltage that the pin's resistance leaves", "share")
symbol("K_VFB", "0.001", "VFB over the lamp's peak voltage", "share")
symbol("V_LIMIT", "2.5 kV", "Peak lamp voltage that the voltage loop holds")
symbol("V_EXTRA", "3 kV", "Peak lamp voltage that stops the chip")
symbol("V_LEAST", "100 V", "Peak lamp voltage under which VFB counts as open")
symbol("D_OV", "51 %", "Share of the time in over-voltage that holds CVFB still", "share")
symbol("D_HSW", "34 %", "Share of the time in hard switching that holds CVFB still", "share")
symbol("F_DIM", "324 Hz", "Dimming frequency in master mode")
symbol("V_PWMA", "2 V", "Voltage on PWMA", "zero or more")
symbol("D_PWM", "20 %", "Dimming duty, and so the light output", "share")
symbol("T_LOW", "617 µs", "Time for which PWMD is low in each cycle")
symbol("T_TIMEOUT", "1 s", "Time from a fault until the chip stops")
symbol("T_DELAY", "69 ms", "Time from a fault until NONFAULT goes low")
symbol("R_START", "1 MΩ", "Start-up resistor from the bus to VDD")
symbol("I_START", "388 µA", "Current in the start-up resistor")
symbol("V_VDD", "12 V", "Supply voltage")
symbol("C_VDD", "2 µF", "Supply buffer capacitor")
symbol("V_BOOT", "10.5 V", "Supply of the high-side driver")
symbol("T_EDGE", "100 ns", "Shortest transition of the bridge")
symbol("Q_GATE", "20 nAs", "Gate charge of one switch")
symbol("T_GATE", "222 ns", "Time to charge a gate")
symbol("C_COMM", "1 nF", "Largest capacitance on COMM")
symbol("R_COMM", "43 kΩ", "Largest load on COMM that signals a fault")
symbol("R_NONFAULT", "159 kΩ", "Largest load on NONFAULT that signals a fault")
symbol("T_AMB", "100 °C", "Ambient temperature", "signed")
symbol("P_MAX", "0.3 W", "Most power in the chip")

ONE_POINT = "The table gives one point; the rest is scaled with the capacitor, and with R_IREF by assumption."
EN_NODE = "({bus} - {level}) / R2 + ({block} - {level}) / R4 = {level} / R3 + I_EN_BIAS"
KIRCHHOFF = "Kirchhoff's current law at EN, with the pin's bias current."

equation(
    "switching",
    "Switching frequency",
    "8.4",
    printed="F_SW = F_OSC / 2",
    basis="definition",
    why="Each gate is on for one period of the oscillator.",
)

equation(
    "lowest", "Lowest frequency", "8.4", uses="F_SW_MIN = model.F_SW_MIN", basis="empirical", why=ONE_POINT
)
book.table("lowest", "F_MIN", "lowest.F_SW_MIN", C_CF="100 pF")

equation(
    "highest",
    "Highest frequency",
    "8.8",
    uses="F_SW_MAX = K_FMAX * F_SW_MIN",
    basis="definition",
    why="The table gives the ratio.",
)
book.neighbour(
    "highest/model", "The model's formula", "model.F_SW_MAX = highest.F_SW_MAX", F_SW_MIN="lowest.F_SW_MIN"
)

equation(
    "vco",
    "Frequency against CSWP",
    "8.11",
    uses="F_SW = F_SW_MIN * (K_FMAX - (K_FMAX - 1) * V_CSWP / V_CVFB_MAX)",
    basis="rule of thumb",
    why="A straight line between the two ends that the table gives; the curve itself is only drawn.",
    valid=["V_CSWP <= V_CVFB_MAX"],
)
book.table("vco", "F_MIN", "vco.F_SW", V_CSWP="V_CVFB_MAX", F_SW_MIN="lowest.F_SW_MIN", C_CF="100 pF")
book.table("vco", "K_FMAX", "vco.F_SW / F_SW_MIN", V_CSWP="0")

equation(
    "on_time",
    "On-time",
    "8.5",
    uses="T_ON = 1 / (2 * F_SW) - T_NO",
    why="A period is two pulses and two non-overlap times.",
    laws=["2 * T_ON + 2 * T_NO = 1 / F_SW"],
)

equation(
    "en_start",
    "Bus voltage that starts the pre-charge",
    "8.7",
    printed="V_HV = (R2 / R4 + R2 / R3 + 1) * V_EN_H1",
    uses="V_HV = (R2 / R4 + R2 / R3 + 1) * V_EN_H1 + I_EN_BIAS * R2",
    why=f"{KIRCHHOFF} The blocking capacitor is empty.",
    laws=[EN_NODE.format(bus="V_HV", block=0, level="V_EN_H1")],
)
book.neighbour(
    "en_start/no-bias", "Derived with no bias", "derived.en_start = printed.en_start", I_EN_BIAS="0"
)

equation(
    "en_ignite",
    "Blocking capacitor voltage that starts the ignition",
    "8.7",
    printed="V_CBLOCK = (R4 / R2 + R4 / R3 + 1) * V_EN_H2 - R4 / R2 * V_HV",
    uses="V_CBLOCK = (R4 / R2 + R4 / R3 + 1) * V_EN_H2 - R4 / R2 * V_HV + I_EN_BIAS * R4",
    why=KIRCHHOFF,
    laws=[EN_NODE.format(bus="V_HV", block="V_CBLOCK", level="V_EN_H2")],
)
book.neighbour(
    "en_ignite/no-bias", "Derived with no bias", "derived.en_ignite = printed.en_ignite", I_EN_BIAS="0"
)

equation(
    "en_stuck",
    "Bus voltage under which the pre-charge never ends",
    "8.7",
    uses="V_HV_STUCK = ((1 + R4 / R2 + R4 / R3) * V_EN_H2 + I_EN_BIAS * R4) / (0.5 + R4 / R2)",
    why=f"{KIRCHHOFF} The blocking capacitor is at half the bus.",
    laws=[EN_NODE.format(bus="V_HV_STUCK", block="V_HV_STUCK / 2", level="V_EN_H2")],
)

equation(
    "en_skip",
    "Bus voltage above which the pre-charge is skipped",
    "8.7",
    uses="V_HV_SKIP = (1 + R2 / R3 + R2 / R4) * V_EN_H2 + I_EN_BIAS * R2",
    why=f"{KIRCHHOFF} The blocking capacitor is empty.",
    laws=[EN_NODE.format(bus="V_HV_SKIP", block=0, level="V_EN_H2")],
)

equation(
    "blocking",
    "Final voltage on the blocking capacitor",
    "8.7",
    printed="V_CBLOCK = 0.5 * V_HV",
    why="Volt-second balance of the transformer over two equal pulses.",
    laws=["integral(-V_CBLOCK, 0, T_PRE_ON) + integral(V_HV - V_CBLOCK, T_PRE_ON, 2 * T_PRE_ON) = 0"],
)

SEQUENCED = "The chip's logic sets it."
equation(
    "pre_pulse",
    "Pre-charge pulse",
    "8.7",
    printed="T_PRE_ON = 1 / F_SW_MAX - T_NO",
    basis="definition",
    why=SEQUENCED,
)
ON_BOARD = {"F_SW_MAX": "highest.F_SW_MAX", "F_SW_MIN": "lowest.F_SW_MIN"}
book.neighbour("pre_pulse/model", "The model's formula", "model.T_PRE_ON = printed.pre_pulse", **ON_BOARD)
book.neighbour(
    "pre_pulse/normal",
    "A normal pulse at the same frequency",
    "on_time.T_ON = printed.pre_pulse",
    F_SW="F_SW_MAX",
)

equation(
    "pre_gap",
    "Pre-charge pause",
    "8.7",
    printed="T_PRE_GAP = 3 / F_SW_MIN",
    basis="definition",
    why=SEQUENCED,
)
book.neighbour("pre_gap/model", "The model's formula", "model.T_PRE_GAP = printed.pre_gap", **ON_BOARD)

equation(
    "pre_cycle",
    "Pre-charge cycle",
    "8.7",
    uses="T_PRE_CYCLE = 2 / F_SW_MAX + 3 / F_SW_MIN",
    basis="definition",
    why="Two pulses, each with its non-overlap time, and the pause.",
)
book.neighbour(
    "pre_cycle/sum",
    "Sum of its parts",
    "2 * (printed.pre_pulse + T_NO) + printed.pre_gap = pre_cycle.T_PRE_CYCLE",
)

equation(
    "en_delay",
    "Length of the pre-charge with an RC on EN",
    "8.7",
    uses="T_PRE = R1 * C1 * ln((V_LOGIC - I_EN_BIAS * R1 - V_EN_H1) / (V_LOGIC - I_EN_BIAS * R1 - V_EN_H2))",
    why="i = C dv/dt between the two thresholds, taking R1 and C1 as a low-pass filter.",
    laws=["T_PRE = charge_time(C1, (V_LOGIC - v) / R1 - I_EN_BIAS, V_EN_H1, V_EN_H2)"],
    valid=["V_LOGIC - I_EN_BIAS * R1 > V_EN_H2"],
)

equation(
    "en_resistor",
    "Largest resistor in series with EN",
    "8.7",
    uses="R1_MAX = (V_LOGIC - V_EN_H2) / I_EN_BIAS",
    why="Kirchhoff's voltage law, with the pin just at its upper threshold.",
    laws=["V_LOGIC = I_EN_BIAS * R1_MAX + V_EN_H2"],
)

equation(
    "ignition",
    "Length of the ignition sweep",
    "8.8",
    uses="T_IGNITION = model.T_IGNITION",
    why="i = C dv/dt on CVFB, with a current that is set by R_IREF.",
    laws=["T_IGNITION = charge_time(C_CVFB, I_CVFB_CH * typ.R_IREF / R_IREF, 0, V_CVFB_MAX)"],
)

equation(
    "sweep",
    "Length of a dimming sweep",
    "8.11",
    uses="T_SWEEP = model.T_SWEEP_UP * V_CSWP / V_CVFB_MAX",
    why="i = C dv/dt on CSWP, up to its level at regulation.",
    laws=["T_SWEEP = charge_time(C_CSWP, I_CSWP_CH * typ.R_IREF / R_IREF, 0, V_CSWP)"],
)
book.neighbour(
    "sweep/inverse",
    "Sweep with twice the capacitor, which the text says is half as long",
    "charge_time(2 * C_CSWP, I_CSWP_CH, 0, V_CSWP) = sweep.T_SWEEP / 2",
)

equation(
    "largest_sweep",
    "Largest sweep capacitor",
    "8.11",
    uses="C_CSWP_MAX = D_PWM_MIN * I_CSWP_CH / (F_DIM * V_CVFB_MAX)",
    why="The longest sweep just fills the shortest lamps-on time.",
    laws=["charge_time(C_CSWP_MAX, I_CSWP_CH, 0, V_CVFB_MAX) = D_PWM_MIN / F_DIM"],
)

equation(
    "current",
    "Lamp current",
    "8.10",
    uses="I_LAMP = pi * V_CREG / (2 * sqrt(2) * R_SENSE)",
    why="The loop holds the mean of the rectified sine.",
    laws=["mean(sqrt(2) * I_LAMP * R_SENSE * sin(pi * t), 1) = V_CREG"],
)

equation(
    "integrator",
    "Slope of CIFB",
    "8.10",
    uses="CIFB_SLOPE = GM_OTA * (V_CREG - V_IFB) / C_CIFB",
    why="i = C dv/dt, with the amplifier's current.",
    laws=["C_CIFB * slope(CIFB_SLOPE * t) = GM_OTA * (V_CREG - V_IFB)"],
)

equation(
    "peak",
    "Peak on IFB",
    "8.14.6",
    uses="V_IFB_PEAK = pi / 2 * V_CREG",
    why="The mean of a rectified sine.",
    laws=["mean(V_IFB_PEAK * sin(pi * t), 1) = V_CREG"],
)
book.neighbour("peak/over-current", "Highest peak", "peak.V_IFB_PEAK < min.V_OCD", V_CREG="max.V_CREG")
book.neighbour("peak/linear", "Highest peak", "peak.V_IFB_PEAK < typ.V_IFB_MAX", V_CREG="max.V_CREG")

equation(
    "loading",
    "Loading of the sense resistor by IFB",
    "11",
    uses="K_LOADING = (R_IFB_POS / (R_IFB_POS + R_SENSE) + R_IFB_NEG / (R_IFB_NEG + R_SENSE)) / 2",
    why="Kirchhoff's current law in each half cycle, in which the pin's resistance differs; then the mean.",
    laws=[
        "I_LAMP = positive / R_SENSE + positive / R_IFB_POS",
        "I_LAMP = negative / R_SENSE + negative / R_IFB_NEG",
        "K_LOADING * I_LAMP * R_SENSE = (positive + negative) / 2",
    ],
)

for id, level, threshold, section, text in [
    ("limit", "V_LIMIT", "V_OV", "8.9", "Lamp voltage limit"),
    ("extra", "V_EXTRA", "V_OVE", "8.14.4", "Extra over-voltage level"),
    ("least", "V_LEAST", "V_VFB_OSP", "8.14.1", "Least starting voltage"),
]:
    why = "K_VFB is the ratio of the board's sensing network."
    equation(id, text, section, uses=f"{level} = {threshold} / K_VFB", basis="definition", why=why)
book.neighbour("extra/above-limit", "Lowest extra threshold", "min.V_OVE > max.V_OV")

for id, share, discharge, section, text in [
    ("ov_balance", "D_OV", "I_CVFB_DCH", "8.9", "Balance of the voltage loop"),
    ("hsw_balance", "D_HSW", "I_CVFB_HSW", "8.14.3", "Balance in hard switching"),
]:
    equation(
        id,
        text,
        section,
        uses=f"{share} = I_CVFB_CH / (I_CVFB_CH + {discharge})",
        why="Charge balance on CVFB over one cycle.",
        laws=[f"integral(-{discharge}, 0, {share}) + integral(I_CVFB_CH, {share}, 1) = 0"],
    )
book.worked(
    "ov_balance/half", "Share of a cycle with VFB low that raises the frequency", "ov_balance.D_OV ≈ 50 %"
)

equation(
    "dimming", "Dimming frequency", "8.11", uses="F_DIM = 1 / model.T_PWM", basis="empirical", why=ONE_POINT
)
book.table("dimming", "F_PWM", "dimming.F_DIM", C_CPWM="33 nF")

equation(
    "duty",
    "Dimming duty against PWMA",
    "8.11",
    uses="D_PWM = min(max(D_PWM_MIN + (1 - D_PWM_MIN) * (V_PWMA - V_PWMA_MIN) / (V_PWMA_MAX - V_PWMA_MIN),"
    " D_PWM_MIN), 1)",
    basis="empirical",
    why="A straight line through the table's two points, held between them.",
)
book.table("duty", "D_PWM_MIN", "duty.D_PWM", V_PWMA="1.24 V")
book.table("duty", "D_PWM_MAX", "duty.D_PWM", V_PWMA="3 V")
book.neighbour(
    "duty/proportional", "Duty at 1.24 V if proportional to PWMA", "V_PWMA_MIN / V_PWMA_MAX = typ.D_PWM_MIN"
)

equation(
    "light",
    "Light output",
    "11",
    printed="D_PWM = T_LOW * F_DIM",
    basis="definition",
    why="The share of each cycle for which PWMD is low.",
)
book.worked("light/example", "PWMD low for a fifth of the cycle", "light.D_PWM = 20 %", T_LOW="0.2 / F_DIM")
book.neighbour("light/on-to-off", "On-time over off-time at 20 %", "D_PWM / (1 - D_PWM) = D_PWM")

equation(
    "time_out", "Fault time-out", "8.12", uses="T_TIMEOUT = model.T_TIMEOUT", basis="empirical", why=ONE_POINT
)
book.table("time_out", "T_FAULT_TIMEOUT", "time_out.T_TIMEOUT", C_CT="100 nF")
equation(
    "delay", "Fault output delay", "8.12", uses="T_DELAY = model.T_DELAY", basis="empirical", why=ONE_POINT
)
book.table("delay", "T_FAULT_DELAY", "delay.T_DELAY", C_CT="100 nF")

equation(
    "start_up",
    "Current in the start-up resistor",
    "8.1",
    uses="I_START = (V_HV - V_VDD) / R_START",
    why="Kirchhoff's voltage law and Ohm's law.",
    laws=["V_HV = I_START * R_START + V_VDD"],
)
book.neighbour("start_up/fixed-supply", "A 12 V supply at 5 % high", "1.05 * 12 V < max.V_VDD_ABS")

equation(
    "buffer",
    "Least supply capacitor",
    "8.1",
    uses="C_VDD = I_VDD_DARK * (1 - D_PWM_MIN) / (F_DIM * V_HYS)",
    why="i = C dv/dt: the capacitor alone feeds the chip through the longest lamps-off time.",
    laws=["charge_time(C_VDD, -I_VDD_DARK, V_STOP + V_HYS, V_STOP) = (1 - D_PWM_MIN) / F_DIM"],
)

equation(
    "hysteresis",
    "Supply hysteresis",
    "8.1",
    uses="V_HYS = V_STARTUP - V_STOP",
    basis="definition",
    why="The start level less the stop level.",
)
book.table("hysteresis", "V_HYS", "hysteresis.V_HYS")

equation(
    "bootstrap",
    "Supply of the high-side driver",
    "8.6",
    uses="V_BOOT = V_VDD - V_BOOTSTRAP",
    why="Kirchhoff's voltage law, with the low side on.",
    laws=["V_VDD = V_BOOTSTRAP + V_BOOT"],
)

equation(
    "edge",
    "Shortest transition of the bridge",
    "9",
    uses="T_EDGE = V_HV / max.SLEW_ABS",
    why="The whole bus, at the highest slew rate allowed.",
    laws=["integral(max.SLEW_ABS, 0, T_EDGE) = V_HV"],
)
book.neighbour("edge/fits", "Shortest transition at 550 V", "edge.T_EDGE <= min.T_NO", V_HV="max.V_SH_ABS")

equation(
    "gate",
    "Time to charge a gate",
    "8.6",
    uses="T_GATE = Q_GATE / I_DRIVER",
    why="Charge is the integral of the driver's current.",
    laws=["integral(I_DRIVER, 0, T_GATE) = Q_GATE"],
)

equation(
    "comm_load",
    "Largest capacitance on COMM",
    "8.13",
    uses="C_COMM = I_COMM_H * T_NO / V_COMM_H",
    why="i = C dv/dt: a steady current must charge the line within the time that is discarded.",
    laws=["charge_time(C_COMM, I_COMM_H, 0, V_COMM_H) = T_NO"],
)

for id, resistor, level, current, section in [
    ("comm_signal", "R_COMM", "V_COMM_H", "I_COMM_TH", "8.13"),
    ("nonfault_signal", "R_NONFAULT", "V_NONFAULT_TRIG", "I_NONFAULT_TRIG", "8.14.9"),
]:
    equation(
        id,
        book.variables[resistor].text,
        section,
        uses=f"{resistor} = {level} / {current}",
        why="Ohm's law at the pin's trigger current.",
        laws=[f"{current} * {resistor} = {level}"],
    )

for package in ("SO24", "SSOP24"):
    equation(
        f"power_{package.lower()}",
        f"Most power in the {package} package",
        "10",
        uses=f"P_MAX = (max.T_J_ABS - T_AMB) / typ.R_THETA_{package}",
        why="In a steady state, all the power leaves through the thermal resistance.",
        laws=[f"T_AMB + P_MAX * typ.R_THETA_{package} = max.T_J_ABS"],
    )
