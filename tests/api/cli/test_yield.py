from pathlib import Path

import pvlib
import pytest

from sim.weather import record
from tests.sim.plants.figures import Plant
from tests.support import SHARED_WEATHER, needs_shared_weather

PVLIB = Path(pvlib.__file__).parent / "data"


@pytest.fixture
def weather(tmp_path):
    """Write a file for Kuala Lumpur from (time, dni, air, wind) rows."""

    def write(*rows, name="weather.csv"):
        lines = [f"2027-03-01T{at}+08:00,{dni},{air},{wind}" for at, dni, air, wind in rows]
        (file := tmp_path / name).write_text("\n".join(["time,dni,temp_air,wind_speed", *lines]))
        return file

    return write


@pytest.fixture
def two_hours(sunward, weather):
    def run(dni, air_c):
        file = weather(("11:00", dni, air_c, 2), ("13:00", dni, air_c, 2))
        return sunward(f"yield --weather {file} --json").json

    return run


def windy_morning(weather, winds_m_s):
    """A row a minute from 09:00 to 12:00. Each wind lasts until the next one given."""
    rows, wind_m_s = [], 2
    for minute in range(181):
        wind_m_s = winds_m_s.get(minute, wind_m_s)
        rows.append((f"{9 + minute // 60:02}:{minute % 60:02}", 800, 30, wind_m_s))
    return weather(*rows)


def test_steady_weather_gives_the_steady_state_times_the_hours(two_hours):
    found, state = two_hours(1000, 30), Plant("nipc").steady()
    assert [found[key] for key in ("dni_kwh_m2", "electric_kwh", "heat_kwh", "net_kwh")] == (
        pytest.approx([2, state.electric_w / 500, state.heat_w / 500, state.net_w / 500], abs=1e-5)
    )


@pytest.mark.parametrize(
    ("dni", "air_c", "runs"),
    [(600, 20, False), (1100, -10, True), (600, 42, True)],
    ids=["neither", "it pays", "the cells need it"],
)
def test_the_fan_runs_when_it_pays_or_is_needed(two_hours, dni, air_c, runs):
    assert two_hours(dni, air_c)["fan_kwh"] == pytest.approx(0.1012 * runs)


def test_hours_too_hot_give_nothing(two_hours):
    found = two_hours(1100, 45)
    assert (found["overtemperature_hours"], found["electric_kwh"], found["heat_kwh"]) == (2, 0, 0)


@pytest.mark.parametrize(
    ("winds_m_s", "stowed_min"),
    [
        ({30: 11.9, 90: 2}, 0),
        ({30: 12, 31: 2}, 32),
        ({30: 13, 31: 10, 90: 2}, 91),
        ({30: 13, 31: 2, 50: 9, 51: 2}, 52),
        ({30: 13, 31: 2, 100: 10}, 32),
    ],
)
@pytest.mark.parametrize("rows_at_once", [7, 20_000])
def test_a_gust_stows_until_a_whole_calm_wait(
    sunward, weather, monkeypatch, winds_m_s, stowed_min, rows_at_once
):
    monkeypatch.setattr(record, "ROWS_AT_ONCE", rows_at_once)
    found = sunward(f"yield --weather {windy_morning(weather, winds_m_s)} --json").json
    assert found["stowed_hours"] * 60 == pytest.approx(stowed_min, abs=0.01)
    assert found["pump_kwh"] == pytest.approx(0.1 * (3 - found["stowed_hours"]), abs=1e-5)


def test_the_gust_factor_brings_the_stow_on(sunward, weather):
    line = f"yield --weather {windy_morning(weather, {0: 8})} --gust-factor 1.5 --json"
    assert sunward(line).json["stowed_hours"] == 3


def test_it_agrees_with_the_simulator_from_before_the_sun_is_high_enough(sunward, weather):
    """Over a span this short, the five-minute step shows. `make days` compares whole days."""
    file = weather(("07:40", 600, 28, 2), ("08:10", 800, 28, 2))
    plant = f"--profile dish --lat 3.2 --lon 101.7 --weather {file} --json"
    found = sunward(f"yield {plant}").json
    simulated = sunward(f"simulate {plant} --start 2027-03-01T07:40+08:00 --hours 0.5").json
    tracked_h = simulated["state_seconds"]["tracking"] / 3600
    assert found["tracking_hours"] == pytest.approx(tracked_h, abs=5 / 60)
    assert found["electric_kwh"] / found["tracking_hours"] == pytest.approx(
        simulated["electric_kwh"] / tracked_h, rel=0.03
    )


def test_a_long_gap_is_left_out_and_reported(sunward, weather):
    file = weather(*((at, 900, 30, 2) for at in ("09:00", "09:30", "10:00", "15:00", "15:30")))
    found = sunward(f"yield --weather {file} --json").json
    assert (found["covered_hours"], found["gap_hours"], found["dni_kwh_m2"]) == (1.5, 5, 1.35)
    assert "5.0 h in all, are left out" in sunward(f"yield --weather {file}").out


def test_a_night_gives_nothing(sunward, weather):
    file = weather(("02:00", 0, 25, 20), ("03:00", 0, 25, 20))
    found = sunward(f"yield --weather {file} --json").json
    assert (found["net_kwh"], found["stowed_hours"], len(found["months"])) == (0, 0, 1)


@pytest.mark.parametrize(
    ("file", "dni_kwh_m2"),
    [
        (PVLIB / "723170TYA.CSV", 1476.5),
        pytest.param(SHARED_WEATHER / "las_vegas_tmy3.epw", 2579, marks=needs_shared_weather),
        pytest.param(SHARED_WEATHER / "sam_las_vegas_tmy3.csv", 2592, marks=needs_shared_weather),
    ],
)
def test_a_typical_year_has_twelve_months_that_add_up(sunward, file, dni_kwh_m2):
    found = sunward(f"yield --profile microchannel --weather {file} --json").json
    assert found["dni_kwh_m2"] == pytest.approx(dni_kwh_m2, rel=0.001)
    assert (found["covered_hours"], len(found["months"])) == (8760, 12)
    assert sum(month["net_kwh"] for month in found["months"]) == pytest.approx(found["net_kwh"])


def test_a_files_name_stays_text_in_the_plot(sunward, weather, tmp_path):
    file = weather(("11:00", 900, 30, 2), ("12:00", 900, 30, 2), name="<b>.csv")
    assert sunward(f"yield --weather {file} --plot {tmp_path}/out.html").code == 0
    assert "From &lt;b&gt;.csv" in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [("--lon -101", "wrong site"), ("--plot FILE", "overwrite"), ("--gust-factor 0", "1 to 3")],
)
def test_bad_input_names_its_cause(sunward, weather, options, cause):
    file = weather(("11:00", 900, 30, 2), ("12:00", 900, 30, 2))
    result = sunward(f"yield --weather {file} {options.replace('FILE', str(file))}")
    assert result.code == 2
    assert cause in result.err


def test_with_no_file_a_clear_year_is_an_upper_limit(sunward):
    found = sunward("yield --profile dish --lat 36.1 --lon -79.95 --json").json
    assert (found["upper_limit"], found["covered_hours"], len(found["months"])) == (True, 8760, 12)
    # With its clouds, Greensboro gets 1476 kWh/m² in a typical year.
    assert 2500 < found["dni_kwh_m2"] < 3400
    assert "upper limit" in sunward("yield").out
    assert "give --weather" in sunward("yield --weather-year 2020").err
