"""Recognise each source that has a row of column names, and say how it differs from a plain one."""

import re
from dataclasses import replace

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, headerless, plain, pvgis, zones
from sim.weather.formats.layout import Layout
from sim.weather.formats.preamble import Preamble
from sim.weather.formats.table import Table
from sim.weather.options import ReadOptions
from sim.weather.rows import Stamp

_MIDC_ZONES = {"est", "cst", "mst", "pst", "hst", "akst"}
_SAM_SITE = ({"latitude", "lat"}, {"timezone", "tz"})
_NASA_DNI = "ALLSKY_SFC_SW_DNI"


def describe(table: Table, options: ReadOptions) -> Layout:
    if layout := headerless.describe(table):
        return layout
    row = plain.header_row(table, options)
    layout, about = plain.describe(table, row), Preamble(table, row)
    for source in (_tmy3, _open_meteo, _sam, _midc, _nasa_power, _cams, _toa5, pvgis.csv):
        if known := source(layout, about):
            return known
    return layout


def open_meteo(layout: Layout, utc_offset_s: float, sites: int) -> Layout:
    """Its times keep one offset all through, although it also names a zone."""
    if sites > 1:
        raise WeatherError(f"it has the weather of {sites} sites. Download one site at a time.")
    return replace(
        layout,
        name="Open-Meteo",
        zone=zones.fixed(utc_offset_s / 3600),
        stamp=Stamp.END,
        dni_name="direct_normal_irradiance",
    )


def nasa_power(layout: Layout, time_standard: str) -> Layout:
    time_standard = time_standard.strip().upper()
    zone = zones.fixed(0) if time_standard == "UTC" else None
    if time_standard == "LST" and layout.site:
        # Its "local solar time" is the whole hour that is nearest to the longitude.
        zone = zones.fixed(round(layout.site.longitude_deg / 15))
    return replace(layout, name="NASA POWER", zone=zone, stamp=Stamp.START, dni_name=_NASA_DNI)


def _tmy3(layout: Layout, about: Preamble) -> Layout | None:
    """SolarAnywhere has the same station line, above TMY3's columns or its own."""
    keys = columns.keys(layout.header)
    is_tmy3 = {"date", "time", "etrn", "dnisource"} <= keys
    if not (is_tmy3 or "observationtime(lst)" in map(str.lower, layout.header)):
        return None
    for cells in reversed(layout.table.head[: layout.below - 1]):
        if station := headerless.station(cells, first=3, order=(1, 2, 0, 3)):
            return replace(
                layout,
                name="TMY3" if is_tmy3 else "SolarAnywhere",
                site=station[0],
                zone=station[1],
                stamp=layout.stamp or Stamp.END,
                may_be_typical=True,
                columns={} if is_tmy3 else {"time": "ObservationTime(LST)"},
            )
    raise WeatherError("it looks like TMY3 but lacks the station line above the column names.")


def _open_meteo(layout: Layout, about: Preamble) -> Layout | None:
    offset_s = about.value("utc[ _]?offset[ _]?seconds")
    if offset_s is None:
        return _open_meteo_columns(layout)
    above = layout.table.head[: layout.below]
    sites = sum(cells[0].isdigit() for cells in above if cells)
    return open_meteo(layout, offset_s, sites if "locationid" in columns.keys(layout.header) else 1)


def _open_meteo_columns(layout: Layout) -> Layout | None:
    """Its table without the lines above it, or as its Python client saves it, without units."""
    if not {"direct_normal_irradiance", "temperature_2m"} <= {
        n.split(" ")[0] for n in layout.header
    }:
        return None
    layout = replace(layout, name="Open-Meteo", stamp=layout.stamp or Stamp.END)
    if "wind_speed_10m" not in layout.header:
        return layout
    note = "The wind has no unit. It is read as Open-Meteo's km/h, unless you give --weather-unit."
    return replace(layout, units={"wind_speed_10m": "km/h"}, notes=(note,))


def _sam(layout: Layout, about: Preamble) -> Layout | None:
    """NSRDB's files are in SAM's layout, with a Minute column."""
    above, keys = layout.table.head[: layout.below - 1], columns.keys(layout.header)
    has_site = any(all(names & columns.keys(row) for names in _SAM_SITE) for row in above)
    if not has_site or len({"year", "month", "day", "hour"} & keys) < 2:
        return None
    # Not the "Local Time Zone", which NSRDB gives even if the rows are in UTC.
    offset_h = about.value("(?:tz|(?<!local )time[ _]?zone)")
    return replace(
        layout,
        name="SAM or NSRDB",
        site=about.site(),
        zone=layout.zone if offset_h is None else zones.fixed(offset_h),
        stamp=Stamp.INSTANT_AT_START if "minute" in keys else Stamp.START,
        may_be_typical=True,
    )


def _midc(layout: Layout, about: Preamble) -> Layout | None:
    keys = columns.keys(layout.header)
    # The column is MST, or HOUR-MST in a file of hourly means.
    clock = min((key for key in keys if key.removeprefix("hour") in _MIDC_ZONES), default=None)
    if not (clock and ("date" in keys or {"year", "doy"} <= keys)):
        return None
    zone = clock.removeprefix("hour")
    # Some stations write more cells than they name.
    width = max(map(len, layout.table.head[layout.below - 1 :]))
    return replace(
        layout,
        name="MIDC",
        header=layout.header + [""] * (width - len(layout.header)),
        zone=zones.fixed(zones.ABBREVIATIONS_H[zone]),
        stamp=Stamp.END_FROM_MIDNIGHT,
        columns={"time" if clock == zone else "hour": clock},
        hhmm=clock == zone,
    )


def _nasa_power(layout: Layout, about: Preamble) -> Layout | None:
    if not (about.search("NASA/POWER") or columns.key(_NASA_DNI) in columns.keys(layout.header)):
        return None
    standard = about.search(r"\bin (UTC|LST)\b")
    units = {name: "".join(about.brackets_about(name)[:1]) for name in layout.header[:100]}
    return nasa_power(replace(layout, units=units), standard[1] if standard else "")


def _cams(layout: Layout, about: Preamble) -> Layout | None:
    keys = columns.keys(layout.header)
    if "observationperiod" not in keys or not keys & {"toa", "bni", "clearskybni"}:
        return None
    zone: zones.Zone | None = zones.fixed(0)
    if about.search("time reference.{,40}(true solar|TST)"):
        zone = zones.true_solar(layout.site.longitude_deg) if layout.site else None
    unit = about.search(r'uom\W+([^"\[\n]+)')
    units = dict.fromkeys(
        (name for name in layout.header if re.search("bni", name, re.IGNORECASE)),
        unit[1] if unit else "Wh/m2",
    )
    layout = replace(layout, name="CAMS", zone=zone, stamp=Stamp.START, units=units)
    if "bni" in keys or "clearskybni" not in keys:
        return layout
    note = "This is McClear's model of a sky without clouds, not the weather that there was."
    return replace(layout, columns={"dni": "Clear sky BNI"}, notes=(note,))


def _toa5(layout: Layout, about: Preamble) -> Layout | None:
    """Campbell's loggers write a row when its interval is over. They do not know their zone."""
    units = [layout.table.cell(layout.below, column) for column in (0, 1)]
    if about.search(r"^\W*TOA5\b") or units == ["TS", "RN"]:
        return replace(layout, name="TOA5", stamp=Stamp.END)
    return None
