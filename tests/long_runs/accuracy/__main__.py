"""`make accuracy`: the pointing figures of docs/pointing.md, each against its target."""

import argparse
import math
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sim.weather.files import read_weather
from sim.world.as_built import as_built, rough
from tests.long_runs.accuracy.trials import Plant
from tests.support import SHARED_WEATHER, site, utc_s

SITES = {"Kuala Lumpur": site(3.21697, 101.73294), "Las Vegas": site(36.11, -115.14)}
GOLDEN = {**site(39.742, -105.179), "altitude_m": 1829}
CLOUDY = SHARED_WEATHER / "srrl_20120517_1min.csv"
# The first day, the next, and one in each of two other seasons. Seeds take them in turn.
SEASONS = [
    ("03-28", "03-29", "06-21", "12-21"),
    ("06-20", "06-21", "09-23", "12-21"),
    ("12-20", "12-21", "03-20", "06-21"),
]
ZENITH_S = utc_s("2027-03-29T05:05Z")
WHOLE_DAYS = [
    (-34, "06-21"),
    (-34, "12-21"),
    (-50, "12-21"),
    (3.2, "06-21"),
    (3.2, "12-21"),
    (69.65, "06-21"),
]
NO_TARGET = math.inf


def at_site(name, seed):
    """Yield (what, figure, target)."""
    first, following, *others = (f"2027-{day}" for day in SEASONS[seed % len(SEASONS)])
    bare = Plant(SITES[name], seed, as_built(seed))
    yield "uncalibrated, no sensor: p95", bare.slices(following, False, 5, 20).p95_deg, NO_TARGET
    with tempfile.TemporaryDirectory() as folder:
        plant = Plant(SITES[name], seed, as_built(seed), Path(folder))
        yield "first day, with the sensor: p95", plant.day(first, True).p95_deg, 0.01
        plant.calibrate()
        yield "next day, no sensor: p95", plant.slices(following, False, 20, 240).p95_deg, 0.03
        for day in others:
            plant.slices(day, True, 20, 150)
        plant.calibrate()
        months = [plant.slices(f"2027-{month:02}-15", False, 7, 40) for month in range(1, 13)]
        yield "three seasons, worst month, no sensor: p95", max(m.p95_deg for m in months), 0.03
        if name == "Kuala Lumpur":
            for mount, each in (
                ("ideal", Plant(SITES[name], seed)),
                ("calibrated as-built", plant),
            ):
                for sensor in (True, False):
                    passing = each.run(ZENITH_S, 1500, sensor)
                    target_deg = 0.06 if mount == "ideal" else 0.15
                    yield f"zenith, {mount}: worst", max(passing.errors_deg), target_deg
                    yield "zenith: trips", len(passing.trips), 0


def rough_mount(name, seed):
    with tempfile.TemporaryDirectory() as folder:
        plant = Plant(SITES[name], seed, rough(seed), Path(folder), coarse=True)
        first, _, *others = SEASONS[seed % len(SEASONS)]
        days = [plant.slices(f"2027-{day}", True, 10, 180) for day in (first, *others)]
        yield "rough, with the sensor, worst day: p95", max(day.p95_deg for day in days), 0.03
        plant.calibrate()
        # From July to November the sun takes the same paths again.
        months = [plant.slices(f"2027-{m:02}-15", False, 6, 20) for m in (12, 1, 2, 3, 4, 5, 6)]
        worst_deg = max(month.p95_deg for month in months)
        yield "rough, three seasons, worst month, no sensor: p95", worst_deg, 0.08
        yield "rough: trips", sum(len(each.trips) for each in (*days, *months)), 0


def cloudy(_, seed):
    with tempfile.TemporaryDirectory() as folder:
        plant = Plant(GOLDEN, seed, as_built(seed), Path(folder))
        plant.slices("2012-05-16", True, 20, 150)
        plant.calibrate()
        outcome = plant.day("2012-05-17", True, read_weather(CLOUDY))
    yield "partly cloudy measured day, calibrated: p95", outcome.p95_deg, 0.03


def whole_day(_, seed):
    latitude_deg, day = WHOLE_DAYS[seed]
    outcome = Plant(site(latitude_deg, 0), seed, as_built(seed)).day(f"2027-{day}", True)
    # Below 15°, an uncalibrated mount waits for the dawn to be bright enough for its sensor.
    for span, seconds, target in (
        ("15°", outcome.counted, 0.02),
        ("dawn", outcome.allowed, NO_TARGET),
    ):
        yield (
            f"{latitude_deg}°, {day}: off sun from {span}",
            seconds[False] / seconds.total(),
            target,
        )
    yield "limits passed, and trips", outcome.passed_a_limit + len(outcome.trips), 0


def work(job):
    trial, name, seed = job
    figures = [(f"{name}, {what}", figure, target) for what, figure, target in trial(name, seed)]
    print(name, seed, *(f"{figure:.4f}" for _, figure, _ in figures), file=sys.stderr, flush=True)
    return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    parser.add_argument("--only", choices=["at_site", "whole_day", "cloudy", "rough_mount"])
    options = parser.parse_args()
    seeds = range(options.seeds)
    jobs = [(at_site, name, seed) for seed in seeds for name in SITES]
    jobs += [(whole_day, "Whole days", index) for index in range(len(WHOLE_DAYS))]
    # The seeds take the sites in turn.
    jobs += [(rough_mount, list(SITES)[seed % len(SITES)], seed) for seed in seeds]
    if CLOUDY.exists():
        jobs += [(cloudy, "Golden", seed) for seed in seeds]
    else:
        print(f"The cloudy day is left out: there is no {CLOUDY}.")
    jobs = [job for job in jobs if options.only in (None, job[0].__name__)]
    table = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        for figures in pool.map(work, jobs):
            for what, figure, target in figures:
                table.setdefault((what, target), []).append(figure)
    for (what, target), figures in sorted(table.items()):
        verdict = "MISSED" if max(figures) > target else ""
        print(f"{what:62} {min(figures):.4f} to {max(figures):.4f}, target {target:g} {verdict}")
    sys.exit(any(max(figures) > target for (_, target), figures in table.items()))
