"""Sleep, lockout and the power-on reset (§2), and the choice of drive (§4). `faults` adds the latch."""

from backlit.language import TRUE, any_of, assuming, choose, maximum, minimum, named, p, reading

from .pins import ACTIVE, ENABLE, FAULT, IIN, LLC_DRIVE, SST_BCOM, SYNC_DRIVE, VDD, VIN, chip

OPERATING = ("soft_start", "running")
POWERED = ("reset", *OPERATING, "latched")

supervisor = chip.machine("supervisor", ["sleep", "lockout", *POWERED], modes=True)
reset_timer = chip.timer("reset_timer")

regulated = minimum(VIN - p.V_DROPOUT, p.V_VDD)
BANDS = {
    "llc": ENABLE < p.V_PWM_FROM,
    "pwm": (ENABLE >= p.V_PWM_FROM) & (ENABLE < p.V_SYN),
    "sync": ENABLE >= p.V_SYN,
}
DRIVES = {"llc": "LLC drive", "pwm": "PWM drive", "sync": "synchronous drive"}
in_a_band = ((ENABLE >= p.V_LLC_FROM) | ~assuming("waits-for-a-band", TRUE)) & any_of(
    *(named(DRIVES[name], band) for name, band in BANDS.items())
)

supervisor.rule(
    "sleep",
    "ENABLE low turns the regulator off, and clears any fault.",
    requirement="sleep",
    source=("lockout", *POWERED),
    dest="sleep",
    when=ENABLE < p.V_EN,
    priority=9,
)
supervisor.rule(
    "lock-out",
    "VDD is too low to go on, which clears any fault.",
    requirement="uvlo-lockout",
    source=POWERED,
    dest="lockout",
    when=regulated < p.V_UVLOF,
    priority=8,
)
supervisor.rule(
    "wake",
    "ENABLE turns the regulator on.",
    requirement="regulator",
    source="sleep",
    dest="lockout",
    when=ENABLE >= p.V_EN,
)
supervisor.rule(
    "reset",
    "VDD is high enough, and the power-on reset begins.",
    requirement="uvlo-release",
    source="lockout",
    dest="reset",
    when=regulated > p.V_UVLOR,
    do=[reset_timer.restart()],
)
supervisor.rule(
    "soft-start",
    "The reset is over, and soft start begins.",
    requirement="por-time",
    source="reset",
    dest="soft_start",
    when=reset_timer.reached(p.T_POR) & in_a_band,
)
supervisor.rule(
    "soft-start-end",
    "Soft start ends, and SST/BCOM passes to the dimming circuit.",
    requirement="soft-start-end",
    source="soft_start",
    dest="running",
    when=SST_BCOM >= p.V_SST_TH,
)

powered, active = supervisor.is_in(*POWERED), supervisor.is_in(*OPERATING)
runs_on_after_a_fault = supervisor.is_in("latched") & ~assuming("faults-stop-drive", TRUE)

live = reading("drive-mode", "live")
choosing = ~(supervisor.is_in(*OPERATING, "latched") & assuming("drive-chosen-at-reset", TRUE))
drive = chip.machine("drive", list(BANDS))
for name, band in BANDS.items():
    drive.rule(
        name,
        f"ENABLE selects {DRIVES[name]}.",
        requirement=f"select-{name}",
        source=[other for other in BANDS if other != name],
        dest=name,
        when=band & (choosing | live),
    )
# A live drive does not wait for its machine, so a half cycle that begins as ENABLE moves has the new one.
llc, pwm, sync = (choose(live, band, drive.is_in(name)) for name, band in BANDS.items())

asleep = supervisor.is_in("sleep")
chip.output(VDD, choose(asleep, p.V_VDD_OFF, maximum(regulated, 0)))
chip.output(IIN, choose(asleep, p.I_SLEEP, assuming("steady-supply-current", p.I_IN)))
chip.output(FAULT, ~supervisor.is_in("latched"))
chip.output(ACTIVE, active)
chip.output(LLC_DRIVE, drive.is_in("llc"))
chip.output(SYNC_DRIVE, powered & drive.is_in("sync"))
