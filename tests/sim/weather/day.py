"""One clear day that is known exactly, written as each source would write it."""

import io
import json
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
from pvlib.solarposition import get_solarposition, sun_rise_set_transit_spa

from tracker.sky.site import Site

# Made up in each source's layout, for this site at UTC+1 unless the file or its test says another.
CASES = Path(__file__).parent / "cases"
SITE = Site(latitude_deg=31.5, longitude_deg=9.5, altitude_m=120)
AIR_C, WIND_M_S = 21, 3
PEAK_W_M2, LIT_S = 900, 12 * 3600
KWH_M2 = PEAK_W_M2 * LIT_S * 2 / np.pi / 3.6e6
MIDDLE_AT = {"instant": 0, "start": 0.5, "middle": 0, "end": -0.5}


def case(name):
    return (CASES / name).read_text("utf-8")


def noon_s(site, date):
    day = pd.DatetimeIndex([date], tz="UTC")
    return (
        sun_rise_set_transit_spa(day, site.latitude_deg, site.longitude_deg)["transit"]
        .iloc[0]
        .timestamp()
    )


class Found(NamedTuple):
    kwh_m2: float
    centre_s: float
    air_c: float
    wind_m_s: float


def found_in(file, site=SITE):
    steps = [
        np.concatenate(each) for each in zip(*file.record(file.site or site).steps(), strict=True)
    ]
    utc_s, length_s, dni_w_m2, air_c, wind_m_s, _ = steps
    energy = dni_w_m2 * length_s
    return Found(
        energy.sum() / 3.6e6, np.average(utc_s, weights=energy), air_c.mean(), wind_m_s.mean()
    )


