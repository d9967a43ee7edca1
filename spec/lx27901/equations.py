"""The LX27901's three printed formulas, and the design laws that follow from its table and text."""

from backlit.equations import Book

book = Book()
symbol, equation = book.symbol, book.equation

symbol("F_SW", "140 kHz", "Free-running frequency of AOUT and BOUT")
symbol("F_RAMP", "184.8 kHz", "Output frequency that the bare RC ramp would give")
symbol("F_LLC", "256 kHz", "Highest frequency in LLC drive")
symbol("F_SYNC", "280 kHz", "Frequency on UVS/SYN")
symbol("I_STEER", "100 µA", "Current that COMP steers into C_R", "zero or more")
symbol("K_SPAN", "1.83", "Highest LLC frequency over the free-running one")
symbol("D_MAX", "45 %", "Highest duty of AOUT or BOUT", "share")
symbol("V_ISNS", "421 mV", "Rectified voltage on ISNS")
symbol("V_AMP", "2 V", "ISNS after the pre-amplifier")
symbol("V_BRTA", "1.5 V", "Voltage on BRTA", "zero or more")
symbol("R_SENSE", "1 Ω", "LED current sense resistor")
symbol("I_LED", "421 mA", "LED current while the LEDs are on")
symbol("I_OPEN", "100 mA", "LED current under which a string is open")
symbol("I_OC", "600 mA", "LED current that is an over-current")
symbol("I_SC", "930 mA", "LED current that is a short circuit")
symbol("I_MEAN", "210 mA", "Mean LED current in dimming")
symbol("K_CREST", "1.29", "Highest peak of ISNS, over its mean, that is not an over-current")
symbol("T_SOFTSTART", "12.5 ms", "Length of soft start")
symbol("T_START", "234 ms", "Start-up time-out")
symbol("T_FAULT", "1.83 ms", "Time that confirms a fault")
symbol("T_FAULT_MAX", "3.65 ms", "The same, if the periodic reset comes at the worst moment")
symbol("T_RESET", "234 ms", "Time between resets of the fault counters")
symbol("C_SST_MAX", "187 nF", "Capacitor whose soft start lasts as long as the time-out")
symbol("N_HOLD", "7", "Clocks for which a fault's status is held")
symbol("F_DIM", "200 Hz", "Dimming frequency")
symbol("D_DIM", "50 %", "Dimming duty", "share")
symbol("D_PROTECTED", "35.6 %", "Lowest dimming duty at which a counted fault can trip", "share")
symbol("COMP_RISE", "21 kV/s", "Fastest rise of COMP")
symbol("COMP_FALL", "13 kV/s", "Slowest fall of COMP in an over-voltage")
symbol("V_OV", "200 V", "Output voltage that is an over-voltage")
symbol("V_UV", "40 V", "Output voltage that is an under-voltage")
symbol("R_TOP", "990 kΩ", "Divider, upper resistor")
symbol("R_BOTTOM", "10 kΩ", "Divider, lower resistor")
symbol("V_STRAP", "2.6 V", "Level that a divider from VDD puts on FAULT")
symbol("T_J", "107 °C", "Junction temperature", "signed")
symbol("T_A", "85 °C", "Ambient temperature", "signed")
symbol("P_D", "270 mW", "Power in the chip")
symbol("I_PEAK", "1.05 A", "Peak current into an empty gate")
symbol("V_HYS", "0.4 V", "Lockout hysteresis")

TABLE = "Electrical Characteristics"
FREQUENCY = "Setting Operating Frequency"
RAMP = "charge_time(C_C_R, (V_VDD - v) / R_C_R + {steering}, V_VALLEY, V_PEAK)"
TEST_BOARD = {"R_C_R": "15 kΩ", "C_C_R": "330 pF"}

equation(
    "frequency",
    "Free-running frequency",
    FREQUENCY,
    printed="F_SW = 693000 kHz / (R_C_R / 1 kΩ * C_C_R / 1 pF)",
    uses="F_SW = model.F_SW",
    why="i = C dv/dt between the table's ramp levels; each ramp is one half period.",
    laws=[f"1 / (2 * F_SW) = {RAMP.format(steering=0)}"],
)
book.table("frequency", "F_PWM", "frequency.F_SW", **TEST_BOARD)
book.worked("frequency/low-limit", "8 % under typical", "0.92 * printed.frequency = min.F_PWM", **TEST_BOARD)
book.worked("frequency/high-limit", "8 % over typical", "1.08 * printed.frequency = max.F_PWM", **TEST_BOARD)
book.neighbour("frequency/pwm-limit", "Fastest chip on the test board", "max.F_PWM <= max.F_SW_REC")

equation(
    "ramp",
    "Frequency of the bare RC ramp",
    "3",
    uses="F_RAMP = 1 / (2 * R_C_R * C_C_R"
    " * ln((V_VDD + I_STEER * R_C_R - V_VALLEY) / (V_VDD + I_STEER * R_C_R - V_PEAK)))",
    why="i = C dv/dt, with the steering current beside the resistor's.",
    laws=[f"1 / (2 * F_RAMP) = {RAMP.format(steering='I_STEER')}"],
)
book.table("ramp", "F_LLC_MAX", "ramp.F_RAMP", I_STEER="max.I_LLC_RANGE", **TEST_BOARD)

