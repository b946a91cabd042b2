"""`make summer`: months with one upset a day and nobody to reset, on crooked mounts."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pvlib

from sim.runs.run import run
from sim.runs.simulation import Simulation
from sim.weather.clear_sky import ClearSky
from sim.weather.files import read_weather
from sim.world.as_built import as_built
from sim.world.upsets import upsets
from tests.support import SHARED_WEATHER, settings_with, utc_s

LAS_VEGAS = SHARED_WEATHER / "las_vegas_tmy3.epw"
GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
AVAILABILITY_MIN = 0.99

# The profile, the weather, the start and the days. With no file, the sky at its own site is clear.
RUNS = {
    "summer": ("nipc", LAS_VEGAS, "2027-06-01T00:00-08:00", 92),
    "dish": ("dish", LAS_VEGAS, "2027-07-01T00:00-08:00", 31),
    "linear": ("linear", None, "2027-07-01T00:00Z", 31),
    "microchannel": ("microchannel", None, "2027-07-01T00:00+02:00", 31),
    "winter": ("nipc", GREENSBORO, "2027-01-01T00:00-05:00", 31),
}


def left_alone(profile, path, start, days, seed, fast=True):
    weather, start_s, duration_s = path and read_weather(path), utc_s(start), days * 86_400
    place = {"site": weather.site.model_dump()} if weather else {}
    settings = settings_with(profile, recovery={"enabled": True}, **place)
    site = settings.site
    sky = weather.for_run(site, start_s, start_s + duration_s) if weather else ClearSky(site)
    faults = upsets(1, duration_s, seed)
    return run(
        Simulation(settings, sky, start_s, faults, seed, built=as_built(seed), fast=fast),
        duration_s,
    )


def judge(name, seed):
    if RUNS[name][1] == LAS_VEGAS and not LAS_VEGAS.exists():
        print(f"{name} is left out: there is no {LAS_VEGAS}.")
        return True
    summary = left_alone(*RUNS[name], seed)
    print(
        f"{name}: availability {summary.availability:.2%}, {len(summary.trips)} trips, "
        f"hottest cell {summary.peak_cell_temp_c:.1f} °C, hours lost {summary.hours_lost}, "
        f"a person needed for {[(trip.name, trip.time_utc) for trip in summary.person_needed]}",
        flush=True,
    )
    return summary.availability >= AVAILABILITY_MIN and not (
        summary.person_needed or summary.cells_damaged
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(RUNS)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    options = parser.parse_args()
    names = options.names or list(RUNS)
    with ProcessPoolExecutor(options.jobs) as pool:
        seeds = range(options.seed, options.seed + len(names))
        sys.exit(not all(list(pool.map(judge, names, seeds))))
