"""The ray tracer: the time of a flux map, and its rays a second beside Mitsuba's."""

import os
import time

import drjit as dr
import numpy as np

from sim.tracer.beam import MAP_PIXELS, MAP_RAYS_PER_PIXEL, beam, flux_map
from sim.tracer.trace import Tracer
from tests.long_runs.bench.figure import Figure
from tests.long_runs.mitsuba_check import scenes
from tests.sim.tracer.figures import optics_of

BATCHES = 8
ON_SUN = (0.0, 0.0)


def timed(job, *given):
    began_s = time.perf_counter()
    return job(*given), time.perf_counter() - began_s


def maps():
    for profile in ("nipc", "dish", "linear", "custom"):
        tracer = Tracer(optics_of(profile))
        one, took_s = timed(flux_map, tracer, ON_SUN, MAP_PIXELS, MAP_RAYS_PER_PIXEL)
        other = flux_map(tracer, ON_SUN, MAP_PIXELS, MAP_RAYS_PER_PIXEL, first=10**8)
        lit = one.suns > 0.1 * one.peak_suns
        noise = 100 * np.std((one.suns - other.suns)[lit]) / 2**0.5 / one.suns[lit].mean()
        yield Figure(f"A flux map of {profile}", took_s, "s", at_most=2)
        yield Figure("  Its noise, where it has a tenth of its peak", noise, "%", at_most=1)


def measure():
    # numpy uses one core, so both tracers get only that.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    dr.set_thread_count(1)
    yield from maps()
    scene, rays = scenes.Nipc(), BATCHES * scenes.BATCH
    for blocking in (False, True):
        tracer, case = Tracer(optics_of("nipc", blocking=blocking)), ", with blocking" * blocking
        window = beam(tracer, ON_SUN, MAP_PIXELS).window
        scene.suns(0, window, 1, blocking)  # It compiles its code at the first call.
        _, ours_s = timed(tracer.counted_suns, ON_SUN, window, rays)
        _, theirs_s = timed(scene.suns, 0, window, BATCHES, blocking)
        yield Figure(f"Our tracer on the NIPC{case}", rays / ours_s / 1e6, "Mrays/s")
        yield Figure(f"Mitsuba 3 on the same{case}", rays / theirs_s / 1e6, "Mrays/s")
