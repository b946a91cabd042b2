"""The JSON of PVGIS, Open-Meteo and NASA POWER, laid out as the tables of their CSV files."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, pvgis
from sim.weather.formats import sources as formats
from sim.weather.formats.layout import Layout
from sim.weather.formats.preamble import number, site_at
from sim.weather.formats.table import Table


def describe(document: Any) -> Layout:
    sites = document if isinstance(document, list) else [document]
    try:
        if "outputs" in sites[0]:
            return _pvgis(sites[0])
        if "utc_offset_seconds" in sites[0]:
            return _open_meteo(sites[0], len(sites))
        return _nasa_power(sites[0])
    except WeatherError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise WeatherError(
            "it is JSON, but not hourly weather as PVGIS, Open-Meteo or NASA POWER write it. "
            "Download hourly values from one of those, or save it as a CSV table."
        ) from error


def _layout(names: Iterable[str], rows: Iterable[Iterable[object]], *place: str | None) -> Layout:
    latitude, longitude, altitude = place
    site = site_at(float(str(latitude)), float(str(longitude)), number(altitude or "") or 0.0)
    return Layout("JSON", Table.of_rows(rows), list(names), 0, site)


def _pvgis(document: Any) -> Layout:
    inputs, outputs = document["inputs"], document["outputs"]
    place, records = inputs["location"], outputs.get("tmy_hourly") or outputs["hourly"]
    rows = ([record.get(name) for name in records[0]] for record in records)
    layout = _layout(records[0], rows, *map(place.get, ("latitude", "longitude", "elevation")))
    if "tmy_hourly" in outputs:
        late_h = number(place.get("irradiance_time_offset") or "")
        return pvgis.typical_year(replace(layout, columns={"dni": "Gb(n)"}), late_h)
    mounting = inputs["mounting_system"]
    level = "fixed" in mounting and number(mounting["fixed"]["slope"]["value"]) == 0
    return pvgis.series(layout, "two_axis" in mounting, level)


def _open_meteo(document: Any, sites: int) -> Layout:
    blocks = [block for block in ("minutely_15", "hourly") if block in document]
    block = max(blocks, key=lambda block: "dni" in columns.fields_in(document[block], {}))
    rows = zip(*document[block].values(), strict=True)
    layout = _layout(
        document[block], rows, *map(document.get, ("latitude", "longitude", "elevation"))
    )
    # The units are never guessed: its wind is in km/h unless one asks for another.
    units = {name: str(document[f"{block}_units"][name]) for name in document[block]}
    return formats.open_meteo(
        replace(layout, units=units), round(float(document["utc_offset_seconds"])), sites
    )


def _nasa_power(document: Any) -> Layout:
    series = document["properties"]["parameter"]
    hours = sorted({hour for values in series.values() for hour in values})
    if len(hours[0]) != len("YYYYMMDDHH"):
        raise ValueError("not hourly")
    rows = ([hour, *(values.get(hour) for values in series.values())] for hour in hours)
    longitude, latitude, altitude = [*document["geometry"]["coordinates"], None][:3]
    layout = _layout(["time", *series], rows, latitude, longitude, altitude)
    units = {name: str(document["parameters"][name]["units"]) for name in series}
    return formats.nasa_power(
        replace(layout, units=units), document["header"].get("time_standard") or ""
    )
