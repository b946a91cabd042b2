"""One known day in random layouts, zones, units and time conventions is always the same day."""

import gzip
import random
from zoneinfo import ZoneInfo

import pytest

from tests.sim.weather.day import AIR_C, KWH_M2, MIDDLE_AT, WIND_M_S, Day, found_in
from tracker.sky.site import Site

# In the night before these days, the clocks go forward in Madrid, and back in Adelaide.
PLACES = [
    (40.4, -3.7, "Europe/Madrid", "2023-03-26"),
    (-34.9, 138.6, "Australia/Adelaide", "2023-04-02"),
    (27.7, 85.3, "Asia/Kathmandu", "2024-02-29"),
    (36.1, -115.1, "America/Los_Angeles", "2023-07-19"),
    (-23.6, -70.4, "America/Santiago", "2023-12-31"),
]
DAYS = [
    (Day(Site(latitude_deg=lat, longitude_deg=lon), date), zone) for lat, lon, zone, date in PLACES
]
TIMES = [
    {"Timestamp": "%Y-%m-%d %H:%M:%S"},
    {"time": "%Y%m%d%H%M"},
    {"Date (MM/DD/YYYY)": "%m/%d/%Y", "Time": "%I:%M %p"},
    {"Datum": "%d.%m.%Y", "Zeit": "%H:%M"},
    {"date": "%d %b %Y", "hour": "%H", "minute": "%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
    {"year": "%y", "doy": "%j", "hhmm": "%H%M"},
    {"Month": "%b", "Day": "%d", "Time": "%H:%M"},
]
AIR = {"°C": AIR_C, "°F": AIR_C * 1.8 + 32, "K": AIR_C + 273.15}
WIND = {
    "m/s": WIND_M_S,
    "km/h": WIND_M_S * 3.6,
    "mph": WIND_M_S / 0.44704,
    "kn": WIND_M_S / 0.51444,
}


def plain_table(draw, day, zone_name):
    stamp, step_s = draw.choice(list(MIDDLE_AT)), draw.choice([600, 900, 1800, 3600])
    options, top, times = {"stamp": stamp}, [], draw.choice(TIMES)
    offset_h = draw.choice([0, -8, 5.5, 5.75, 12])
    rows = list(day.rows(stamp, offset_h, step_s))
    told = draw.choice(["offset", "offset in header", "zone", "zone in header", "in each time"])
    if "%b" in times.values():
        told, options["year"] = "offset", rows[0][0].year
        if rows[-1][0].year != rows[0][0].year:
            times = TIMES[0]
    if "offset" not in told:
        rows = [(at.astimezone(ZoneInfo(zone_name)), dni) for at, dni in rows]
    if told == "in each time":
        times = {"time": draw.choice(["%Y-%m-%dT%H:%M%z", "%d.%m.%Y %H:%M:%S UTC%z"])}
    options |= {"offset": {"utc_offset_h": offset_h}, "zone": {"time_zone": zone_name}}.get(
        told, {}
    )
    if "header" in told:
        top.append(f"# Time zone: {zone_name if 'zone' in told else f'UTC{offset_h:+}'}")
    if stamp != "instant" and draw.random() < 0.5:
        top.append(f"# Times are the {options.pop('stamp')} of the interval")

    per_w_m2 = {
        "W/m²": 1,
        "kW/m2": 1e-3,
        "Wh/m2": step_s / 3600,
        "MJ m-2": step_s / 1e6,
        "J/cm2": step_s / 1e4,
    }
    table = {name: [f"{at:{form}}" for at, _ in rows] for name, form in times.items()}
    separator, mark = draw.choice([",.", ";,", "\t.", "\t,", "|."])
    for field, units in (("dni", per_w_m2), ("temp_air", AIR), ("wind_speed", WIND)):
        unit, value = draw.choice(list(units.items()))
        name = draw.choice([f"{field} ({unit})", f"{field.upper()} [{unit}]", field])
        if name == field:
            options.setdefault("units", {})[field] = unit
        values = [value * (dni if field == "dni" else 1) for _, dni in rows]
        table[name] = [f"{value:.6f}".replace(".", mark) for value in values]
    names = draw.sample(list(table), len(table))
    lines = [separator.join(row) for row in zip(*(table[name] for name in names), strict=True)]
    return "\n".join([*top, separator.join(names), *lines[:: draw.choice([1, -1])]]), options


def download(draw, day):
    offset_h = round(day.site.longitude_deg / 15) + draw.choice([0, 0.5, 1])
    return draw.choice(
        [
            day.pvgis_series,
            day.pvgis_json,
            lambda: day.nasa_power(draw.choice(["LST", "UTC"])),
            lambda: day.nasa_json(draw.choice(["LST", "UTC"])),
            lambda: day.open_meteo(draw.choice(["end", "instant"]), offset_h),
            lambda: day.open_meteo_json(draw.choice(["end", "instant"]), offset_h),
            lambda: day.cams(draw.choice([900, 3600]), sundial=draw.random() < 0.5),
            lambda: day.solaranywhere(draw.choice(["start", "middle", "end"]), offset_h),
        ]
    )()


@pytest.mark.parametrize("seed", range(80))
def test_the_energy_is_the_same_and_centred_on_solar_noon(read, seed):
    draw = random.Random(seed)
    day, zone_name = draw.choice(DAYS)
    text, options = plain_table(draw, day, zone_name) if seed % 4 else (download(draw, day), {})
    content = text.replace("\n", draw.choice(["\n", "\r\n"])).encode(
        draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    )
    file = read(gzip.compress(content) if draw.random() < 0.2 else content, **options)
    found = found_in(file, day.site)
    assert found.kwh_m2 == pytest.approx(KWH_M2, rel=0.007)
    assert found.centre_s == pytest.approx(day.noon_s, abs=90)
    if file.format != "CAMS":
        assert (found.air_c, found.wind_m_s) == pytest.approx((AIR_C, WIND_M_S), rel=1e-4)
    assert not any("solar noon" in note or "gap" in note for note in file.notes)
