from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import pvlib
import pytest

from sim.weather.conditions import WeatherError
from sim.weather.files import read_weather
from tracker.sky.site import Site

PVLIB = Path(pvlib.__file__).parent / "data"
SHARED = Path(__file__).parents[4] / "shared" / "weather"
GREENSBORO = "723170TYA.CSV"
SAM_TOP = "Source,Latitude,Longitude,Time Zone,Elevation\nx,36.1,-115.1,-8,648\n"
VEGAS = Site(latitude_deg=36.1, longitude_deg=-115.1, altitude_m=648)


def utc_s(text):
    return datetime.fromisoformat(text).timestamp()


def at(file, time, site=None):
    return file.for_run(site or file.site, utc_s(time), utc_s(time)).at(utc_s(time))


@cache
def published(name):
    if (PVLIB / name).exists():
        return read_weather(PVLIB / name)
    if not (SHARED / name).exists():
        pytest.skip(f"the public weather file {name} is not in ../shared/weather")
    return read_weather(SHARED / name)


def head(name, lines):
    return "\n".join((PVLIB / name).read_text().splitlines()[:lines]) + "\n"


def tmy3(*rows):
    return (
        '1,"LAS VEGAS, NV",NV,-8.0,36.1,-115.1,648\n'
        "Date (MM/DD/YYYY),Time (HH:MM),ETRN,DNI (W/m^2),DNI source,Dry-bulb (C),Wspd (m/s)\n"
    ) + "".join(f"{time},0,{dni},,{temp},3\n" for time, dni, temp in rows)


def epw(rows_per_hour, *rows):
    top = "LOCATION,Vegas,NV,USA,TMY3,1,36.1,-115.1,-8,648\nDESIGN CONDITIONS,0\n" + "x,0\n" * 5
    return f"{top}DATA PERIODS,1,{rows_per_hour},Data\n" + "".join(
        f"2020,6,1,{hour},0,?,{temp}{',0' * 7},{dni}{',0' * 6},{wind}\n"
        for hour, dni, temp, wind in rows
    )


@pytest.mark.parametrize(
    ("name", "dni_kwh_m2", "top_wind_m_s"),
    [
        (GREENSBORO, 1477, 15.4),
        ("703165TY.csv", 819, 23.7),
        ("12839.tm2", 1505, 13.9),
        ("las_vegas_tmy3.epw", 2579, None),
        ("sam_las_vegas_tmy3.csv", 2592, None),
    ],
)
def test_typical_years_sum_to_their_published_dni(name, dni_kwh_m2, top_wind_m_s):
    file = published(name)
    start_s, end_s = int(utc_s("2031-01-01T00:00Z")), int(utc_s("2032-01-01T00:00Z"))
    weather = file.for_run(file.site, start_s, end_s)
    year = [weather.at(s) for s in range(start_s, end_s, 1800)]
    assert sum(now.dni_w_m2 for now in year) / 2000 == pytest.approx(dni_kwh_m2, abs=1)
    assert top_wind_m_s in (None, pytest.approx(max(now.wind_m_s for now in year)))
    assert file.notes == []


def test_a_typical_year_wraps_at_new_year_and_repeats_28_february():
    file = published(GREENSBORO)
    assert at(file, "2027-01-01T00:00-05:00").air_temp_c == pytest.approx((2.2 + 10.0) / 2)
    assert at(file, "2028-02-29T12:00-05:00") == at(file, "2027-02-28T12:00-05:00")
    assert at(file, "2028-03-01T12:00-05:00") == at(file, "1951-03-01T12:00-05:00")


def test_a_whole_leap_year_keeps_its_29_february(read):
    start = utc_s("2020-01-01T00:00Z")
    days = [datetime.fromtimestamp(start + day * 86400, UTC) for day in range(366)]
    rows = "".join(f"{day:%Y,%m,%d},12,0,{day.day}\n" for day in days)
    file = read(f"{SAM_TOP}Year,Month,Day,Hour,Minute,DNI\n{rows}")
    assert at(file, "2028-02-29T12:00-08:00").dni_w_m2 == 29
    assert at(file, "2027-03-01T12:00-08:00").dni_w_m2 == 1


def test_a_measured_day_in_tmy3_layout_covers_just_that_day():
    file = published("srrl_20120517_1min.csv")
    start_s = utc_s("2012-05-17T00:00-07:00")
    assert file.for_run(file.site, start_s, start_s + 86400).at(start_s + 90) == (0.31, 16.88, 3.78)
    with pytest.raises(WeatherError, match="covers 2012-05-17T00:00:00-07:00 to 2012-05-18T00:00"):
        file.for_run(file.site, start_s, start_s + 86401)


