"""`make mitsuba`: our flux maps beside those of an independent ray tracer."""

import sys

import numpy as np

from sim.tracer.beam import above, beam
from sim.tracer.spectrum import Spectrum
from sim.tracer.trace import Tracer, Window
from sim.tracer.tube import Tube, trace_tube
from tests.long_runs.bench.figure import Figure
from tests.long_runs.mitsuba_check import scenes
from tests.sim.tracer.figures import optics_of

# Pixels of 5 mm. With so many rays, Mitsuba's own noise in one is 0.35 % of the peak.
PIXELS, SIDE_M, BATCHES = 32, 0.16, 40


def nipc():
    scene = scenes.Nipc()
    for blocking in (False, True):
        tracer = Tracer(optics_of("nipc", blocking=blocking))
        for error_deg in (0, 1, 2):
            sun = above(error_deg)
            window = Window((SIDE_M, SIDE_M), PIXELS, PIXELS, beam(tracer, sun).window.middle_m)
            theirs = scene.suns(error_deg, window, BATCHES, blocking)
            case = f"NIPC at {error_deg}°{', blocking' * blocking}"
            maps = {"aimed": tracer.suns(sun, window, 4000)}
            if not blocking:
                maps["counted"] = tracer.counted_suns(sun, window, 16_000_000)
            for how, ours in maps.items():
                worst = 100 * abs(ours - theirs).max() / theirs.max()
                yield Figure(f"{case}: worst pixel of the {how} map", worst, "% of peak", at_most=2)
            total = 100 * abs(maps["aimed"].sum() / theirs.sum() - 1)
            yield Figure(f"{case}: all the light", total, "%", at_most=2)


def tube():
    ours = trace_tube(Tube(0.027, 0.05, 1.333), Spectrum(np.array([0.55]), np.ones(1))).on_plate
    theirs = scenes.tube_on_plate(len(ours), batches=4)
    yield Figure("Tube: worst strip of 5 mm", 100 * np.abs(ours / theirs - 1).max(), "%", at_most=3)
    yield Figure("Tube: all the light", 100 * abs(ours.sum() / theirs.sum() - 1), "%", at_most=3)


if __name__ == "__main__":
    missed = False
    for part in (tube, nipc):
        for figure in part():
            print(figure, flush=True)
            missed |= figure.missed
    sys.exit(missed)
