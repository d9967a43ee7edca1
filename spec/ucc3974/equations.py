"""Equations 1 to 4 of the UCC3974, and those of the UCC3972 that its General Description says apply."""

from backlit.equations import Book

from ..ucc3972.equations import book as ucc3972

book = Book()
symbol, equation = book.symbol, book.equation

book.rename("C_LFD", "C_T")

symbol("T_C", "4.504 ms", "Charge time of the dimming capacitor")
symbol("T_D", "358.4 µs", "Discharge time of the dimming capacitor")
symbol("T", "4.862 ms", "Period: of dimming in equations 3 and 4, of switching in the buck stage")
symbol("D_MIN", "10 %", "Lowest dimming duty", "share")
symbol("D_LFD", "41 %", "Dimming duty", "share")
symbol("V_DIM", "1.75 V", "Voltage on DIM")
symbol("V_DIM_TOP", "2.85 V", "Highest DIM that still has an effect when synchronised")
symbol("K_FREE", "90 %", "Free-running frequency as a share of the synchronising one", "share")

OSCILLATOR = "Low-Frequency Dimming Oscillator"
CHARGE = "charge_time(C_T, (V_LFD_SOURCE - v) / R_C, V_LFD_VALLEY, {top})"
RISE = CHARGE.format(top="V_LFD_PEAK")
FALL = "charge_time(C_T, -v / (R_D * K_LFD_DISCHARGE), V_LFD_PEAK, V_LFD_VALLEY)"
ORDERED = ["V_LFD_VALLEY < V_LFD_PEAK", "V_LFD_PEAK < V_LFD_SOURCE"]
TEST_BOARD = {"R_C": "400 kΩ", "R_D": "20 kΩ", "C_T": "10 nF"}

equation(
    "eq1",
    "Charge time",
    OSCILLATOR,
    printed="T_C = 1.126 * R_C * C_T",
    uses="T_C = model.T_C",
    why="i = C dv/dt, with the current that R_C draws from the source.",
    laws=[f"T_C = {RISE}"],
    valid=ORDERED,
)
book.worked("eq1/constant", "The constant, derived", "derived.eq1 / (R_C * C_T) = 1.126")

equation(
    "eq2",
    "Discharge time",
    OSCILLATOR,
    printed="T_D = 1.792 * R_D * C_T",
    uses="T_D = model.T_D",
    why="i = C dv/dt, with the current that R_D takes to ground. K_LFD_DISCHARGE spans the table's duties.",
    laws=[f"T_D = {FALL}"],
    valid=ORDERED,
)
book.worked("eq2/constant", "The constant, derived", "derived.eq2 / (R_D * C_T) = 1.792")

equation(
    "eq3",
    "Dimming period",
    OSCILLATOR,
    printed="T = C_T * (1.126 * R_C + 1.792 * R_D)",
    uses="T = model.T_LFD",
    why="One charge and one discharge.",
    laws=[f"rise = {RISE}", f"fall = {FALL}", "T = rise + fall"],
    valid=ORDERED,
)
book.table("eq3", "F_LFD_FREE", "1 / eq3.T", **TEST_BOARD)
book.neighbour("eq3/sum", "Equations 1 and 2 together", "printed.eq1 + printed.eq2 = printed.eq3")
book.neighbour(
    "eq3/sync-test",
    "The table's synchronised frequency over the free-running one",
    "typ.F_LFD_SYNC * eq3.T <= max.K_LFD_SYNC_REC",
)

equation(
    "eq4",
    "Lowest dimming duty",
    OSCILLATOR,
    printed="D_MIN = T_D / T",
    basis="definition",
    why="With DIM under the ramp, the lamps are lit for the discharge alone.",
)
book.table("eq4", "D_LFD_LOW", "eq4.D_MIN", T_D="eq2.T_D", T="eq3.T", **TEST_BOARD)
book.neighbour(
    "eq4/model", "The model's formula", "model.D_LFD_MIN = eq4.D_MIN", T_D="printed.eq2", T="printed.eq3"
)
book.worked("eq4/typical", "Typical lowest duty", "model.D_LFD_MIN = typ.D_LFD_LOW", **TEST_BOARD)

equation(
    "duty",
    "Dimming duty",
    OSCILLATOR,
    uses="D_LFD = (model.T_D + R_C * C_T * ln((V_LFD_SOURCE - V_LFD_VALLEY) / (V_LFD_SOURCE - V_DIM)))"
    " / model.T_LFD",
    why="The lamps are lit from the start of the discharge until the rising ramp meets DIM.",
    laws=[f"fall = {FALL}", f"lit = fall + {CHARGE.format(top='V_DIM')}", f"D_LFD = lit / (fall + {RISE})"],
    valid=["V_DIM >= V_LFD_VALLEY", "V_DIM <= V_LFD_PEAK", *ORDERED],
)
book.worked("duty/full", "Duty with DIM at 3 V", "duty.D_LFD = 100 %", V_DIM="3 V")

equation(
    "sync_range",
    "Top of DIM's range when synchronised",
    OSCILLATOR,
    uses="V_DIM_TOP = V_LFD_SOURCE - (V_LFD_SOURCE - V_LFD_VALLEY)"
    " * exp(-K_FREE * ln((V_LFD_SOURCE - V_LFD_VALLEY) / (V_LFD_SOURCE - V_LFD_PEAK)))",
    why="The pulse cuts the charge to its share of the free-running one; the discharge is short beside it.",
    laws=[f"{CHARGE.format(top='V_DIM_TOP')} = K_FREE * {RISE}"],
    valid=ORDERED,
)
book.worked(
    "sync_range/linear",
    "The prose's straight-line rule",
    "V_LFD_VALLEY + K_FREE * (V_LFD_PEAK - V_LFD_VALLEY) = 2.75 V",
)
book.worked("sync_range/example", "Top of the range at 90 %", "sync_range.V_DIM_TOP = 2.75 V")

book.borrow(
    ucc3972,
    "General Description",
    "ballast secondary resonance matching buck_mean on_time buck_current ripple sense filter_corner filter_q "
    "loop_gain crossover strike clamp open_lamp blanking",
)
book.table("resonance", "F_SYNC", "2 * resonance.F_RESONANT")

book.worked("prose/derating-70", "Dissipation at 70 °C", "max.P_25C - 6.2 mW * (70 - 25) = max.P_70C")
book.worked("prose/derating-85", "Dissipation at 85 °C", "max.P_25C - 6.2 mW * (85 - 25) = max.P_85C")
book.worked("prose/counter", "States of a 4-bit counter", "2^4 = typ.N_OPEN")
