"""Each lamp's stage as for the UCC3972, and the dimming oscillator."""

from backlit.equations import Procedure, Worksheet

from ..ucc3972 import tank


def dimming(w: Worksheet) -> None:
    w.require("lowest-duty", "The discharge takes some time.", "D_MIN > 0")
    w.require("lowest-duty", "The charge takes some time.", "D_MIN < 1")
    # This capacitor keeps R_C near the table's test condition at any frequency.
    w.component("C_T", "typ.C_LFD * typ.F_LFD_FREE / F_LFD")
    w.component("R_D", "eq2.R_D", T_D="D_MIN / F_LFD")
    w.component("R_C", "eq1.R_C", T_C="(1 - D_MIN) / F_LFD")
    w.figure("F_LFD", "model.F_LFD")
    w.figure("D_MIN", "model.D_LFD_MIN")
    w.figure("T_DIMMING", "model.T_DIMMING", "Time from power-up until dimming is enabled")
    w.within("dimming", "The dimming frequency is in its recommended range.", "F_LFD", "F_LFD_REC")
    if w.holds("F_LFDSYNC > 0"):
        w.check("locks", "The sync clock is faster than the oscillator.", "F_LFDSYNC > F_LFD")
        w.check(
            "dim-range",
            "Synchronising leaves DIM its range.",
            "F_LFDSYNC <= max.K_LFD_SYNC_REC * F_LFD",
            "advice",
        )
    w.check(
        "dimmed-open-lamp",
        "The shortest burst has enough cycles to count an open lamp.",
        "2 * F_UNLIT * model.T_D >= N_OPEN",
        "advice",
    )


def steps(w: Worksheet) -> None:
    tank.steps(w, "V_VIN_REC", has_clamp=True)
    dimming(w)


procedure = Procedure(
    "the UCC3972's lamp on each channel, dimmed at the table's typical 200 Hz and 10 %", steps
)
tank.ask(procedure)
procedure.symbol("F_LFD", "200 Hz", "Free-running dimming frequency")
procedure.symbol("F_LFDSYNC", "0 Hz", "Frequency on LFDSYNC; 0 for none", "zero or more")
procedure.requires("F_LFD D_MIN")
procedure.assumes("F_LFDSYNC")
