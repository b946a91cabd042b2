"""`make soak`: thirty whole days with no fault. Every trip must have a cause in the truth."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pvlib

from sim.as_built import as_built
from sim.simulation import Simulation
from sim.weather.clear_sky import ClearSky
from sim.weather.files import read_weather
from tests.support import SHARED_WEATHER, settings_with, site, utc_s

BUNDLED = Path(pvlib.__file__).parent / "data"
DAY_S = 86_400 - 120  # The measured files begin and end within a minute of midnight.
# How near to its limit the truth must be for a trip to be a true one: the sensors' own error.
WIND_SLACK_M_S = 0.3
TEMP_SLACK_K = 3.0

MEASURED = [
    (SHARED_WEATHER / "srrl_20120517_1min.csv", "2012-05-17T00:01-07:00", None),
    (SHARED_WEATHER / "midc_raw_20181018.txt", "2018-10-18T00:00-07:00", site(32.2297, -110.9553)),
    (SHARED_WEATHER / "surfrad-slv16001.dat", "2016-01-01T00:00Z", site(37.70, -105.92)),
]
TYPICAL = [
    (path, f"2027-{day}T00:00{offset}", None)
    for path, offset, days in (
        (SHARED_WEATHER / "las_vegas_tmy3.epw", "-08:00", "01-15 04-12 06-21 07-20 09-10 11-05"),
        (BUNDLED / "723170TYA.CSV", "-05:00", "01-11 03-20 05-15 07-04 10-10"),
        (BUNDLED / "703165TY.csv", "-09:00", "02-10 04-20 06-21 12-21"),
        (BUNDLED / "12839.tm2", "-05:00", "02-14 06-21 08-15 11-20"),
    )
    for day in days.split()
]
CLEAR = [
    (None, f"2027-{day}T00:00Z", site(latitude_deg, 0))
    for day, latitude_deg in (
        ("03-29", 3.2), ("06-21", 3.2), ("12-21", 3.2), ("12-21", -23.7),
        ("12-21", -45), ("06-21", -34), ("06-21", 69.65), ("12-21", -89),
    )
]  # fmt: skip


def is_true(name, world, lit_cell_c):
    limits = world.settings.limits
    return {
        "wind": world.wind_m_s >= limits.wind_stow_m_s - WIND_SLACK_M_S,
        "cell-hot": lit_cell_c >= limits.cell_trip_c - TEMP_SLACK_K,
        "coolant-hot": world.receiver.coolant_c >= limits.coolant_trip_c - TEMP_SLACK_K,
    }.get(name, False)


def soak(numbered_day, profile):
    seed, (path, start, place) = numbered_day
    weather = read_weather(path) if path else None
    settings = settings_with(profile, site=place or weather.site.model_dump())
    start_s = utc_s(start)
    sky = (
        weather.for_run(settings.site, start_s, start_s + DAY_S)
        if weather
        else ClearSky(settings.site)
    )
    sim = Simulation(settings, sky, start_s, seed=seed, built=as_built(seed))
    true, false, standing, warnings, tracking_s = [], [], set(), set(), 0

    def watch():
        nonlocal standing
        if sim.controller.latch.trips or standing:
            for name in set(sim.trips) - standing:
                (true if is_true(name, sim.world, sim.world.receiver.cell_c) else false).append(
                    name
                )
            standing = set(sim.trips)
            warnings.update(set(sim.controller.latch.trips) - standing)

    for second in range(0, DAY_S, 10):
        sim.run_until(second, watch)
        tracking_s += 10 * (sim.state == "tracking")
    print(
        f"{start[:10]} {path.name if path else settings.site.label:24} "
        f"tracked {tracking_s / 3600:4.1f} h, peak {sim.world.peak_cell_c:.0f} °C, "
        f"true trips {true}, false {false}, warnings {sorted(warnings)}",
        flush=True,
    )
    return len(false)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", default="nipc")
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    options = parser.parse_args()
    days = [day for day in MEASURED + TYPICAL + CLEAR if day[0] is None or day[0].exists()]
    if len(days) < 30:
        print(f"{30 - len(days)} days are left out: their files are not in {SHARED_WEATHER}.")
    with ProcessPoolExecutor(options.jobs) as pool:
        false_trips = sum(pool.map(partial(soak, profile=options.profile), enumerate(days)))
    print(f"{len(days)} days, {false_trips} false trips")
    sys.exit(false_trips > 0)