equation(
    "span",
    "Span of the LLC frequency",
    "3",
    uses="K_SPAN = model.K_RAMP / model.K_RAMP_FAST",
    why="The ramp's length without the steering current, over its length with all of it.",
    laws=[
        f"slow = {RAMP.format(steering=0)}",
        f"fast = {RAMP.format(steering='I_LLC')}",
        "K_SPAN = slow / fast",
    ],
)

equation(
    "llc",
    "Highest LLC frequency",
    "3",
    uses="F_LLC = 0.5 / model.T_HALF_LLC",
    basis="empirical",
    why="The printed free-running frequency, scaled by the ramp's span.",
)
book.neighbour("llc/span", "Span times the printed frequency", "span.K_SPAN * printed.frequency = llc.F_LLC")

equation(
    "sync",
    "Frequency that the oscillator locks to",
    TABLE,
    uses="F_SYNC = K_SYNC * F_SW",
    basis="definition",
    why="The table gives the range as a ratio.",
    valid=["K_SYNC >= min.K_SYNC", "K_SYNC <= max.K_SYNC"],
)
book.neighbour(
    "sync/window",
    "Lowest frequency that every chip locks to",
    "min.K_SYNC * max.F_PWM < max.K_SYNC * min.F_PWM",
)

equation(
    "duty",
    "Highest duty",
    TABLE,
    uses="D_MAX = 0.5 - T_DEAD * F_SW",
    why="A period is two pulses and two dead times.",
    laws=["2 * pulse + 2 * T_DEAD = 1 / F_SW", "D_MAX = pulse * F_SW"],
)
book.worked("duty/full", "Full duty at 140 kHz", "duty.D_MAX = 50 %")

equation(
    "preamplifier",
    "Gain from ISNS",
    "Functional Pin Description",
    printed="V_AMP = 4.75 * V_ISNS",
    uses="V_AMP = K_PREAMP * V_ISNS",
    basis="empirical",
    why="A gain inside the chip.",
)
book.worked("preamplifier/example", "421 mV, amplified", "printed.preamplifier = 2.00 V")
book.table("preamplifier", "V_ISNS_REF", "preamplifier.V_ISNS", V_AMP="2 V")

equation(
    "current",
    "LED current",
    "4",
    uses="I_LED = (V_ISNS_REF - (V_BRTA_MAX - min(max(V_BRTA, V_BRTA_MIN), V_BRTA_MAX)) / K_PREAMP)"
    " / R_SENSE",
    why="Ohm's law, and the amplifier's input is zero in regulation. Its offset is what the table leaves.",
    laws=[
        "K_PREAMP * (V_ISNS_REF - offset) = V_BRTA_MAX",
        "K_PREAMP * (I_LED * R_SENSE - offset) = min(max(V_BRTA, V_BRTA_MIN), V_BRTA_MAX)",
    ],
)
book.neighbour("current/gain", "Against the printed gain", "current.I_LED = V_BRTA / (4.75 * R_SENSE)")

for id, current, threshold, text in [
    ("open_led", "I_OPEN", "V_ISNS_TH", "Open-LED level"),
    ("over_current", "I_OC", "V_OC_TH", "Over-current level"),
    ("short_circuit", "I_SC", "V_SC_TH", "Short-circuit level"),
]:
    equation(
        id,
        text,
        "8",
        uses=f"{current} = {threshold} / R_SENSE",
        why="Ohm's law at the pin's threshold.",
        laws=[f"{current} * R_SENSE = {threshold}"],
    )
book.neighbour(
    "short_circuit/linear", "Lowest threshold, against the linear range", "min.V_SC_TH <= min.V_ISNS_LINEAR"
)

equation(
    "crest",
    "Highest crest factor on ISNS",
    "8",
    uses="K_CREST = V_OC_TH / V_ISNS_REF",
    basis="definition",
    why="The loop is taken to hold the mean, and the comparator to see the peak.",
)
book.neighbour("crest/sine", "Peak of a sine at full scale", "pi / 2 * V_ISNS_REF < V_OC_TH")

equation(
    "soft_start",
    "Length of soft start",
    "7",
    uses="T_SOFTSTART = model.T_SOFTSTART",
    why="i = C dv/dt, from an empty capacitor.",
    laws=["T_SOFTSTART = charge_time(C_SST, I_SSC, 0, V_SST_TH)"],
)

COUNTED = "A count of the output's cycles."
equation(
    "time_out", "Start-up time-out", "7", uses="T_START = N_START / F_SW", basis="definition", why=COUNTED
)
book.neighbour(
    "time_out/model", "The model's formula", "model.T_START = time_out.T_START", F_SW="printed.frequency"
)
book.worked("time_out/bits", "Full count of 15 bits", "2^15 = typ.N_START")

