"""What each source can be asked for, and what cannot be used."""

import json
import re
from datetime import datetime, timedelta

import pytest

from sim.weather.conditions import WeatherError
from tests.sim.weather.day import KWH_M2, SITE, Day, case, found_in

DAY = Day()


@pytest.mark.parametrize(
    ("content", "source", "stamp"),
    [
        (DAY.pvgis_series(), "PVGIS", "instant"),
        (DAY.pvgis_series(slope=0, azimuth=0), "PVGIS", "instant"),
        (DAY.pvgis_json(), "PVGIS", "instant"),
        (DAY.pvgis_json(typical=False), "PVGIS", "instant"),
        (DAY.nasa_power(), "NASA POWER", "start"),
        (DAY.nasa_power("UTC", "kW-hr/m^2", 0.001), "NASA POWER", "start"),
        (DAY.nasa_json(), "NASA POWER", "start"),
        (DAY.open_meteo(), "Open-Meteo", "end"),
        (DAY.open_meteo("instant"), "Open-Meteo", "instant"),
        (DAY.open_meteo_json(), "Open-Meteo", "end"),
        (DAY.solaranywhere("middle"), "SolarAnywhere", "middle"),
    ],
    ids=lambda value: value[:12],
)
def test_a_download_gives_its_site_units_and_times(read, content, source, stamp):
    file = read(content)
    found = found_in(file)
    assert (file.format, file.timing.stamp.word, file.site.label) == (source, stamp, SITE.label)
    assert found.centre_s == pytest.approx(DAY.noon_s, abs=120)
    assert (found.kwh_m2, found.air_c, found.wind_m_s) == pytest.approx((KWH_M2, 21, 3), rel=0.006)


def test_cams_in_true_solar_time(read):
    day = Day(date="2023-11-03")  # when a sundial is 16 minutes fast
    assert found_in(read(day.cams(sundial=True))).centre_s == pytest.approx(day.noon_s, abs=60)


@pytest.mark.parametrize("process", ["Tot", "Avg", "Smp"])
def test_toa5_says_what_its_logger_did_and_may_repeat_its_header(read, process):
    found = found_in(read(DAY.toa5(process) * 2, utc_offset_h=0))
    assert found[:2] == (pytest.approx(KWH_M2, rel=0.002), pytest.approx(DAY.noon_s, abs=30))


def test_a_pvgis_typical_year_mixes_years_and_serves_any(read):
    days = (datetime(2001, 1, 1) + timedelta(days) for days in range(365))  # noqa: DTZ001
    rows = "".join(f"{2004 + day.month}{day:%m%d}:1100,{day.day}\n" for day in days)
    file = read(f"Irradiance Time Offset (h): 0.25\ntime(UTC),Gb(n)\n{rows}")
    at_s = datetime.fromisoformat("2031-07-09T11:15Z").timestamp()
    assert file.for_run(SITE, at_s, at_s).at(at_s).dni_w_m2 == 9
    summer = read("time(UTC),Gb(n)\n" + re.sub(r"(0[1-5]\d\d:1100,)\d+", r"\1", rows))
    with pytest.raises(WeatherError, match="is in a gap"):
        summer.for_run(SITE, at_s - 120 * 86400, at_s - 119 * 86400)


def test_a_pvgis_epw_is_a_whole_year_although_its_last_hour_is_24(read):
    top = case("pvgis_offset.epw").splitlines(keepends=True)[:8]
    days = (datetime(2001, 1, 1) + timedelta(days) for days in range(365))  # noqa: DTZ001
    rows = (
        f"{2002 + day.month},{day:%m,%d},{hour}{',0' * 18}\n"
        for day in days
        for hour in range(1, 25)
    )
    file = read("".join([*top, *rows]))
    record = file.record(SITE)
    assert (file.typical_year, record.covered_s, record.gap_s) == (True, 8760 * 3600, 0)


