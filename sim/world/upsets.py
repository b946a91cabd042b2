"""The passing events that a plant meets in a summer, drawn from a seed."""

from random import Random

from sim.world.faults import Fault, parse_fault

# Each is one or more faults, in seconds from the event.
UPSETS = {
    "a sensor drops out": ("temp-open@0+4",),
    "a USB adapter resets": ("serial-unplug@0+3",),
    "a brown-out, after which the pump is slow": ("mains-loss@0+2", "pump-stop@0+22"),
    "a brown-out, after which a driver alarms": ("mains-loss@0+2", "driver-alarm@2+5"),
    "dew on the mirrors": ("mirror-dew=0.05@0+120",),
    "the pump hiccups": ("pump-stop@0+10",),
    "a reboot": ("restart@0+60",),
}


def upsets(per_day: float, duration_s: float, seed: int) -> list[Fault]:
    """They come at any hour, each kind as often as the others."""
    # A stream of its own, so that the upsets do not depend on what else a run draws.
    random, faults = Random(f"upsets {seed}"), []
    for _ in range(int(per_day * duration_s / 86_400 + random.random())):
        at_s = round(random.uniform(0, duration_s), 2)
        parts = map(parse_fault, random.choice(list(UPSETS.values())))
        faults += [fault._replace(start_s=at_s + fault.start_s) for fault in parts]
    return faults