def test_surfrad_with_the_wrong_longitude_sign_needs_the_right_site():
    file = published("surfrad-slv16001.dat")
    with pytest.raises(WeatherError, match=r"below the horizon.*sign of the longitude"):
        at(file, "2016-01-01T19:00Z")
    alamosa = Site(latitude_deg=37.7, longitude_deg=-105.92)
    assert at(file, "2016-01-01T00:00:30Z", alamosa) == (2.0, -7.7, 3.1)


def test_raw_midc_gives_air_temperature_mean_wind_and_no_negative_dni():
    file = published("midc_raw_20181018.txt")
    tucson = Site(latitude_deg=32.23, longitude_deg=-110.96)
    assert file.site is None
    assert at(file, "2018-10-18T00:00:30-07:00", tucson) == (0, 16.06, 2.122)


def test_midc_with_dates(read):
    file = read(
        "DATE (MM/DD/YYYY),PST,Direct Normal [W/m^2],Dry Bulb Temp [deg C]\n"
        "06/01/2020,12:00,800,30\n06/01/2020,12:01,900,31\n"
    )
    assert at(file, "2020-06-01T12:00-08:00", VEGAS) == (850, 30.5, 2)


def test_tmy3_marks_the_end_and_keeps_a_measured_29_february(read):
    file = read(
        tmy3(("02/28/2012,24:00", 0, 1), ("02/29/2012,1:00", 0, -9900), ("02/29/2012,02:00", 0, 5))
    )
    assert at(file, "2012-02-29T00:30-08:00").air_temp_c == 3
    assert file.site == VEGAS
    assert "temp_air is missing" in file.notes[0]


def test_tmy2_marks_the_end_counts_in_tenths_and_may_name_a_city_of_two_words(read):
    file = read(head("12839.tm2", 4).replace("MIAMI      ", "MIAMI BEACH").encode("utf-16"))
    assert at(file, "1962-01-01T01:30-05:00") == (0, 20.6, 5.7)


def test_epw_marks_the_end_and_has_its_own_missing_marks(read):
    file = read(epw(1, (11, 800, 30, 2), (12, 9999, 99.9, 999), (13, 900, 32, 4)))
    assert at(file, "2020-06-01T11:30-08:00") == (850, 31, 3)


def test_epw_with_several_rows_an_hour(read):
    file = read(epw(2, (11, 100, 30, 2), (11, 200, 30, 2), (12, 300, 30, 2), (12, 400, 30, 2)))
    assert at(file, "2020-06-01T10:45-08:00").dni_w_m2 == 200


@pytest.mark.parametrize(
    "rows",
    [
        "Year,Month,Day,Hour,DNI,Tdry,Wspd\n2020,6,1,10,800,30,2\n2020,6,1,11,900,32,4\n",
        "Year,Month,Day,Hour,Minute,DNI,Temperature,Wind Speed\n"
        "2020,6,1,10,30,800,30,2\n2020,6,1,11,30,900,32,4\n",
    ],
)
def test_sam_marks_the_start_and_nsrdb_the_instant(read, rows):
    file = read(SAM_TOP + rows)
    weather = file.for_run(VEGAS, utc_s("2020-06-01T10:00-08:00"), utc_s("2020-06-01T12:00-08:00"))
    assert weather.at(utc_s("2020-06-01T11:00-08:00")) == (850, 31, 3)


def test_a_copy_saved_by_a_european_spreadsheet_reads_the_same(read):
    text = head(GREENSBORO, 26)
    copy = text.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")
    noon = "1988-01-01T12:10-05:00"
    assert at(read(f"My site\r\n{copy}".encode("utf-16")), noon) == at(read(text), noon)


def test_the_offset_option_overrides_the_header(read):
    text = tmy3(("06/01/2020,11:00", 800, 30), ("06/01/2020,12:00", 900, 30))
    assert at(read(text, utc_offset_h=-7), "2020-06-01T10:30-07:00").dni_w_m2 == 800


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tmy3(("13/45/2020,11:00", 0, 0)), "line 3 has the time .13.45.2020., which is not"),
        (tmy3(("06/01/2020,11:00", 0, 0)).replace("36.1", "136.1"), "no place on Earth"),
        (tmy3(("06/01/2020,11:00", 0, 0)).replace("-8.0", "-80"), "--weather-utc-offset"),
        (tmy3(("06/01/2020,11:00", 0, 0)).partition("\n")[2], "lacks the station line"),
        (SAM_TOP + "Year,Month,Hour,DNI\n2020,6,1,0\n", "lack the day column"),
        (SAM_TOP + "Year,Month,Day,Hour,DNI\n2020,6,,1,0\n", "line 4 has an incomplete time"),
    ],
)
def test_damage_is_named(read, text, message):
    with pytest.raises(WeatherError, match=message):
        read(text)
