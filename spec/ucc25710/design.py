"""The design procedure of section 9.2.2."""

from backlit.equations import Procedure, Worksheet


def power_stage(w: Worksheet) -> None:
    w.varies("V_IN", "V_IN_MIN", "V_IN", "V_IN_MAX")
    w.varies("V_LED", "V_LED_MIN", "V_LED", "V_LED_MAX")
    w.component("N", "eq2.N", None)
    w.figure("K_TANK", "N / eq2.N", "Gain that the tank must give")
    w.check("above-resonance", "The converter runs at or above resonance.", "K_TANK <= 1", "advice")
    w.figure("I_MPK", "eq3.I_MPK")
    w.component("L_M", "eq4.L_M", None)
    w.require("reference-low", "CREF is above its lower clamp.", "V_CREF >= V_CREFCLO")
    w.require("reference-high", "CREF is under its upper clamp.", "V_CREF <= V_CREFCHI")
    w.within("reference", "CREF is in its linear range.", "V_CREF", "V_CREF_LINEAR", "advice")
    w.component("R_CS", "eq5.R_CS", I_LEDTOTAL="N_STRINGS * I_OUT")
    w.figure("I_OUT", "eq5.I_LEDTOTAL / N_STRINGS", V_CREF="V_CREF * V_VREF / typ.V_VREF + V_ICOMPIS")


def oscillator(w: Worksheet) -> None:
    w.require("frequency-order", "Regulation is above the lowest frequency.", "F_SW > F_SW_MIN")
    w.require("frequency-order", "Regulation is under the highest frequency.", "F_SW < F_SW_MAX")
    w.require("frequency-limit", "The oscillator can run this fast.", "F_SW_MAX <= max.F_SW_REC")
    w.component("R_MIN", "eq8.R_MIN")
    w.component("R_MAX", "eq7.R_MAX", F_SW_DELTA="F_SW_MAX - F_SW_MIN")
    w.figure("F_SW_MIN", "model.F_SW_MIN")
    w.figure("F_SW_MAX", "model.F_SW_MAX")
    w.check("lowest-frequency", "The frequency is in its recommended range.", "F_SW_MIN >= min.F_SW_REC")
    w.check("highest-frequency", "The frequency is in its recommended range.", "F_SW_MAX <= max.F_SW_REC")
    w.check(
        "dimming-edges", "The span is wide enough for soft dimming edges.", "F_SW_MAX >= 2 * F_SW", "advice"
    )
    w.figure("V_ICOMP_REG", "V_VCOMAX - (F_SW - F_SW_MIN) / model.VCO_GAIN")
    w.check("regulates", "The oscillator reaches down to F_SW.", "F_SW > F_SW_MIN")
    w.require("regulates", "The oscillator reaches up to F_SW.", "F_SW < F_SW_MAX")
    w.within("supply", "VCC is in its recommended range.", "V_CC", "V_VCC_REC")
    # Equation 10 leaves no margin, so it is taken at the lowest frequency, with room for tolerances.
    w.component("L_GD", "1.25 * eq10.L_GD", "up", F_SW="F_SW_MIN")
    w.figure("I_GD", "V_CC / (4 * sqrt(3) * F_SW_MIN * L_GD)", "RMS magnetising current in a gate driver")
    w.check("gate-current", "The gate drivers are within their rating.", "I_GD <= max.I_GD_ABS", "rating")


