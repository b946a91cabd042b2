"""Energy and availability, against the simulator's truth and on made-up days."""

import math
import sqlite3
import threading
from contextlib import closing
from functools import cache
from pathlib import Path

import pytest

from api.daemon.metered import Metered
from safety.latch import Trip
from tests.api.web.support import running
from tests.deploy.monitoring.test_monitoring import samples
from tests.support import KUALA_LUMPUR_MORNING, Story, settings_with, site, utc_s
from tests.waiting import until
from tracker.energy import database
from tracker.energy.counter import EnergyCounter
from tracker.messages.snapshot import Power
from tracker.sky.geometry import Pose

MORNING_S = utc_s(KUALA_LUMPUR_MORNING)


@cache
def tracking():
    now = Story.tracking().sim.controller.snapshot()
    return now._replace(electric=Power(3600.0, True), heat=Power(7200.0, True))


def dark(**fields):
    return {"guiding": tracking().guiding._replace(error_deg=math.nan), **fields}


def counter_in(folder, background=False, **tables):
    return EnergyCounter(settings_with(**tables), folder, background=background)


def count(counter, from_utc_s, seconds, **fields):
    """At 3600 W, a second is a watt-hour."""
    now = tracking()._replace(**fields)
    for at_s in range(int(from_utc_s), int(from_utc_s) + seconds + 1, 5):
        counter.count(now._replace(utc_s=at_s, mono_s=at_s))


@pytest.fixture
def stored(tmp_path):
    with closing(sqlite3.connect(tmp_path / "energy.sqlite")) as db:
        db.executescript(Path(__file__).with_name("energy-v1.sql").read_text())
    return tmp_path / "energy.sqlite"


@pytest.fixture
def anyio_backend():
    return "asyncio"


def test_the_totals_agree_with_the_simulators_truth(tmp_path):
    story, true_j = Story.tracking().run(60).fault("pump-stop", after_s=150), 0.0
    with counter_in(tmp_path) as counter:
        for _ in range(2000):
            counter.count(story.run(0.1).sim.controller.snapshot())
            true_j += 0.1 * story.world.receiver.electric_w
    assert counter.status.today.electric_kwh == pytest.approx(true_j / 3.6e6, rel=0.05)
    assert counter.status.today.availability == pytest.approx(0.75, abs=0.02)


def test_a_file_of_version_1_is_added_to(stored):
    with counter_in(stored.parent) as counter:
        count(counter, MORNING_S, 1000)
    today, total = counter.status.today, counter.status.total
    assert (today.date, today.electric_kwh, today.heat_kwh) == ("2027-03-01", 2, 4)
    assert (total.electric_kwh, total.on_sun_s, total.possible_s) == (12, 44_600, 49_000)


def test_no_total_falls_after_a_power_cut(tmp_path):
    killed = counter_in(tmp_path)
    count(killed, MORNING_S, 110)
    restarted = counter_in(tmp_path)
    count(restarted, MORNING_S + 120, 0)
    assert restarted.status.total == killed.status.total
    assert restarted.status.total.electric_kwh == 0.06


@pytest.mark.parametrize(
    ("fields", "possible_s"),
    [
        ({"trips": (Trip("flow-low", "", 0),)}, 200),
        ({"trips": (Trip("wind-sensor", "", 0),)}, 200),
        ({"wish": "park"}, 200),
        ({"trips": (Trip("wind", "", 0),)}, 100),
        ({"sun": Pose(90, 4)}, 100),
        ({"sun": Pose(250, 40)}, 100),
    ],
)
def test_only_wind_a_low_sun_and_the_travel_excuse_a_dark_dish(tmp_path, fields, possible_s):
    with counter_in(tmp_path, azimuth={"min_deg": -20, "max_deg": 200}) as counter:
        count(counter, MORNING_S, 100)
        count(counter, MORNING_S + 100, 100, **dark(**fields))
    assert (counter.status.total.possible_s, counter.status.total.heat_kwh) == (possible_s, 0.2)


def test_a_power_that_is_unknown_or_negative_adds_nothing(tmp_path):
    with counter_in(tmp_path) as counter:
        count(counter, MORNING_S, 100, electric=Power(math.nan, False), heat=Power(-5.0, True))
    assert (counter.status.total.electric_kwh, counter.status.total.heat_kwh) == (0, 0)


