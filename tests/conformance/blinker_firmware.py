"""The toy lamp driver, from its two requirements. As a command: STIMULUS RESPONSE [NAME=VALUE...]."""

import csv
import sys


def blinker(stimulus, board=None, *, threshold=1.5, delay=2e-3, spikes=3, forgets=True):
    """The lamp lights `delay` after EN rises. The third spike turns it off until EN falls."""
    lights_at, count, spiking = None, 0, False
    for (time, pins), (later, _) in zip(stimulus, [*stimulus[1:], stimulus[-1]], strict=True):
        count += pins["SPIKE"] > threshold and not spiking
        spiking = pins["SPIKE"] > threshold
        if pins["EN"] <= threshold:
            lights_at, count = None, 0 if forgets else count
        elif lights_at is None:
            lights_at = time + delay
        may_light = lights_at is not None and count < spikes
        yield time, {"LAMP": int(may_light and time >= lights_at)}
        if may_light and time < lights_at < later:
            yield lights_at, {"LAMP": 1}


def main(stimulus, response, *settings):
    with open(stimulus, encoding="utf-8") as file:  # noqa: PTH123
        rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]
    values = {name: float(value) for name, value in (each.split("=") for each in settings)}
    outputs = blinker([(row["time"], row) for row in rows], **values)
    with open(response, "w", encoding="utf-8") as file:  # noqa: PTH123
        file.writelines(["time,LAMP\n", *(f"{time:.9f},{pins['LAMP']}\n" for time, pins in outputs)])


if __name__ == "__main__":
    main(*sys.argv[1:])
