from datetime import datetime

import pytest

from sim.weather.conditions import WeatherError
from sim.weather.files import read_weather
from sim.weather.formats import table
from tracker.sky.site import Site

VEGAS = Site(latitude_deg=36.1, longitude_deg=-115.1)
NOON_S = datetime.fromisoformat("2026-06-05T12:00-07:00").timestamp()
HEADER = "time,dni,temp_air,wind_speed\n"
NOON, ONE, TWO = (f"2026-06-05T{hour}:00:00-07:00" for hour in (12, 13, 14))
CLEAN = f"{HEADER}{NOON},800.5,-2.5,2\n{TWO},1000.5,7.5,4\n"
LOCAL = {"utc_offset_h": -7}


def at_one(file):
    return file.for_run(VEGAS, NOON_S, NOON_S + 7200).at(NOON_S + 3600)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("temp_air", "Air temperature (°C)").encode("cp1252"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
        CLEAN.replace("1000.5", '"1,000.5"').replace("-2.5", "\N{MINUS SIGN}2.5"),
        CLEAN.replace(",", " , ").replace("\n", ",\n\n").upper(),
        CLEAN.replace("time", ""),
        f"Roof logger, west\nDate,5 June\n\n{CLEAN}Total,1801,5,6\n",
        f"{HEADER}{TWO},1000.5,7.5,4\n{NOON},800.5,-2.5,2\n{NOON},800.5,-2.5,2\n",
        f"time,DNI [kW/m²],temp_f,WindKmh\n{NOON},.8005,27.5,7.2\n{TWO},1.0005,45.5,14.4\n",
        "TIMESTAMP,DNI_Avg,Tair_Avg,WS_Avg\nTS,W/m2,K,km/h\n,Avg,Avg,Avg\n"
        f"{NOON},800.5,270.65,7.2\n{TWO},1000.5,280.65,14.4\n",
    ],
)
def test_resaved_copies_read_the_same(read, content):
    assert at_one(read(content)) == pytest.approx((900.5, 2.5, 3))


@pytest.mark.parametrize(
    ("name", "noon", "two", "options"),
    [
        ("time", "2026-06-05 19:00Z", "2026-06-06 02:30 +0530", {}),
        ("Time (UTC-7)", "2026/06/05 12:00", "2026/6/5 14:00:00.0", {}),
        ("time_utc", "2026-06-05 19:00", "2026-06-05 21:00", {}),
        ("time", NOON_S, (int(NOON_S) + 7200) * 1000, {}),
        ("time", "46178.5", "46178.583333", LOCAL),
        ("time", "05.06.2026 12:00", "5.6.26 14:00", LOCAL),
        ("time", "5 Jun 2026 12:00", '"June 5, 2026 2:00 PM"', LOCAL),
        ("time", "6/5/2026 12:00 PM", "6/5/2026 2:00 PM", LOCAL | {"date_order": "month-first"}),
        ("time", "05/06/2026 12:00", "05/06/2026 14:00", LOCAL | {"date_order": "day-first"}),
        ("time", "2026-06-05 22:00", "2026-06-05 24:00", {"utc_offset_h": 3}),
        ("Date,Time", "2026-06-05,12:00", "46178,14:00", LOCAL),
    ],
)
def test_spellings_of_time(read, name, noon, two, options):
    assert at_one(read(f"{name},dni\n{noon},800\n{two},1000\n", **options)).dni_w_m2 == 900


@pytest.mark.parametrize("later", ["13/06/2026", "06/13/2026"])
def test_one_clear_date_settles_the_order_for_all(read, later):
    first = "05/06/2026" if later.startswith("13") else "06/05/2026"
    rows = f"{first} 12:00,800\n{first} 14:00,800\n{later} 12:00,800\n"
    assert at_one(read(f"time,dni\n{rows}", **LOCAL))[0] == 800


def test_columns_can_be_named_in_a_code_page(read):
    content = CLEAN.replace("dni", "Rayonnement é").encode("cp1252")
    columns = {"dni": "rayonnement é"}
    with pytest.raises(WeatherError, match="--weather-encoding"):
        read(content, columns=columns)
    assert at_one(read(content, columns=columns, encoding="cp1252")).dni_w_m2 == 900.5


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "#DIV/0!", "inf", "-9999", "1501"])
def test_a_missing_value_is_bridged_and_reported(read, mark):
    file = read(f"{CLEAN}{ONE},{mark},0,0\n")
    assert at_one(file) == (900.5, 0, 0)
    assert "dni is missing or impossible in 1 of 3 rows" in file.notes[0]


