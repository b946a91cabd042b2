"""One known day, as loggers, weather services and spreadsheets spell it."""

from datetime import timedelta

import pytest

from sim.weather.conditions import WeatherError
from tests.sim.weather.day import AIR_C, KWH_M2, SITE, WIND_M_S, Day, case, found_in

DAY = Day()
UTC = {"utc_offset_h": 0}
YEAR = UTC | {"year": 2023}
ISO = "{at:%Y-%m-%dT%H:%M}Z"
SAM = "Source,Latitude,Longitude,Time Zone,{}\nx,31.5,9.5,0,{}\nYear,Month,Day,Hour,"
OPEN_METEO = "latitude,longitude,utc_offset_seconds\n31.5,9.5,0\n\n"


def written(top, row, stamp="instant", step_s=3600):
    lines = (
        row.format(at=at, end=at + timedelta(seconds=step_s), dni=dni, kw=dni / 1000, j=dni * 0.36)
        for at, dni in DAY.rows(stamp, step_s=step_s)
    )
    return "\n".join([top, *lines, ""])


def assert_is_the_day(file):
    found = found_in(file)
    assert found.kwh_m2 == pytest.approx(KWH_M2, rel=0.01)
    assert found.centre_s == pytest.approx(DAY.noon_s, abs=120)
    return found


@pytest.mark.parametrize(
    ("top", "row", "stamp", "options"),
    [
        ("time,dni", "{at:%m/%d %H:%M},{dni}", "instant", YEAR),
        ("date,time,dni", "{at:%d-%b,%H:%M},{dni}", "instant", YEAR),
        ("date,time,dni", "{at:%d.%m.,%H.%M},{dni}", "instant", YEAR),
        ("yyyymmdd,time,dni", "{at:%Y%m%d,%H%M%S},{dni}", "instant", UTC),
        ("time,dni", "{at:%Y%m%d%H:%M},{dni}", "instant", UTC),
        ("date time dni", "{at:%Y-%m-%d %H:%M} {dni}", "instant", UTC),
        ("# All times UTC\ntime,dni", "{at:%Y-%m-%d %H:%M},{dni}", "instant", {}),
        ("date,time,dni", "{at:%Y-%m-%d,%H:%M}-{end:%H:%M},{dni}", "start", UTC),
        ("time,dni", "{at:%Y-%m-%d %H:%M} - {end:%H:%M},{dni}", "start", UTC),
        ("TIMESTAMP_END,dni", "{at:%Y%m%d%H%M},{dni}", "end", UTC),
        ("# Hour ending\ntime,dni", ISO + ",{dni}", "end", {}),
        (
            "year,MM,dd,hh,mm,dni",
            "{at:%Y,%m,%d,%H,%M},{dni}",
            "instant",
            UTC | {"columns": {"month": "MM", "minute": "mm"}},
        ),
    ],
)
def test_times(read, top, row, stamp, options):
    assert_is_the_day(read(written(top, row, stamp, 900), **options))


@pytest.mark.parametrize(("am", "pm"), [("a.m.", "p.m."), ("a", "p")])
def test_other_spellings_of_am_and_pm(read, am, pm):
    text = written("date,time,dni", "{at:%Y-%m-%d,%I:%M %p},{dni}")
    assert_is_the_day(read(text.replace("AM", am).replace("PM", pm), **UTC))


def test_text_dates_without_a_year_get_a_note(read):
    file = read("time,dni\n28/02 12:00,800\n29/02 12:00,800\n", **UTC)
    assert "It has no year" in file.notes[0]


@pytest.mark.parametrize(
    ("top", "row"),
    [
        (SAM.format("Elevation", 5) + "DNI", "{at:%Y,%m,%d},{hour},{dni}"),
        ("Year,Month,Day,Hour (UTC),Minute,DNI", "{at:%Y,%m,%d},{hour}.0,60,{dni}"),
        ("DATE (MM/DD/YYYY),HOUR-EST,Avg Direct Normal [W/m^2]", "{at:%m/%d/%Y},{hour},{dni}"),
    ],
)
def test_hours_from_1_to_24_are_the_ends_of_means(read, top, row):
    rows = list(DAY.rows("start", offset_h=-5 if "EST" in top else 0))
    rows.append((rows[-1][0] + timedelta(hours=1), 0))
    lines = [row.format(at=at, hour=at.hour + 1, dni=dni) for at, dni in rows]
    assert_is_the_day(read("\n".join([top, *lines])))


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("time,DNI,Temp,Wind\n,sun,air,speed\n,kW/m2,degF,km/h", ISO + ",{kw},69.8,10.8"),
        (",kW/m2,degF,km/h\ntime,DNI,Temp,Wind", ISO + ",{kw},69.8,10.8"),
        ("A,B,K,F\ntime,DNI,Temp,Wind", ISO + ",{dni},21,3"),
        ("# Wind: km/h\n# Units: temp in F\ntime,DNI,Temp,Wind", ISO + ",{dni},69.8,10.8"),
        ("# DNI = beam (in J/cm2)\ntime,DNI,Temp (0.1 °C),Wind (0.1 m/s)", ISO + ",{j},210,30"),
        ("time,DNI (W/mÂ²),Temp (Â°F),Avg Avg WindVel (mi/h)", ISO + ",{dni},69.8,6.711"),
        (
            SAM.format("Wind Speed Units", "km/h") + "Minute,DNI,Temperature,Wind Speed",
            "{at:%Y,%m,%d,%H,%M},{dni},21,10.8",
        ),
    ],
)
def test_units(read, top, row):
    found = assert_is_the_day(read(written(top, row)))
    assert (found.air_c, found.wind_m_s) == pytest.approx((AIR_C, WIND_M_S), abs=0.01)


