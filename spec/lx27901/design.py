"""A design for the LX27901, whose datasheet has neither a procedure nor an example."""

from backlit.equations import Procedure, Worksheet


def oscillator(w: Worksheet) -> None:
    w.component("C_C_R", "typ.C_C_R")
    w.component("R_C_R", "frequency.R_C_R")
    w.figure("F_SW", "model.F_SW")
    w.figure("F_LLC", "llc.F_LLC")
    w.check("frequency", "The free-running frequency is within its limit.", "F_SW <= max.F_SW_REC")
    w.require("dead-time", "The dead time leaves a pulse.", "T_DEAD * F_SW < 0.5")
    w.figure("D_MAX", "duty.D_MAX")
    w.let("F_CLOCK", "F_SW")
    if w.holds("F_RESONANT > 0"):
        w.require("one-drive", "LLC drive has no sync input.", "F_SYNC <= 0")
        w.check("above-resonance", "LLC drive stays above resonance.", "F_SW > F_RESONANT")
        w.let("F_CLOCK", "F_LLC")
    if w.holds("F_SYNC > 0"):
        w.within("sync", "The oscillator locks to UVS/SYN.", "F_SYNC / F_SW", "K_SYNC")
        w.let("F_CLOCK", "F_SYNC")


def timing(w: Worksheet) -> None:
    w.component("C_SST", "soft_start.C_SST")
    w.component("C_COMP", "typ.C_COMP")
    w.figure("T_SOFTSTART", "model.T_SOFTSTART")
    w.figure("T_START", "time_out.T_START", "Start-up time-out at the fastest clock", F_SW="F_CLOCK")
    w.check("soft-start", "Soft start ends before the time-out.", "T_SOFTSTART < T_START")
    w.figure("T_FAULT", "model.T_FAULT")
    w.figure("D_PROTECTED", "protected_duty.D_PROTECTED")
    w.check("dimmed-faults", "Counted faults trip at the lowest duty.", "D_MIN >= D_PROTECTED", "advice")


def sensing(w: Worksheet) -> None:
    w.within("reference", "BRTA is between its clamps.", "want.V_BRTA", "V_BRTA")
    w.component("R_SENSE", "current.R_SENSE")
    w.figure("I_LED", "current.I_LED")
    w.figure("I_OPEN", "open_led.I_OPEN")
    w.figure("I_OC", "over_current.I_OC")
    w.figure("I_SC", "short_circuit.I_SC")
    w.check("false-open", "A lit string is not taken for an open one.", "I_LED > I_OPEN")
    w.check("false-over-current", "The current's peaks are not an over-current.", "K_PEAK * I_LED < I_OC")
    w.require("ov-level", "The over-voltage level is above the pin's threshold.", "V_OV > V_VSNS_TH")
    w.component("R_OV2", "10 kΩ")
    w.component("R_OV1", "over_voltage.R_TOP", R_BOTTOM="R_OV2")
    w.figure("V_OV", "over_voltage.V_OV", R_TOP="R_OV1", R_BOTTOM="R_OV2")
    w.check("false-ov", "A healthy string is not an over-voltage.", "V_LED < V_OV")
    # In synchronous drive the pin carries the sync signal instead.
    if w.holds("F_SYNC <= 0"):
        w.require("uv-level", "The under-voltage level is above the pin's threshold.", "V_UV > V_UVS_TH")
        w.component("R_UV2", "10 kΩ")
        w.component("R_UV1", "under_voltage.R_TOP", R_BOTTOM="R_UV2")
        w.figure("V_UV", "under_voltage.V_UV", R_TOP="R_UV1", R_BOTTOM="R_UV2")
        w.check("false-uv", "A healthy string is not an under-voltage.", "V_LED > V_UV")
        w.check(
            "uvs-range", "UVS/SYN stays in its range.", "V_OV * R_UV2 / (R_UV1 + R_UV2) <= max.V_UVS_RANGE"
        )


def dimming_strap(w: Worksheet) -> None:
    w.require("strap-level", "A divider from VDD can give this level.", "V_STRAP < V_VDD")
    side = ">" if w.holds("V_STRAP > V_PDMODETH") else "<"
    w.component("R_STRAP1", "10 kΩ")
    w.component("R_STRAP2", "strap.R_BOTTOM", R_TOP="R_STRAP1")
    w.figure("V_STRAP", "strap.V_STRAP", R_TOP="R_STRAP1", R_BOTTOM="R_STRAP2")
    w.check("dimming-mode", "Every chip takes the same dimming mode.", f"V_STRAP {side} V_PDMODETH", "rating")
    w.check("fault-sinks", "FAULT can pull the divider low.", "V_VDD / R_STRAP1 <= min.I_FAULT_SINK")


def steps(w: Worksheet) -> None:
    oscillator(w)
    timing(w)
    sensing(w)
    dimming_strap(w)
    w.within("supply", "VIN is in its recommended range.", "V_IN", "V_VIN_REC")
    w.within("ambient", "The ambient temperature is in its range.", "T_A", "T_A_REC")
    w.figure("T_J", "junction.T_J", P_D="V_IN * (I_IN + 2 * Q_GATE * F_CLOCK)")
    w.check("junction", "The junction is within its rating.", "T_J <= max.T_J_ABS", "rating")


procedure = Procedure("a typical 150 V, 421 mA string in PWM drive, at the table's 140 kHz", steps)
procedure.symbol("V_IN", "12 V", "Supply voltage")
procedure.symbol("V_LED", "150 V", "String voltage")
procedure.symbol("V_BRTA", "2 V", "Voltage on BRTA at full current")
procedure.symbol("K_PEAK", "1.1", "Peak of the sensed current over its mean; 1.57 for a sine")
procedure.symbol("D_MIN", "10 %", "Lowest dimming duty", "share")
procedure.symbol("Q_GATE", "20 nAs", "Gate charge on each of AOUT and BOUT", "zero or more")
procedure.symbol(
    "F_RESONANT", "0 Hz", "Resonance of the tank in LLC drive; 0 for another drive", "zero or more"
)
procedure.symbol("F_SYNC", "0 Hz", "Frequency on UVS/SYN in synchronous drive; 0 for another", "zero or more")
procedure.symbol("R_OV1", "1 MΩ", "VSNS divider, upper resistor")
procedure.symbol("R_OV2", "10 kΩ", "VSNS divider, lower resistor")
procedure.symbol("R_UV1", "1 MΩ", "UVS/SYN divider, upper resistor")
procedure.symbol("R_UV2", "10 kΩ", "UVS/SYN divider, lower resistor")
procedure.symbol("V_STRAP", "4 V", "Level on FAULT: high for direct dimming, low for ACU_BRITE")
procedure.symbol("R_STRAP1", "10 kΩ", "FAULT divider, from VDD")
procedure.symbol("R_STRAP2", "33 kΩ", "FAULT divider, to ground")
procedure.requires("F_SW I_LED V_LED V_OV V_UV T_SOFTSTART")
procedure.assumes("F_RESONANT F_SYNC V_STRAP V_BRTA K_PEAK F_DIM D_MIN V_IN T_A Q_GATE")