def test_missing_rows_and_columns_are_reported(read):
    file = read(f"time,dni\n{NOON},800\n2026-06-05T12:01-07:00,0\n{TWO},0\n")
    assert at_one(file) == (0, 30, 2)
    assert "from 2026-06-05T19:01:00+00:00 to 2026-06-05T21:00:00+00:00" in file.notes[0]
    assert "No values for wind_speed" in file.notes[2]


@pytest.mark.parametrize(("early_s", "late_s"), [(1, 0), (0, 1)])
def test_a_run_may_reach_the_ends_but_not_pass_them(read, early_s, late_s):
    file = read(CLEAN)
    weather = file.for_run(VEGAS, NOON_S, NOON_S + 7200)
    assert weather.at(NOON_S - early_s) == (800.5, -2.5, 2)
    assert weather.at(NOON_S + 7200 + late_s) == (1000.5, 7.5, 4)
    with pytest.raises(WeatherError, match=r"w\.csv: it covers 2026-06-05T19:00:00\+00:00 to"):
        file.for_run(VEGAS, NOON_S - early_s, NOON_S + 7200 + late_s)


def test_sunshine_at_night_is_a_wrong_site_or_zone(read):
    with pytest.raises(WeatherError, match="wrong site or time zone"):
        read(CLEAN).for_run(Site(latitude_deg=36.1, longitude_deg=64.9), NOON_S, NOON_S)


def test_a_night_without_readings_is_not_sunshine(read):
    rows = [
        f"{NOON_S + hour * 3600},{900 if hour in (0, 2, 24) else ''}\n" for hour in range(24 + 1)
    ]
    assert at_one(read("time,dni\n" + "".join(rows))).dni_w_m2 == 900


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (b"PK\3\4\0\0", "not plain text"),
        ("hello\nworld\n", "no header like"),
        (f"{HEADER}{NOON},1,2,3\n", "fewer than two rows"),
        (CLEAN.replace("-07:00", ""), "line 2 has no UTC offset. Give --weather-utc-offset"),
        (CLEAN.replace("2026-06-05T", "05/06/2026 "), "--weather-dates day-first"),
        (CLEAN.replace("T14", "T34"), "line 3 has the time"),
        ("date,time,dni\n2026-06-05,12:00Z,1\n2026-06-05,,1\n", "line 3 has the time"),
        (CLEAN.replace("dni", "ghi"), "--weather-column dni=NAME"),
        (CLEAN.replace("time", "when"), "--weather-column time=NAME"),
        (CLEAN.replace("temp_air", "DNI (spare)"), "dni could be 'dni' or"),
        (CLEAN.replace("wind_speed", "wind (ft/s)"), "unknown unit"),
        (CLEAN.replace("800.5", "about 800"), "line 2 has 'about 800' for dni"),
        (CLEAN.replace(".", ","), "line 2 has 6 cells for 4 columns"),
        (f"time;dni\n{NOON};1,001\n{TWO};900\n", "decimals or thousands"),
        (f"time,dni,temp\n{NOON},1,300\n{TWO},1,301\n", "most of temp_air is outside"),
        (f"time,dni\n{NOON},\n{TWO},\n", "no values for dni"),
        (f"{CLEAN}{NOON},1,2,3\n", "different rows for the same time"),
    ],
)
def test_a_refusal_is_one_line_with_the_file_and_the_cause(read, content, message):
    with pytest.raises(WeatherError, match=rf"^\S*w\.csv: .*{message}.*$"):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"sun": "x"}},
        {"utc_offset_h": float("nan")},
        {"utc_offset_h": 14.5},
        {"date_order": "dmy"},
        {"encoding": "klingon"},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(WeatherError, match="--weather-"):
        read(CLEAN, **options)


def test_a_file_past_the_size_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_BYTES", len(CLEAN))
    assert read(CLEAN).notes == []
    with pytest.raises(WeatherError, match="larger than the limit"):
        read(CLEAN + "\n")


def test_a_wrong_path_is_named(tmp_path):
    with pytest.raises(WeatherError, match=r"absent\.csv: cannot read it"):
        read_weather(tmp_path / "absent.csv")
    with pytest.raises(WeatherError, match="not a regular file"):
        read_weather(tmp_path)


@pytest.mark.parametrize(("around", "at_one_w_m2"), [(800, 800), (998, 999.9)])
def test_999_is_a_gap_unless_the_sun_is_that_strong(read, around, at_one_w_m2):
    times = [f"2026-06-05T{12 + n // 6}:{n % 6}0:00-07:00" for n in range(13)]
    rows = [f"{time},{999.9 if 4 < n < 8 else around},20,2\n" for n, time in enumerate(times)]
    assert at_one(read(HEADER + "".join(rows))).dni_w_m2 == pytest.approx(at_one_w_m2)
