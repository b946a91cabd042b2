"""The weather when no file is given: cloudless, warm and nearly calm."""

import numpy as np
import pandas as pd
from pvlib.location import Location

from sim.weather.conditions import AIR_TEMP_C, WIND_M_S, Conditions
from sim.weather.gaps import Line
from sim.weather.record import Record
from sim.weather.rows import Floats
from tracker.sky.site import Site

_STEP_S = 60
_STEPS_PER_BLOCK = 1440
# Any year that is not a leap year will do. This is the start of 2027.
_YEAR_START_S, _YEAR_STEP_S = 1_798_761_600, 900


class ClearSky:
    """pvlib's Ineichen clear-sky DNI, with the turbidity usual for the site and season."""

    def __init__(self, site: Site) -> None:
        self._location = Location(site.latitude_deg, site.longitude_deg, "UTC", site.altitude_m)
        self._block: int | None = None
        self._dni_w_m2: list[float] = []

    def at(self, utc_s: float) -> Conditions:
        """Return the weather at any Unix time, interpolated between whole minutes."""
        step, into_step_s = divmod(float(utc_s), _STEP_S)
        block, row = divmod(int(step), _STEPS_PER_BLOCK)
        if block != self._block:
            self._dni_w_m2 = self._compute(block)
            self._block = block
        before, after = self._dni_w_m2[row], self._dni_w_m2[row + 1]
        return Conditions(before + (after - before) * into_step_s / _STEP_S, AIR_TEMP_C, WIND_M_S)

    def year(self) -> Record:
        """One year, from midnight to midnight by the sun."""
        start_s = _YEAR_START_S - round(self._location.longitude * 240)
        utc_s = start_s + np.arange(365 * 86_400 / _YEAR_STEP_S + 1) * _YEAR_STEP_S
        values = [(dni_w_m2, AIR_TEMP_C, WIND_M_S) for dni_w_m2 in self._dni_at(utc_s)]
        return Record(Line(utc_s, np.array(values), np.zeros(len(utc_s) - 1, bool)))

    def _compute(self, block: int) -> list[float]:
        # A pvlib call takes milliseconds however few times it is given, so ask for a day at once.
        return self._dni_at(
            (block * _STEPS_PER_BLOCK + np.arange(_STEPS_PER_BLOCK + 1.0)) * _STEP_S
        )

    def _dni_at(self, utc_s: Floats) -> list[float]:
        sky = self._location.get_clearsky(pd.to_datetime(utc_s, unit="s", utc=True))
        dni_w_m2: list[float] = sky["dni"].fillna(0.0).clip(lower=0.0).tolist()
        return dni_w_m2
