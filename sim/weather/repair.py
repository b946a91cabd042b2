"""Put a file's rows in order, fill what is missing, and say what was done."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from sim.weather.clear_sky import AIR_TEMP_C, WIND_M_S
from sim.weather.conditions import WeatherError
from sim.weather.options import QUANTITIES
from sim.weather.rows import Floats

ShowTime = Callable[[float], str]

# A pyrheliometer reads a little below zero at night, and so may an anemometer in a calm.
_POSSIBLE = {"dni": (-50, 1500, "W/m2"), "temp_air": (-90, 70, "C"), "wind_speed": (-1, 90, "m/s")}
_DEFAULTS = {"temp_air": AIR_TEMP_C, "wind_speed": WIND_M_S}


def in_order(clock_s: Floats, values: pd.DataFrame, show: ShowTime) -> tuple[Floats, pd.DataFrame]:
    """Sort by time and drop repeated rows. Two different rows for one time are an error."""
    if (np.diff(clock_s) > 0).all():
        return clock_s, values
    rows = values.assign(clock_s=clock_s).drop_duplicates().sort_values("clock_s")
    clashes = rows["clock_s"][rows["clock_s"].duplicated()]
    if len(clashes):
        raise WeatherError(
            f"it has different rows for the same time, {show(clashes.iloc[0])}. Delete one; "
            "if the clock went back from daylight saving, write each time with its UTC offset."
        )
    return rows.pop("clock_s").to_numpy(), rows


def gap_notes(clock_s: Floats, step_s: float, show: ShowTime) -> list[str]:
    spacing_s = np.diff(clock_s)
    gaps = int((spacing_s > 1.5 * step_s).sum())
    if not gaps:
        return []
    longest = spacing_s.argmax()
    return [
        f"{gaps} gap(s) in rows that are usually {step_s / 60:g} min apart, bridged by straight "
        f"lines; the longest is from {show(clock_s[longest])} to {show(clock_s[longest + 1])}."
    ]


def filled(clock_s: Floats, values: pd.DataFrame, show: ShowTime) -> tuple[Floats, list[str]]:
    """Return a column for each of QUANTITIES with no holes, and notes on what was filled in."""
    result = np.empty((len(clock_s), len(QUANTITIES)))
    notes = []
    for column, name in enumerate(QUANTITIES):
        low, high, unit = _POSSIBLE[name]
        given = values[name].to_numpy() if name in values else np.full(len(clock_s), np.nan)
        good = (given >= low) & (given <= high)
        impossible = ~good & ~np.isnan(given)
        if impossible.sum() > good.sum():
            raise WeatherError(
                f"most of {name} is outside {low} to {high} {unit}, such as "
                f"{given[impossible][0]:g}. State the unit in brackets after the column's name, "
                f"or choose another column with --weather-column {name}=NAME."
            )
        if not good.any():
            fix = f"If another column has them, give --weather-column {name}=NAME."
            if name not in _DEFAULTS:
                raise WeatherError(f"it has no values for {name}. {fix}")
            result[:, column] = _DEFAULTS[name]
            notes.append(f"No values for {name}; using {_DEFAULTS[name]:g} {unit}. {fix}")
            continue
        series = np.interp(clock_s, clock_s[good], given[good])
        result[:, column] = series if name == "temp_air" else series.clip(min=0)
        if not good.all():
            notes.append(
                f"{name} is missing or impossible in {(~good).sum()} of {len(good)} rows, first "
                f"at {show(clock_s[~good][0])}; the gaps are filled from the rows either side."
            )
    return result, notes