def test_open_meteo_without_its_header_or_units(read):
    top = "date,temperature_2m,wind_speed_10m,direct_normal_irradiance"
    file = read(written(top, ISO + ",21,10.8,{dni}", "end"))
    assert assert_is_the_day(file).wind_m_s == pytest.approx(WIND_M_S)
    assert "km/h" in file.notes[0]


def test_open_meteo_with_a_wider_table_above_the_dni(read):
    top = f"{OPEN_METEO}time,temperature_2m,wind_speed_10m\n2023-04-15T10:15,5,5\n\n"
    row = "{at:%Y-%m-%dT%H:%M},{dni}"
    assert_is_the_day(read(written(top + "time,direct_normal_irradiance", row, "end")))


@pytest.mark.parametrize(
    ("top", "mark"),
    [
        ("#DNI - Direct normal irradiance [W/m2], no data value -9\n", "-9"),
        ("Missing value: 999.9\n", "999.9"),
        ("", "///"),
        ("", "\N{EN DASH}"),
    ],
)
def test_a_marked_outage_is_a_gap(read, top, mark):
    values = [800, 800, mark, mark, 800, 800]
    rows = "".join(f"2023-04-15T{hour:02}:00Z,{dni}\n" for hour, dni in enumerate(values, 9))
    assert read(f"{top}time,DNI\n{rows}").record(SITE).gap_s == 3 * 3600


@pytest.mark.parametrize(
    "place",
    [
        "Latitude: 31 30.0\nLongitude: -9 30 00",
        "Lat 31°30 N, Lon 9:30 W",
        "Lat 31.5 10\nLon 350.5",
    ],
)
def test_sites(read, place):
    site = read(written(f"{place}\ntime,dni", ISO + ",{dni}")).site
    assert (site.latitude_deg, site.longitude_deg) == (31.5, -9.5)


@pytest.mark.parametrize(
    ("top", "row", "cause"),
    [
        ("time,Direct (horizontal)", ISO + ",{dni}", "no column for dni"),
        ("time,DNI (clear sky)", ISO + ",{dni}", "no column for dni"),
        ("time,DNI (Wh)", ISO + ",{dni}", "unknown unit, Wh"),
        ("time,DNI (langleys)", ISO + ",{dni}", "unknown unit, langleys"),
        ('time,"DNI\n(kW/m2)"', ISO + ",{kw}", "line 1 has a line break"),
        ('time,dni,note\n2023-04-14T22:00Z,0,"wiped', ISO + ",{dni},", "line 2 has a quote"),
        ("date,time,dni\n2023-04-14,23:00,0", ",{at:%H:%M},{dni}", "most of its rows have no date"),
        ("#\n" * 100 + "time,dni", ISO + ",{dni}", "first 100 lines"),
    ],
    ids=range(8),
)
def test_refusals(read, top, row, cause):
    with pytest.raises(WeatherError, match=cause):
        read(written(top, row))


@pytest.mark.parametrize(("name", "header_lines"), [("solrad.dat", 2), ("srml.txt", 1)])
def test_joined_files_with_zero_bytes_between_them(read, name, header_lines):
    lines = case(name).splitlines(keepends=True)
    joined = "".join([*lines[:12], "\0" * 9, *lines[:header_lines], *lines[12:]])
    assert read(joined).notes == read(case(name)).notes


def test_an_earlier_table_is_not_left_out_silently(read):
    text = written("time,dni\n2023-04-14T12:00Z,800\ntime,dni,temp_air", ISO + ",{dni},21")
    assert "begins on line 1" in read(text).notes[0]


def test_daylight_saving_is_not_blamed_for_rows_that_clash_by_day(read):
    with pytest.raises(WeatherError, match=r"Delete one\.$"):
        read("time,dni\n2023-04-15 11:00,1\n2023-04-15 12:00,2\n2023-04-15 12:00,3\n", **UTC)


def test_srml_without_dni_says_so(read):
    with pytest.raises(WeatherError, match="no column for dni"):
        read(case("srml.txt").replace("2010", "3000", 1))
