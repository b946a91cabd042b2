"""The sun, against the SPA paper's case and against an independent ephemeris."""

import json
import math
import os
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from random import Random

import pytest
import skyfield_data
from skyfield.api import load, load_file, wgs84

from tests.support import utc_s
from tracker.sky.geometry import Pose, pose_of, separation_deg
from tracker.sky.precise_sun import BLOCK_S, SunPath, sun_positions
from tracker.sky.rough_sun import rough_sun
from tracker.sky.site import Site

SITES = [(3.21697, 101.73294), (36.11, -115.14), (-33.93, 18.42), (-23.7, 133.88), (69.65, 18.96)]


def at(latitude_deg, longitude_deg):
    return Site(latitude_deg=latitude_deg, longitude_deg=longitude_deg)


def test_the_spa_test_case(sunward):
    result = sunward(
        "sun --lat 39.742476 --lon -105.1786 --alt 1830.14 --time 2003-10-17T12:30:30-07:00"
        " --pressure-pa 82000 --temperature-c 11 --json"
    )
    assert result.json["azimuth_deg"] == pytest.approx(194.340241, abs=1e-6)
    assert 90 - result.json["elevation_deg"] == pytest.approx(50.111622, abs=1e-6)


@pytest.mark.parametrize(("latitude_deg", "longitude_deg"), SITES)
def test_agrees_with_skyfield(sunward, latitude_deg, longitude_deg):
    planets = load_file(Path(skyfield_data.__file__).parent / "data" / "de421.bsp")
    observer = planets["earth"] + wgs84.latlon(latitude_deg, longitude_deg)
    random, errors_deg = Random(1), []
    while len(errors_deg) < 25:
        # Years whose Earth rotation is measured, not predicted.
        moment = datetime.fromtimestamp(random.randrange(1_577_836_800, 1_735_689_600), UTC)
        seen = observer.at(load.timescale().from_datetime(moment)).observe(planets["sun"])
        elevation, azimuth, _ = seen.apparent().altaz(temperature_C=12, pressure_mbar=1013.25)
        if elevation.degrees > 5:
            ours = sunward(
                f"sun --lat {latitude_deg} --lon {longitude_deg} --time {moment.isoformat()} --json"
            ).json
            ours = Pose(ours["azimuth_deg"], ours["elevation_deg"])
            errors_deg.append(separation_deg(ours, Pose(azimuth.degrees, elevation.degrees)))
    planets.close()
    print(f"worst {max(errors_deg):.5f}")
    assert max(errors_deg) < 0.002


@pytest.mark.parametrize(("latitude_deg", "longitude_deg"), SITES)
@pytest.mark.parametrize("day", ["2027-03-29T00:00Z", "2027-06-21T00:00Z"])
def test_interpolation_adds_little_while_the_sun_is_up(latitude_deg, longitude_deg, day):
    site = at(latitude_deg, longitude_deg)
    times_s = [utc_s(day) + 7.3 * step for step in range(11_800)]
    path = SunPath(site, lambda job: job())
    worst_deg = max(
        separation_deg(pose_of(*path.vector(time_s)), exact)
        for time_s, exact in zip(times_s, sun_positions(site, times_s), strict=True)
        if exact.elevation_deg > 0
    )
    print(f"worst {worst_deg:.6f}")
    assert worst_deg < 0.0005


def test_a_look_up_never_computes_and_the_next_block_is_ready_in_time():
    jobs = []
    path = SunPath(at(0, 0), jobs.append)
    start_s = 160_000 * BLOCK_S
    assert path.vector(start_s) is None
    jobs.pop()()
    assert path.vector(start_s + BLOCK_S - 0.01) is not None
    assert path.vector(start_s + BLOCK_S) is not None
    assert len(jobs) == 1


def test_a_block_that_never_comes_is_asked_for_again_before_it_is_needed():
    jobs = []
    path = SunPath(at(0, 0), jobs.append)
    start_s = 160_000 * BLOCK_S
    for after_s in (0, 4.9, 5):
        assert path.vector(start_s + after_s) is None
    assert len(jobs) == 2
    jobs.pop()()
    assert path.vector(start_s + BLOCK_S)  # The job that this asks for is lost.
    assert path.vector(start_s + BLOCK_S + 20)
    jobs.pop()()
    assert path.vector(start_s + 2 * BLOCK_S)


def test_the_rough_sun_is_good_enough_to_keep_away_from():
    random = Random(2)
    for _ in range(100):
        site = at(random.uniform(-90, 90), random.uniform(-180, 180))
        time_s = random.uniform(utc_s("2000-01-01T00:00Z"), utc_s("2060-01-01T00:00Z"))
        (exact,) = sun_positions(site, [time_s], pressure_pa=0)
        assert separation_deg(rough_sun(site, time_s), exact) < 0.025


@pytest.mark.parametrize("zone", ["UTC", "America/Los_Angeles", "Asia/Kuala_Lumpur"])
def test_the_hosts_time_zone_changes_nothing(zone):
    command = "sun --lat 36.08 --lon -115.15 --time 2025-03-09T19:00Z --pressure-pa 0 --json"
    output = subprocess.check_output(
        [sys.executable, "-m", "api", *command.split()], env={**os.environ, "TZ": zone}
    )
    sun = json.loads(output)
    assert math.dist((sun["azimuth_deg"], sun["elevation_deg"]), (160.80, 48.02)) < 0.01