equation(
    "largest_capacitor",
    "Largest soft-start capacitor",
    "7",
    uses="C_SST_MAX = I_SSC * N_START / (V_SST_TH * F_SW)",
    why="Soft start ends just as the time-out does.",
    laws=["charge_time(C_SST_MAX, I_SSC, 0, V_SST_TH) = N_START / F_SW"],
)

equation(
    "fault", "Time to confirm a fault", "8", uses="T_FAULT = N_FAULT / F_SW", basis="definition", why=COUNTED
)
book.neighbour(
    "fault/model", "The model's formula", "model.T_FAULT = fault.T_FAULT", F_SW="printed.frequency"
)
equation(
    "slowest_fault",
    "Longest time to confirm a fault",
    "8",
    uses="T_FAULT_MAX = (2 * N_FAULT - 1) / F_SW",
    basis="definition",
    why="The periodic reset discards a count that is one short, and a whole count follows.",
)
equation(
    "reset",
    "Time between counter resets",
    "8",
    uses="T_RESET = N_RESET / F_SW",
    basis="definition",
    why=COUNTED,
)
equation("hold", "Hold time in clocks", "8", uses="N_HOLD = T_HOLD * F_SW", basis="definition", why=COUNTED)

equation(
    "protected_duty",
    "Lowest dimming duty that is protected",
    "8",
    uses="D_PROTECTED = (N_FAULT / F_SW - T_HOLD) * F_DIM",
    why="Each dark time clears the count, so one burst and the hold after it must span a whole count.",
    laws=["burst = D_PROTECTED / F_DIM", "integral(F_SW, 0, burst + T_HOLD) = N_FAULT"],
)

equation(
    "acu_brite",
    "Mean LED current under ACU_BRITE",
    "5",
    uses="I_MEAN = D_DIM * I_LED",
    why="Charge balance on SST/BCOM over one dimming period; the unknown gain cancels.",
    laws=[
        "demand = GM_ACU * K_PREAMP * I_LED * R_SENSE",
        "delivery = GM_ACU * K_PREAMP * I_MEAN * R_SENSE",
        "integral(demand, 0, D_DIM / F_DIM) = integral(delivery, 0, 1 / F_DIM)",
    ],
)

equation(
    "comp_rise",
    "Fastest rise of COMP",
    "Setting COMP Pin Capacitor",
    uses="COMP_RISE = I_AMP / C_COMP",
    why="i = C dv/dt at the amplifier's current limit.",
    laws=["C_COMP * slope(COMP_RISE * t) = I_AMP"],
)
equation(
    "comp_fall",
    "Fall of COMP in an over-voltage",
    "8",
    uses="COMP_FALL = (I_CLAMP - I_AMP) / C_COMP",
    why="Kirchhoff's current law on COMP, with the amplifier pulling against the clamp.",
    laws=["I_AMP = I_CLAMP + C_COMP * slope(-COMP_FALL * t)"],
)

for id, level, threshold, text in [
    ("over_voltage", "V_OV", "V_VSNS_TH", "Over-voltage level"),
    ("under_voltage", "V_UV", "V_UVS_TH", "Under-voltage level"),
]:
    equation(
        id,
        text,
        "8",
        uses=f"{level} = {threshold} * (1 + R_TOP / R_BOTTOM)",
        why="Kirchhoff's current law at the pin, at its threshold.",
        laws=[f"({level} - {threshold}) / R_TOP = {threshold} / R_BOTTOM"],
    )

equation(
    "strap",
    "Level on FAULT that selects the dimming",
    "Functional Pin Description",
    uses="V_STRAP = V_VDD * R_BOTTOM / (R_TOP + R_BOTTOM)",
    why="Kirchhoff's current law at the open drain.",
    laws=["(V_VDD - V_STRAP) / R_TOP = V_STRAP / R_BOTTOM"],
)

equation(
    "junction",
    "Junction temperature",
    "Thermal Data",
    printed="T_J = T_A + P_D * typ.R_THETA_JA",
    why="In a steady state, all the power leaves through the thermal resistance.",
    laws=["(T_J - T_A) / typ.R_THETA_JA = P_D"],
)
book.neighbour(
    "junction/hottest",
    "Junction at the highest ambient, supply and supply current",
    "junction.T_J <= max.T_J_ABS",
    T_A="max.T_A_REC",
    P_D="max.V_VIN * max.I_IN",
)

equation(
    "gate_current",
    "Peak gate current",
    "6",
    uses="I_PEAK = V_VDD / R_SOURCE",
    why="Ohm's law, into a gate at 0 V.",
    laws=["V_VDD - I_PEAK * R_SOURCE = 0"],
)
book.worked("gate_current/weakest", "Weakest driver", "min.V_VDD / max.R_SOURCE = 0.8 A")

equation(
    "hysteresis",
    "Lockout hysteresis",
    TABLE,
    uses="V_HYS = V_UVLOR - V_UVLOF",
    basis="definition",
    why="The rising threshold less the falling one.",
)
book.table("hysteresis", "V_UVLOH", "hysteresis.V_HYS")