class Day:
    """Half a sine wave of sunshine, centred on solar noon."""

    def __init__(self, site=SITE, date="2023-04-15"):
        self.site, self.noon_s = site, noon_s(site, date)
        self.place = f"{site.latitude_deg},{site.longitude_deg}"

    def rows(self, stamp, offset_h=0, step_s=3600, late_s=0):
        """Yield each row's time and its DNI in W/m²."""
        zone = timezone(timedelta(hours=offset_h))
        first_s = (self.noon_s + offset_h * 3600) // 3600 * 3600 - (offset_h + 11) * 3600
        for utc_s in np.arange(first_s, first_s + 23 * 3600, step_s):
            spread_s = np.linspace(-0.49, 0.49, 50) * step_s * (stamp != "instant")
            after_noon_s = utc_s + late_s + MIDDLE_AT[stamp] * step_s + spread_s - self.noon_s
            dni_w_m2 = PEAK_W_M2 * np.cos(np.pi * np.clip(after_noon_s / LIT_S, -0.5, 0.5)).mean()
            yield datetime.fromtimestamp(utc_s, zone), round(float(dni_w_m2), 2)

    def _pvgis_top(self):
        return (
            f"Latitude (decimal degrees):\t{self.site.latitude_deg}\n"
            f"Longitude (decimal degrees):\t{self.site.longitude_deg}\nElevation (m):\t120\n"
        )

    def pvgis_series(self, slope="-", azimuth="-"):
        rows = [(at + timedelta(minutes=10), dni) for at, dni in self.rows("instant", late_s=600)]
        times = pd.DatetimeIndex([at for at, _ in rows])
        sun = get_solarposition(times, self.site.latitude_deg, self.site.longitude_deg)
        lines = [
            f"{at:%Y%m%d:%H%M},{dni * (np.sin(np.radians(up)) if slope == 0 else 1):.2f},"
            f"9,{up:.2f},21,3\n"
            for (at, dni), up in zip(rows, sun["elevation"].clip(lower=0), strict=True)
        ]
        return (
            f"{self._pvgis_top()}\n\nSlope: {slope} deg. \nAzimuth: {azimuth} deg. \n"
            f"time,Gb(i),Gd(i),H_sun,T2m,WS10m\n{''.join(lines)}\n"
            "Gb(i): beam on the plane (W/m2)\nT2m: air at 2 m\n\nPVGIS (c) made up, 2001-2024\n"
        )

    def pvgis_json(self, typical=True):
        place = {"latitude": self.site.latitude_deg, "longitude": self.site.longitude_deg}
        time, beam = ("time(UTC)", "Gb(n)") if typical else ("time", "Gb(i)")
        rows = [
            {time: f"{at:%Y%m%d:%H}{'00' if typical else 30}", beam: dni, "T2m": 21, "WS10m": 3}
            for at, dni in self.rows("instant", late_s=1800)
        ]
        if typical:
            inputs = {"location": place | {"irradiance_time_offset": 0.5}}
        else:
            inputs = {"location": place, "mounting_system": {"two_axis": {}}}
        return json.dumps(
            {"inputs": inputs, "outputs": {"tmy_hourly" if typical else "hourly": rows}}
        )

    def _nasa_rows(self, standard):
        return self.rows("start", round(self.site.longitude_deg / 15) * (standard == "LST"))

    def nasa_power(self, standard="LST", unit="MJ/hr", per_w_m2=0.0036):
        rows = (
            f"{at:%Y,%m,%d,%H},{dni * per_w_m2:.5f},1,21,9,3\n"
            for at, dni in self._nasa_rows(standard)
        )
        return (
            f"-BEGIN HEADER-\nNASA/POWER made up\nDates (month/day/year): all in {standard} \n"
            f"Location: latitude  {self.site.latitude_deg}   longitude {self.site.longitude_deg} \n"
            "elevation from a model: Average for 0.5 x 0.625 degree lat/lon region = 120.0 meters\n"
            f"ALLSKY_SFC_SW_DNI     Beam (made up) ({unit}) \nT2M     Air (C) \n-END HEADER-\n"
            f"YEAR,MO,DY,HR,ALLSKY_SFC_SW_DNI,CLRSKY_SFC_SW_DNI,T2M,WS50M,WS10M\n{''.join(rows)}"
        )

    def nasa_json(self, standard="LST"):
        dni = {f"{at:%Y%m%d%H}": dni for at, dni in self._nasa_rows(standard)}
        series = {
            "ALLSKY_SFC_SW_DNI": dni,
            "T2M": dict.fromkeys(dni, 21),
            "WS2M": dict.fromkeys(dni, 3),
        }
        units = zip(series, ("Wh/m^2", "C", "m/s"), strict=True)
        return json.dumps(
            {
                "geometry": {"coordinates": [self.site.longitude_deg, self.site.latitude_deg, 120]},
                "properties": {"parameter": series},
                "header": {"time_standard": standard},
                "parameters": {name: {"units": unit} for name, unit in units},
            }
        )

    def _open_meteo(self, stamp, offset_h):
        rows = list(self.rows(stamp, offset_h))
        beam = "direct_normal_irradiance" + "_instant" * (stamp == "instant")
        return {
            ("time", "iso8601"): [f"{at:%Y-%m-%dT%H:%M}" for at, _ in rows],
            (beam, "W/m²"): [dni for _, dni in rows],
            ("temperature_2m", "°F"): [69.8] * len(rows),
            ("wind_speed_100m", "km/h"): [30] * len(rows),
            ("wind_speed_10m", "km/h"): [10.8] * len(rows),
        }

    def open_meteo(self, stamp="end", offset_h=1):
        """It names a zone that is in summer time on that day, but keeps its offset."""
        table = self._open_meteo(stamp, offset_h)
        header = ",".join(name if name == "time" else f"{name} ({unit})" for name, unit in table)
        rows = "".join(",".join(map(str, row)) + "\n" for row in zip(*table.values(), strict=True))
        return (
            "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
            f"{self.place},120.0,{offset_h * 3600:.0f},Europe/Rome,GMT+1\n\n"
            "time,temperature_2m (°F)\n2023-04-15T12:15,70\n\n"
            f"{header}\n{rows}\ntime,temperature_2m_max (°F)\n2023-04-15,80\n"
        )

    def open_meteo_json(self, stamp="end", offset_h=1):
        table = self._open_meteo(stamp, offset_h)
        return json.dumps(
            {
                "latitude": self.site.latitude_deg,
                "longitude": self.site.longitude_deg,
                "utc_offset_seconds": round(offset_h * 3600),
                "hourly_units": dict(table.keys()),
                "hourly": {name: values for (name, _), values in table.items()},
            }
        )

    def cams(self, step_s=900, sundial=False):
        # On a sundial, noon is at 12:00.
        ahead_h = round((43200 - self.noon_s % 86400) / 60) / 60 * sundial
        rows = (
            f"{at:%FT%T}.0/{at + timedelta(seconds=step_s):%FT%T}.0;1;2;{dni * step_s / 3600:.3f}\n"
            for at, dni in self.rows("start", ahead_h, step_s)
        )
        return (
            f"# Latitude (positive North, ISO 19115): {self.site.latitude_deg}\n"
            f"# Longitude (positive East, ISO 19115): {self.site.longitude_deg}\n"
            f"# Time reference: {'True solar time (TST)' if sundial else 'Universal time (UT)'}\n"
            f"# Observation period;TOA;Clear sky BNI;BNI\n{''.join(rows)}"
        )

    def solaranywhere(self, stamp="end", offset_h=1):
        method = {"end": "End", "middle": "Middle", "start": "Beginning"}[stamp]
        rows = (f"{at:%m/%d/%Y %H:%M},{dni},21,3,950\n" for at, dni in self.rows(stamp, offset_h))
        return (
            f'0,Made,NA,{offset_h},{self.place},120,"Averaging Method: {method} of Period, x"\n'
            "ObservationTime(LST),Direct Normal Irradiance (DNI) W/m2,AmbientTemperature (deg C),"
            f"WindSpeed (m/s),Clear Sky DNI\n{''.join(rows)}"
        )

    def toa5(self, process="Tot", step_s=600):
        name, unit, scale = (
            ("DNI_Tot", "kJ/m^2", step_s / 1000) if process == "Tot" else ("DNI", "W/m^2", 1)
        )
        rows = self.rows("instant" if process == "Smp" else "end", step_s=step_s)
        return (
            f'"TOA5","Madeup"\n"TIMESTAMP","{name}","AirTC_Avg","WS_ms_S_WVT"\n'
            f'"TS","{unit}","Deg C","meters/second"\n"","{process}","Avg","WVc"\n'
        ) + "".join(f'"{at:%F %T}",{dni * scale:.2f},21,3\n' for at, dni in rows)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()
