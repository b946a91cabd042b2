"""The weather when no file is given: cloudless, warm and nearly calm."""

import numpy as np
import pandas as pd
from pvlib.location import Location

from sim.weather.conditions import AIR_TEMP_C, WIND_M_S, Conditions
from tracker.sky.site import Site

_STEP_S = 60
_STEPS_PER_BLOCK = 1440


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

    def _compute(self, block: int) -> list[float]:
        # A pvlib call takes milliseconds however few times it is given, so ask for a day at once.
        utc_s = (block * _STEPS_PER_BLOCK + np.arange(_STEPS_PER_BLOCK + 1)) * _STEP_S
        sky = self._location.get_clearsky(pd.to_datetime(utc_s, unit="s", utc=True))
        dni_w_m2: list[float] = sky["dni"].fillna(0.0).clip(lower=0.0).tolist()
        return dni_w_m2
