"""Zones, time conventions, gaps, and whether the advice about them works."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from sim.weather.conditions import WeatherError
from tests.sim.weather.day import KWH_M2, SITE, Day, case, found_in

DAY = Day()
ROME = ZoneInfo("Europe/Rome")


def table(rows, form="%F %R", header="time,dni"):
    return "\n".join([header, *(f"{at:{form}},{dni}" for at, dni in rows)])


def advised(message):
    """The options at the end of a message."""
    given = dict(re.findall(r"--weather-([\w-]+) (\S+?)\.?(?: |$)", message.rpartition("give")[2]))
    if "utc-offset" in given:
        given["utc_offset_h"] = float(given.pop("utc-offset"))
    return given


@pytest.mark.parametrize(
    ("stamp", "offset_h", "mended_by"),
    [
        ("end", 1, {"stamp": "end"}),
        ("start", 1, {"stamp": "start"}),
        ("instant", 2, {"utc_offset_h": 2}),
        ("instant", -7, {"utc_offset_h": -7}),
    ],
)
def test_sunshine_off_noon_is_told_with_the_option_that_mends_it(read, stamp, offset_h, mended_by):
    text = table(DAY.rows(stamp, offset_h))
    file = read(text, utc_offset_h=1)
    try:
        file.record(SITE)
        message = file.notes[-1]
    except WeatherError as error:
        message = str(error)
    assert advised(message) == mended_by
    file = read(text, **{"utc_offset_h": 1} | mended_by)
    assert found_in(file).centre_s == pytest.approx(DAY.noon_s, abs=60)
    assert not any("noon" in note for note in file.notes)


def test_no_offset_is_advised_for_times_that_have_their_own(read):
    file = read(table(DAY.rows("instant", 1), "%FT%RZ"))
    file.record(SITE)
    assert file.notes[-1].endswith("60 min after solar noon. Check --lon and the clock.")


def test_a_cloudy_afternoon_is_no_wrong_clock(read):
    rows = [(at, dni * (0.4 if at.hour > 12 else 1)) for at, dni in DAY.rows("instant")]
    file = read(table(rows), utc_offset_h=0)
    assert found_in(file).centre_s < DAY.noon_s - 1800
    assert not any("noon" in note for note in file.notes)


def test_daylight_saving_is_noticed_and_read_by_the_zones_name(read):
    days = [Day(date=f"2023-03-{day}") for day in (24, 25, 27, 28)]
    text = table((at.astimezone(ROME), dni) for day in days for at, dni in day.rows("instant"))
    for options, noticed in (({"utc_offset_h": 1}, True), ({"time_zone": "europe/rome"}, False)):
        file = read(text, **options)
        file.record(SITE)
        assert ("give --weather-time-zone" in file.notes[-1]) == noticed


def test_the_hour_that_comes_twice_and_the_one_that_never_comes(read):
    hours = enumerate(("01", "02", "02", "03"))
    autumn = "time,dni,temp\n" + "".join(f"2023-10-29 {hour}:00,0,{n}\n" for n, hour in hours)
    with pytest.raises(WeatherError, match=r"same time.*--weather-time-zone"):
        read(autumn, utc_offset_h=1)
    at_s = datetime.fromisoformat("2023-10-29T02:00+01:00").timestamp()
    assert read(autumn, time_zone="Europe/Rome").for_run(SITE, at_s, at_s).at(at_s).air_temp_c == 2
    with pytest.raises(WeatherError, match=r"line 3 does not exist in Europe/Rome.*utc-offset"):
        read(autumn.replace("10-29", "03-26"), time_zone="Europe/Rome")


def test_hours_from_1_to_24_without_a_year_are_means_that_end(read):
    rows = "".join(f"4,15,{at.hour},{dni}\n" for at, dni in DAY.rows("end", 1))
    text = f"Month,Day,Hour,DNI\n{rows}4,15,24,0\n"
    assert "no year" in read(text, utc_offset_h=1).notes[0]
    with pytest.raises(WeatherError, match="Give --weather-year"):
        read(text, time_zone="Africa/Tunis")
    file = read(text, time_zone="Africa/Tunis", year=2023)
    assert found_in(file).centre_s == pytest.approx(DAY.noon_s, abs=60)


@pytest.mark.parametrize(("index", "options"), [("%FT%RZ", {}), ("%H", {"utc_offset_h": 0})])
def test_an_unnamed_first_column_is_the_time_unless_it_counts_the_rows(read, index, options):
    text = table(DAY.rows("instant"), f"{index},%Y,%j,%H", ",Year,DOY,Hour,dni")
    assert found_in(read(text, **options)).centre_s == pytest.approx(DAY.noon_s, abs=60)


def test_the_parts_of_a_time_can_be_named(read):
    text = table(DAY.rows("instant"), "%Y,%j,%H", "a,b,c,dni")
    file = read(text, utc_offset_h=0, columns={"year": "a", "doy": "b", "hour": "c"})
    assert found_in(file).centre_s == pytest.approx(DAY.noon_s, abs=60)


@pytest.mark.parametrize("time", ["2023,2,29,1", "2023,13,1,1", "2023,4,15,25", "20234,4,15,1"])
def test_a_time_that_does_not_exist_names_its_line(read, time):
    with pytest.raises(WeatherError, match="line 4 has an incomplete time, or one that does not"):
        read(f"year,month,day,hour,dni\n2023,1,1,0,0\n2023,1,1,1,0\n{time},0", utc_offset_h=0)


@pytest.mark.parametrize("mark", ["", "-999", "NaN", None])
def test_a_gap_in_means_loses_just_its_own_rows(read, mark):
    text = case("nasa_power.csv")
    for row in ("2023,4,15,9,850,21,3", "2023,4,15,10,870,21,3", "2023,4,15,23,0,21,3"):
        text = text.replace(row, "" if mark is None else re.sub(r"\d+(?=,21,3)", mark, row))
    file = read(text)
    record = file.record(SITE)
    assert (record.gap_s, record.covered_s) == (2 * 3600, 21 * 3600)
    assert found_in(file).kwh_m2 == pytest.approx(9.43 - 0.85 - 0.87)


@pytest.mark.parametrize(("minutes", "gap_s"), [(59, 0), (60, 0), (61, 61 * 60)])
def test_a_gap_is_long_from_over_an_hour(read, minutes, gap_s):
    start = datetime.fromisoformat("2023-04-15T10:00Z")
    rows = [(start + timedelta(minutes=m), "" if 2 < m < 2 + minutes else 800) for m in range(70)]
    assert read(table(rows, "%FT%RZ")).record(SITE).gap_s == gap_s


def test_a_gust_is_not_drawn_across_a_long_gap_in_the_wind(read):
    winds = {0: 2, 1: 2, 2: 2, 3: 20, 22: 20}
    rows = [(at, f"{dni},{winds.get(at.hour, '')}") for at, dni in DAY.rows("instant")]
    file = read(table(rows, "%FT%RZ", "time,dni,wind"))
    assert file.for_run(SITE, DAY.noon_s, DAY.noon_s).at(DAY.noon_s).wind_m_s == 2
    assert "long gaps get the file's median" in file.notes[0]


def test_energy_needs_even_rows_and_a_wrong_unit_can_be_corrected(read):
    rows = list(DAY.rows("instant", step_s=600))
    with pytest.raises(WeatherError, match="not evenly spaced"):
        read(table(rows[:70] + rows[70::6], "%FT%RZ", "time,dni (Wh/m2)"))
    text = table(rows, "%FT%RZ", "time,dni (Wh/m2)")
    with pytest.raises(WeatherError, match="--weather-unit dni=UNIT"):
        read(text)
    assert found_in(read(text, units={"dni": "W/m2"})).kwh_m2 == pytest.approx(KWH_M2, rel=0.002)
    unlabelled = read(table([(at, dni / 1000) for at, dni in rows], "%FT%RZ"))
    assert "--weather-unit dni=UNIT" in unlabelled.notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {"time_zone": "Mars/Olympus"},
        {"time_zone": "../x"},
        {"time_zone": "UTC", "utc_offset_h": 0},
        {"stamp": "later"},
        {"year": 99},
        {"units": {"dni": "lux"}},
        {"units": {"time": "s"}},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(WeatherError, match="--weather-"):
        read(case("nasa_power.csv"), **options)