def timing(w: Worksheet) -> None:
    w.component("C_SS", "eq6.C_SS")
    w.figure("T_SS", "eq6.T_SS")
    w.figure("T_SOFTSTART", "model.T_SOFTSTART")
    w.check(
        "uv-arms-late", "Regulation comes before soft start ends and UV is armed.", "V_ICOMP_REG < V_SSTH"
    )
    w.component("C_ICOMP", "typ.C_ICOMP")
    w.require("lowest-duty", "The LEDs are on at the lowest duty.", "DIM_DMIN > 0")
    w.figure(
        "V_DRIFT", "I_ICOMPLK * (1 - DIM_DMIN) / (F_DIM * C_ICOMP)", "Drift of ICOMP while the LEDs are off"
    )
    w.check(
        "amplifier-connects",
        "The shortest pulse outlasts the amplifier's delay.",
        "DIM_DMIN / F_DIM > T_AMPDLY",
    )
    w.component("C_DSR", "eq11.C_DSR")
    w.figure("T_SLEW", "eq11.T_SLEW")
    w.component("C_DTY", "eq12.C_DTY", "up")
    w.figure("V_DTY_PP", "(V_DTYH - V_DTYL) / (4 * R_DTY * C_DTY * F_DIM)")
    # Equation 14 is negative when the shortest pulse already outlasts the slew.
    w.component("C_DADJ", "max(eq14.C_DADJ, min.C_DADJ)", T_RISE="T_SLEW")
    w.figure("T_EXTENSION", "extension.T_EXTENSION", V_DTY="eq13.V_DTY - V_DADJOS", D_DIM="DIM_DMIN")
    w.check(
        "dsr-flattens",
        "DSR reaches regulation at the lowest duty; if not, raise C_DADJ.",
        "DIM_DMIN / F_DIM + T_EXTENSION >= C_DSR * V_ICOMP_REG / I_DSRCH",
        "advice",
    )


def protection(w: Worksheet) -> None:
    w.require("matching", "Some mismatch is allowed.", "I_MATCH > 0")
    w.require("ov-level", "The OV level is above the pin's threshold.", "V_OVLO > V_OVTH + V_D")
    w.require("uv-level", "The UV level is above the pin's threshold.", "V_UVLO > V_UVTH + V_D")
    w.component("R_OV1", "eq15.R_OV1", V_OUT="V_LED", I_OUT="want.I_OUT", D_MIN="DIM_DMIN")
    w.component("R_OV2", "eq16.R_OV2")
    w.component("R_PU", "eq17.R_PU")
    w.component("R_UV1", "eq18.R_UV1")
    w.component("R_UV2", "eq19.R_UV2")
    w.figure("V_OVLO", "eq16.V_OVLO + I_OV * R_OV1")
    w.figure("V_UVLO", "eq19.V_UVLO + I_UV * (R_UV1 + R_PU)")
    w.figure("V_UV_ONE", "one_string.V_UVLO + I_UV * R_UV1", "String voltage that trips UV if it alone sags")
    w.figure(
        "V_UV_CLEAR", "V_UVLO + V_UVHY * (R_PU + R_UV1 + R_UV2) / R_UV2", "String voltage that clears UV"
    )
    w.check("false-ov", "A healthy string does not trip OV.", "V_LED < V_OVLO")
    w.check("false-uv", "A healthy string clears UV.", "V_LED > V_UV_CLEAR")


def steps(w: Worksheet) -> None:
    power_stage(w)
    oscillator(w)
    timing(w)
    protection(w)


procedure = Procedure("Table 1 of the datasheet, with typical values for what it leaves out", steps)
procedure.symbol("V_IN_MIN", "370 V", "Lowest bus voltage")
procedure.symbol("V_IN_MAX", "410 V", "Highest bus voltage")
procedure.symbol("V_LED_MIN", "96 V", "Lowest string voltage")
procedure.symbol("V_LED_MAX", "100 V", "Highest string voltage")
procedure.symbol("N_STRINGS", "4", "Number of LED strings")
procedure.symbol("F_SW_MAX", "156 kHz", "Highest switching frequency")
procedure.requires("V_IN_MIN V_IN V_IN_MAX V_LED_MIN V_LED V_LED_MAX I_OUT N_STRINGS V_OVLO V_UVLO")
procedure.requires("F_SW_MIN F_SW F_SW_MAX F_DIM DIM_DMIN")
procedure.assumes("I_MATCH N_T C_OSS V_CC V_CREF T_SS T_SLEW V_DTY_PP V_D")
