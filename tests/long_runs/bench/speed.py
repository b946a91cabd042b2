"""Processor time of a sun look-up and of a simulated second, beside a direct pvlib call."""

import time
from functools import partial
from statistics import median

import pandas as pd
from pvlib.solarposition import get_solarposition

from sim.runs.simulation import Simulation
from sim.weather.clear_sky import ClearSky
from tests.long_runs.bench.figure import Figure
from tests.small_dish import SEVILLE_MORNING, small_dish
from tests.support import KUALA_LUMPUR_MORNING, settings_with, utc_s
from tracker.settings.tables import TICK_S
from tracker.sky.precise_sun import BLOCK_S, SunPath

ROUNDS = 15
CALLS = 40
# One whole block a round, so that the look-ups pay for computing it.
LOOK_UPS = round(BLOCK_S / TICK_S)
SIMULATED_S = 240


def cost_s(job, count):
    began_s = time.thread_time()
    job()
    return (time.thread_time() - began_s) / count


def tracking(settings, start_s):
    sim = Simulation(settings, ClearSky(settings.site), start_s)
    sim.run_until(600)
    return sim


def simulate(sim):
    sim.run_until(sim.world.elapsed_s + SIMULATED_S)
    assert sim.state == "tracking", sim.trips


def measure():
    settings, start_s = settings_with(), utc_s(KUALA_LUMPUR_MORNING)
    site = settings.site
    path = SunPath(site, lambda job: job())
    nipc = tracking(settings, start_s)
    dish = tracking(settings_with(**small_dish()), utc_s(SEVILLE_MORNING))
    moments = [pd.to_datetime([start_s + n], unit="s", utc=True) for n in range(CALLS)]

    def call_pvlib():
        for moment in moments:
            get_solarposition(moment, site.latitude_deg, site.longitude_deg, site.altitude_m)

    def look_up():
        first_s = start_s + len(rounds) * BLOCK_S
        for tick in range(LOOK_UPS):
            path.vector(first_s + tick * TICK_S)

    # Taking turns, so that a change in the machine's speed touches all of them alike.
    rounds, jobs = [], [(call_pvlib, CALLS), (look_up, LOOK_UPS)]
    jobs += [(partial(simulate, sim), SIMULATED_S) for sim in (nipc, dish)]
    for _ in range(ROUNDS):
        rounds.append([cost_s(*job) for job in jobs])
    call_s, look_up_s, second_s, dish_s = map(median, zip(*rounds, strict=True))
    yield Figure("One pvlib call", 1e3 * call_s, "ms")
    yield Figure("One sun look-up", 1e6 * look_up_s, "µs")
    yield Figure("A look-up is cheaper by", call_s / look_up_s, "times", at_least=200)
    name = f"A simulated second of tracking at {1 / TICK_S:g} Hz"
    yield Figure(name, second_s / call_s, "calls", at_most=0.35)
    yield Figure("That is, faster than real time by", 1 / second_s, "times")
    yield Figure("The same for the tutorial's dish", dish_s / call_s, "calls", at_most=0.35)
