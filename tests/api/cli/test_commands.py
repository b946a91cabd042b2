"""The commands as a script would use them."""

import csv
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
import numpy
import pvlib
import pytest

from sim.runs.trace import COLUMNS
from tests.support import SHARED_WEATHER, needs_shared_weather

MORNING = "--start 2027-03-01T10:00+08:00"
SITE = 'profile = "nipc"\n[site]\nlatitude_deg = 3\nlongitude_deg = 100\n'


def read_trace(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def true_errors_deg(rows, latitude_deg, longitude_deg, altitude_m):
    """From the trace and pvlib alone."""
    times = [row["time_utc"] for row in rows]
    sun = pvlib.solarposition.get_solarposition(times, latitude_deg, longitude_deg, altitude_m)
    azimuth, elevation = (
        numpy.array([float(row[f"true_{name}_deg"]) for row in rows])
        for name in ("azimuth", "elevation")
    )
    return pvlib.irradiance.aoi(90 - elevation, azimuth, sun.apparent_zenith, sun.azimuth)


@pytest.mark.parametrize(
    ("weather", "start", "hours", "site"),
    [
        pytest.param(
            SHARED_WEATHER / "srrl_20120517_1min.csv",
            "2012-05-17T04:00:00-07:00",
            17,
            (39.742, -105.179, 1829),
            marks=needs_shared_weather,
            id="measured",
        ),
        pytest.param(
            Path(pvlib.__file__).parent / "data" / "723170TYA.CSV",
            "2027-01-11T07:30:00-05:00",
            10,
            (36.1, -79.95, 273),
            id="TMY3",
        ),
    ],
)
@pytest.mark.slow
def test_a_whole_day_of_real_weather(sunward, tmp_path, weather, start, hours, site):
    trace = tmp_path / "day.csv"
    summary = sunward(
        f"simulate --weather {weather} --start {start} --hours {hours} --no-sun-sensor --fast"
        f" --trace {trace} --trace-every 10 --json"
    ).json
    rows = read_trace(trace)
    tracking = [row for row in rows if row["state"] == "tracking"]
    assert summary["trips"] == []
    assert rows[0]["state"] == rows[-1]["state"] == "parked"
    assert len(tracking) > 0.75 * len(rows)
    assert summary["electric_kwh"] > 2
    assert numpy.percentile(true_errors_deg(tracking, *site), 95) <= 0.03


def test_a_trip_exits_with_zero_and_shows_in_the_trace_and_the_summary(sunward, tmp_path):
    trace = tmp_path / "trace.csv"
    result = sunward(f"simulate {MORNING} --hours 0.05 --fault pump-stop@100 --trace {trace}")
    rows = read_trace(trace)
    assert result.code == 0
    assert "flow-low: Coolant flow" in result.out
    assert (tuple(rows[0]), len(rows)) == (COLUMNS, 181)
    assert float(rows[100]["on_cell_fraction"]) > 0.99
    assert (rows[104]["state"], rows[104]["trips"]) == ("off_sun", "flow-low")
    assert float(rows[104]["on_cell_fraction"]) == 0


def test_the_same_seed_gives_the_same_run(sunward, tmp_path):
    def trace(seed):
        sunward(f"simulate {MORNING} --hours 0.02 --seed {seed} --trace {tmp_path}/t.csv")
        return (tmp_path / "t.csv").read_text()

    assert trace(1) == trace(1) != trace(2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sun --lat 91 --lon 0", "--lat is 91"),
        ("sun --lat nan --lon 0", "--lat is nan"),
        ("sun --lat 0 --lon 0 --time 2025-03-09T19:00", "needs a UTC offset"),
        ("sun --lat 0 --lon 0 --time noon", "not an ISO 8601 time"),
        ("sun --lat 0 --lon 0 --pressure-pa 1013", "--pressure-pa is 1013"),
        ("simulate --hours 0", "--hours is 0"),
        ("simulate --profile trough", '"trough" is not known'),
        ("simulate --fault pump-stp@5", "Did you mean pump-stop"),
        ("simulate --fault pump-stop", "@START"),
        ("simulate --fault gust@5", "gust=M_S"),
        ("simulate --fault estop=3@5", "no value"),
        ("simulate --fault estop@5+-1", "DURATION"),
        ("simulate --weather nowhere.csv", "nowhere.csv"),
        ("simulate --trace no/such/folder.csv", "cannot be written"),
        ("run --config nowhere.toml", "nowhere.toml: cannot be read"),
        ("demo --speed 0", "--speed is 0"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(sunward, line, cause):
    result = sunward(line)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


@needs_shared_weather
def test_a_wrong_longitude_sign_is_noticed(sunward):
    result = sunward(
        f"simulate --weather {SHARED_WEATHER}/las_vegas_tmy3.epw --lon 115.15"
        " --start 2027-06-01T10:00-08:00"
    )
    assert result.code == 2
    assert "below the horizon" in result.err


def test_check_prints_both_times(sunward, tmp_path):
    (tmp_path / "c.toml").write_text(SITE)
    assert "time to damage" in sunward(f"check --config {tmp_path}/c.toml").out
    first = sunward(f"check --config {tmp_path}/c.toml --json").json["cases"][0]
    assert first["time_to_dark_s"] < 4 < first["time_to_damage_s"]


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_dish_too_slow_to_get_away_is_refused(sunward, tmp_path, command):
    (tmp_path / "c.toml").write_text(SITE + "[elevation]\nspeed_deg_s = 0.3\n")
    result = sunward(f"{command} --config {tmp_path}/c.toml")
    assert result.code == 2
    assert "safety budget fails" in result.err


def test_the_demo_tracks_and_obeys_over_http(tmp_path):
    env = {**os.environ, "SUNWARD_TOKEN": "a-token-for-this-test", "XDG_STATE_HOME": str(tmp_path)}
    command = [sys.executable, "-m", "api", "demo", "--port", "0", "--speed", "40"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as demo:
        try:
            client = httpx.Client(
                base_url=demo.stdout.readline().split()[-1], timeout=30, trust_env=False
            )

            def reach(state):
                for _ in range(600):
                    if client.get("/api/v1/status").json().get("state") == state:
                        return
                    time.sleep(0.1)
                pytest.fail(f"never {state}")

            reach("tracking")
            assert client.post("/api/v1/park", json={}).status_code == 401
            client.headers["Authorization"] = f"Bearer {env['SUNWARD_TOKEN']}"
            assert client.post("/api/v1/stop", json={}).status_code == 200
            assert client.post("/api/v1/track", json={}).status_code == 409
            assert client.post("/api/v1/reset", json={}).status_code == 200
            assert client.post("/api/v1/park", json={}).status_code == 200
            reach("parked")
        finally:
            demo.send_signal(signal.SIGINT)
    assert demo.returncode == 0


def test_a_measured_file_gives_the_day_and_a_late_fault_is_noted(sunward, tmp_path):
    file = tmp_path / "day.csv"
    rows = "".join(f"2020-05-17T{hour:02}:00+08:00,800,30,2\n" for hour in range(9, 13))
    file.write_text(f"time,dni,temp_air,wind_speed\n{rows}")
    result = sunward(f"simulate --weather {file} --hours 0.01 --fault pump-stop@600 --json")
    assert result.json["start_utc"].startswith("2020-05-17T03:13")
    assert "pump-stop@600 is after the end" in result.err
