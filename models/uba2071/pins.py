"""The chip that the other modules build: its signals, and the three machines that they all look at."""

from backlit.language import Model, analog, logic

chip = Model()

VDD, EN, IFB, VFB, PWMA, PWMD = analog("VDD EN IFB VFB PWMA PWMD")
SH_STEP, NONFAULT_SINK, COMM_SINK = analog("SH_STEP NONFAULT_SINK COMM_SINK")
CT, CIFB, CVFB, CSWP, COMM, IDD, ICLAMP = analog("CT CIFB CVFB CSWP COMM IDD ICLAMP")
IFB_EXCESS, COMM_EXCESS, OVE_LEVEL = analog("IFB_EXCESS COMM_EXCESS OVE_LEVEL")
GL, GH, NONFAULT, PWMD_OUT = logic("GL GH NONFAULT PWMD_OUT")
PRE_CHARGING, IGNITED, LAMPS_LIT, STOPPED = logic("PRE_CHARGING IGNITED LAMPS_LIT STOPPED")
LOOP_CLOSED, LAMPS_OFF, FAULT_TIMER = logic("LOOP_CLOSED LAMPS_OFF FAULT_TIMER")

IGNITED_MODES = ("ignition", "lit", "running")
OSCILLATING = ("pre_charge", *IGNITED_MODES)

supervisor = chip.machine("supervisor", ["off", "standby", *OSCILLATING, "stop"], modes=True)
gates = chip.machine(
    "gates", ["unpowered", "parked", "gl_on", "gh_next", "gh_on", "gl_next", "pause"], clock=True
)
sweep = chip.machine("sweep", ["idle", "closed", "falling", "dark", "rising"])

ignited, oscillating = supervisor.is_in(*IGNITED_MODES), supervisor.is_in(*OSCILLATING)
closed, dark = ignited & sweep.is_in("closed"), ignited & sweep.is_in("dark")

chip.output(PRE_CHARGING, supervisor.is_in("pre_charge"))
chip.output(IGNITED, ignited)
chip.output(STOPPED, supervisor.is_in("stop"))
chip.output(LOOP_CLOSED, closed)
chip.output(LAMPS_OFF, dark)
