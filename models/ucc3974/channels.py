"""The two converters, each with its own oscillator, clamp and up/down counter."""

from backlit.language import assuming, choose, clamp, p, reading

from ..ccfl import amplify, detect_open_lamp, modulate, sense
from ..ccfl_lemmas import relate_supervisor
from .pins import CHANNELS, DIMMED, VIN, chip
from .supervisor import DETECTING, DRIVING, powered, supervisor

driving = supervisor.is_in(*DRIVING)
clamping = assuming("clamp-when-enabled", supervisor.is_in("standby", *DRIVING))

relate_supervisor(chip, supervisor, CHANNELS)
for channel in CHANNELS:
    sense(chip, channel, rail=VIN)
    clamp_current = clamp(p.GM_CLAMP * (p.V_CLAMP - channel.sensed), 0, p.I_CLAMP_MAX)
    chip.output(channel.clamp_current, choose(clamping, clamp_current, 0))
    amplify(chip, channel, powered=powered, connected=driving, lit=~DIMMED)
    cycle = modulate(chip, channel, enabled=driving, lit=~DIMMED, retraces=False)
    detect_open_lamp(
        chip,
        supervisor,
        channel,
        modes=DETECTING,
        cycle=cycle,
        always_forgives=reading("count-while-dimmed", "counts"),
        lit=~DIMMED,
        forgiven=1,
        recounts=reading("buck-stays-low", "every-cycle"),
    )