@pytest.mark.parametrize("wrong_s", [-86_400, 3 * 86_400])
def test_a_wrong_clock_that_was_trusted_for_a_while_loses_no_time(tmp_path, wrong_s):
    with counter_in(tmp_path) as counter:
        for at_s in range(0, 1200, 5):
            shown_s = MORNING_S + at_s + wrong_s * (600 <= at_s < 720)
            counter.count(tracking()._replace(utc_s=shown_s, mono_s=at_s))
    assert counter.status.total.possible_s == pytest.approx(1200, abs=10)


def test_days_without_the_controller_or_its_clock_are_lost(tmp_path):
    with counter_in(tmp_path) as counter:
        count(counter, MORNING_S, 100)
    with counter_in(tmp_path) as counter:
        count(counter, 0, 100, **dark(clock_trusted=False))
        count(counter, MORNING_S + 2 * 86_400, 100)
    days, total = database.latest(counter.path, 9)
    assert [day.date for day in days] == ["2027-03-01", "2027-03-02", "2027-03-03"]
    assert (days[1].availability, total.on_sun_s) == (0, 200)
    assert days[1].possible_s / 3600 == pytest.approx(11.3, abs=0.2)


@pytest.mark.parametrize(
    ("zone", "midnight"),
    [
        ({"time_zone": "Europe/Oslo"}, "2027-06-21T00:00+02:00"),
        ({}, "2027-06-21T00:00+01:00"),
    ],
)
def test_the_day_ends_at_the_sites_midnight(tmp_path, zone, midnight):
    with counter_in(tmp_path, site=site(78.2, 15.6) | zone) as counter:
        count(counter, utc_s(midnight) - 100, 300)
    days, _ = database.latest(counter.path, 9)
    assert [(day.date, day.on_sun_s) for day in days] == [("2027-06-20", 100), ("2027-06-21", 200)]


def test_a_night_writes_nothing(tmp_path):
    counter, night = counter_in(tmp_path), dark(sun=Pose(0, -60))
    count(counter, MORNING_S + 14 * 3600, 60, **night)
    before = counter.path.read_bytes()
    count(counter, MORNING_S + 14 * 3600 + 60, 600, **night)
    assert counter.path.read_bytes() == before


def test_a_damaged_file_is_kept_and_told_of(tmp_path):
    (tmp_path / "energy.sqlite").write_bytes(b"junk" * 500)
    with counter_in(tmp_path) as counter:
        count(counter, MORNING_S, 100)
    assert "kept as energy.damaged-1.sqlite" in counter.notes.pop()
    assert (counter.status.total.on_sun_s, counter.problem) == (100, "")


def test_a_file_that_cannot_be_written_is_a_problem_and_loses_nothing(stored):
    with counter_in(stored.parent) as counter, closing(sqlite3.connect(stored)) as db:
        db.execute("PRAGMA user_version = 2")
        count(counter, MORNING_S, 500)
        assert "has format 2" in counter.problem
        db.execute("PRAGMA user_version = 1")
    assert (counter.status.total.electric_kwh, counter.problem) == (11.5, "")


def test_a_blocked_disk_does_not_hold_up_the_loop(tmp_path, monkeypatch):
    freed, writing = threading.Event(), database.writing
    monkeypatch.setattr(database, "writing", lambda path: freed.wait(60) and writing(path))
    with counter_in(tmp_path, background=True) as counter:
        count(counter, MORNING_S, 500)
        assert (counter.status, "is blocked" in counter.problem) == (None, True)
        freed.set()
        until(lambda: not counter.problem)
    assert counter.status.total.on_sun_s == 500


@pytest.mark.anyio
async def test_the_status_the_days_and_the_metrics_tell_the_same(stored):
    counter = counter_in(stored.parent)
    count(counter, MORNING_S, 0)
    operator = Story(site={"name": "Roof"}).run(1).sim.operator
    async with running(Metered(operator, counter), energy_file=str(stored)) as web:
        status = (await web.get("/api/v1/status")).json()
        answer = (await web.get("/api/v1/energy?days=1")).json()
        found = samples((await web.get("/metrics")).text)
        assert (await web.get("/api/v1/energy?days=0")).status_code == 422
        stored.write_bytes(b"junk" * 500)
        assert "is damaged" in (await web.get("/api/v1/energy")).json()["detail"]
    assert answer == {"days": [status["energy"]["today"]], "total": status["energy"]["total"]}
    assert (status["plant"]["name"], status["energy"]["time_zone"]) == ("Roof", "UTC+07:00")
    assert found["energy_joules_total", "electric"] == 11 * 3.6e6
    assert found["energy_today_joules", "heat"] == 2 * 3.6e6
    assert (found["availability_ratio", "today"], found["possible_seconds_total",]) == (0.5, 48_000)
