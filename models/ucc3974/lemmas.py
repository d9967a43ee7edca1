"""How the type of dimming, its oscillator and the up/down counters line up with the past of the pins."""

from backlit.language import (
    before,
    choose,
    duration,
    fell,
    iff,
    implies,
    net_count,
    p,
    reading,
    rose,
    since,
    value_at,
    width,
)

from ..ccfl_lemmas import Past
from .dimming import CHARGING, discharge_time, discharge_time_after, lfd, ramp, time_to_dim, time_up_to_dim
from .pins import CHANNELS, DIM, DIMMED, DISCHARGING, MODE, chip
from .supervisor import lfdsync_high, supervisor

tripped = (CHANNELS[0].open_count >= p.N_OPEN) | (CHANNELS[1].open_count >= p.N_OPEN)
dimming = Past(CHANNELS[0]).powered & (MODE >= p.V_MODE_LFD)
digital = since(dimming & (lfdsync_high | reading("digital-select", "sampled")), rose(dimming) & lfdsync_high)
chip.lemma("type-follows-lfdsync", iff(supervisor.is_in("digital_dimming"), digital & ~tripped))

charging = dimming & ~digital & ~tripped & ~DISCHARGING
chip.lemma("charge-is-timed", implies(lfd.is_in(*CHARGING), ramp.elapsed.equals(duration(charging))))
chip.lemma(
    "charge-has-a-start", implies(lfd.is_in(*CHARGING), ramp.elapsed.equals(duration(~rose(charging))))
)
chip.lemma("discharge-is-timed", implies(DISCHARGING, ramp.elapsed.equals(duration(DISCHARGING))))
chip.lemma("discharge-has-a-start", implies(DISCHARGING, ramp.elapsed.equals(duration(~rose(DISCHARGING)))))

charged_for = width(charging)
needed = value_at(choose(charged_for >= p.T_C, p.T_D, discharge_time_after(charged_for)), DISCHARGING)
chip.lemma("discharge-fits-the-charge", implies(DISCHARGING, discharge_time.equals(needed)))

dim_is_read = rose(charging) | rose(~DIM.equals(value_at(DIM, charging)))
steady = since(DIM.equals(value_at(DIM, dim_is_read)), dim_is_read)
aimed = time_to_dim.equals(value_at(time_up_to_dim, dim_is_read))
chip.lemma("ramp-aims-at-dim", implies(lfd.is_in("charging_lit") & steady, aimed))

counts_down = reading("count-while-dimmed", "counts") | (~DIMMED & before(~DIMMED) & ~fell(digital))
for channel in CHANNELS:
    past, count = Past(channel), channel.open_count
    good_cycle = past.crossing & ~before(past.dipped)
    net = net_count(past.dipped, good_cycle & counts_down, ~past.armed | ~past.locked)
    under = since(past.powered & implies(past.armed, past.locked & (net < p.N_OPEN)), rose(past.powered))
    chip.lemma(
        f"lamp{channel.suffix}-counts-only-dips",
        implies(under, choose(supervisor.is_in("latched"), count < p.N_OPEN, count <= net)),
    )
