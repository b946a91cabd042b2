"""PVGIS: typical years and hourly series. Each value is a snapshot, and its time is UTC."""

from dataclasses import replace

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, zones
from sim.weather.formats.layout import Layout
from sim.weather.formats.preamble import Preamble
from sim.weather.formats.units import squash
from sim.weather.rows import Stamp

OFFSET_LABEL = "Irradiance Time Offset"


def csv(layout: Layout, about: Preamble) -> Layout | None:
    names = set(map(squash, layout.header))
    if (
        "gbn" in names
        and "gb" in columns.keys(layout.header)
        and ("timeutc" in names or layout.site)
    ):
        return typical_year(replace(layout, columns={"dni": "Gb(n)"}), about.value(OFFSET_LABEL))
    if "hsun" not in names or not names & {"gbi", "gi"}:
        return None
    # PVGIS writes a dash for an angle that follows the sun.
    slope_deg, azimuth_deg = about.value("slope"), about.value("azimuth")
    two_axes = bool(about.search(r"^\W*slope|two.axis")) and slope_deg is None
    return series(layout, two_axes, level=slope_deg == 0 and azimuth_deg is not None)


def typical_year(layout: Layout, late_h: float | None) -> Layout:
    """The rows are on the hour, and `late_h` says when the satellite really looked."""
    note = "This PVGIS file has no irradiance time offset, so its sunshine may be up to 1 h early."
    if not abs(late_h or 0) <= 1:
        raise WeatherError("its irradiance time offset is over an hour. Correct the header.")
    return replace(
        _described(layout),
        may_be_typical=True,
        late_s=round((late_h or 0) * 3600),
        notes=(note,) if late_h is None else (),
    )


def series(layout: Layout, two_axes: bool, level: bool) -> Layout:
    """A series has only the beam on a plane. A tilted plane misses the sun that is behind it."""
    names = list(map(squash, layout.header))
    if "gbi" not in names or not (two_axes or (level and "hsun" in names)):
        raise WeatherError(
            "this PVGIS series does not give the direct normal irradiance. Download it with the "
            'mounting type "Two axis" and with "Radiation components", or take the typical year.'
        )
    sun_height = None if two_axes else names.index("hsun")
    return replace(_described(layout), columns={"dni": "Gb(i)"}, sun_height=sun_height)


def _described(layout: Layout) -> Layout:
    return replace(layout, name="PVGIS", zone=zones.fixed(0), stamp=Stamp.INSTANT_IN_MIDDLE)