def test_an_older_pvgis_epw_is_in_utc_too(read):
    text = case("pvgis_offset.epw")
    file = read(text.replace("Irradiance Time Offset (h):-0.8", ""))
    assert found_in(file).centre_s == pytest.approx(found_in(read(text)).centre_s - 720, abs=1)
    assert "no irradiance time offset" in file.notes[0]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("epw_dni_stuck_after_sunset.epw", "1.0,120", "1.0,120,7,extra"),
        ("epw_dni_stuck_after_sunset.epw", "Madeup", "Made, up"),
        ("solaranywhere_tmy3.csv", "Madeup", "Made, up"),
        ("openmeteo_hour_ending.csv", "_", " "),
        ("sam_half_minutes.csv", "Latitude,Longitude,Time Zone,Elevation", "lat,lon,tz,elev"),
        ("solrad.dat", "\n", ",\n"),
        ("solrad.dat", "120  0  version", "120 -7  version"),
        ("control.csv", "31.5\n#Longitude: 9.5", "31°30' N, Lon: 9,5 E"),
        ("control.csv", "#Data:", "#Time zone: Africa/Tunis"),
    ],
)
def test_extras_in_a_header_change_nothing(read, name, old, new):
    offset = {"utc_offset_h": 1} if name == "control.csv" else {}
    changed = read(case(name).replace(old, new), **({} if "zone" in new else offset))
    clean = read(case(name), **offset)
    assert (changed.site, found_in(changed)) == (clean.site, found_in(clean))


@pytest.mark.parametrize(
    "top",
    ["Lat: -30.5, Lon: -70.25", "Lat 30°30'S Long W 70.25", "Lat (°S),30.5\nLon (West),70.25"],
)
def test_south_and_west_are_negative(read, top):
    site = read(f"{top}\n{case('outage_rows_deleted.csv')}").site
    assert (site.latitude_deg, site.longitude_deg) == (-30.5, -70.25)


def test_a_flag_marks_a_bad_value_and_srml_may_have_two_instruments(read):
    text = "9001\t2023\t2010\t0\t2011\t0\n" + "".join(
        f"105\t{time}\t{dni}\t{flag}\t700\t12\n"
        for time, dni, flag in ((1200, 800, 12), (1201, 0, 99), (1202, 900, 12))
    )
    site = SITE.model_copy(update={"longitude_deg": -120})
    for columns, mean_w_m2 in (({}, 850), ({"dni": "2011"}, 700)):
        file = read(text, columns=columns)
        assert found_in(file, site).kwh_m2 == pytest.approx(mean_w_m2 * 3 / 60_000)
        assert "2010, 2011 all hold dni" in file.notes[0]


def test_a_clear_sky_model_is_not_passed_off_as_weather(read):
    file = read(DAY.cams().replace("Clear sky BNI;BNI", "Clear sky BHI;Clear sky BNI"))
    assert found_in(file).kwh_m2 == pytest.approx(KWH_M2, rel=0.002)
    assert "without clouds" in file.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (DAY.pvgis_series(slope=30, azimuth=0), 'mounting type "Two axis"'),
        (Day(SITE.model_copy(update={"latitude_deg": 65})).pvgis_series("0", 0), "too strong"),
        (DAY.pvgis_series(slope=0), 'mounting type "Two axis"'),
        (DAY.pvgis_series().replace("Gb(i)", "G(i)"), "Radiation components"),
        (
            DAY.open_meteo().replace("direct_normal_irradiance", "direct_radiation"),
            "again with direct_n",
        ),
        (re.sub(r"\w+_DNI", "GHI", DAY.nasa_power()), "again with ALLSKY_SFC_SW_DNI"),
        (
            "NASA/POWER\nYEAR,MO,DY,ALLSKY_SFC_SW_DNI\n2023,4,15,7.1\n",
            "daily values are not enough",
        ),
        ("Observation period;BNI\n2023-04-15T00:00/2023-04-16T00:00;7100\n", "means of a day"),
        (json.dumps([json.loads(DAY.open_meteo_json())] * 2), "weather of 2 sites"),
        (DAY.open_meteo_json()[:-9], "not valid JSON"),
        ('{"error": true}', "JSON, but not hourly weather"),
        (case("pvgis_offset.epw").replace("DATA PERIODS", "x"), "lacks the DATA PERIODS"),
    ],
    ids=lambda value: value[:12],
)
def test_what_cannot_be_used_says_what_to_get_instead(read, content, cause):
    with pytest.raises(WeatherError, match=cause):
        read(content)
