"""Put a file's rows in order, fill what is missing, and say what was done."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.weather import gaps
from sim.weather.conditions import AIR_TEMP_C, WIND_M_S, WeatherError
from sim.weather.formats import units
from sim.weather.options import QUANTITIES
from sim.weather.rows import Floats, Rows

ShowTime = Callable[[float], str]

# A pyrheliometer reads a little below zero at night, and so may an anemometer in a calm.
_POSSIBLE = {"dni": (-50, 1500, "W/m2"), "temp_air": (-90, 70, "C"), "wind_speed": (-1, 90, "m/s")}
_DEFAULTS = {"temp_air": AIR_TEMP_C, "wind_speed": WIND_M_S}
# Air and wind change more slowly than sunshine, and matter less.
_AIR_AND_WIND_BRIDGED_S = 6 * 3600
# Full sun is 1 in kW/m², and under 4 in MJ/m² an hour.
_DIM_W_M2 = 5
_POSSIBLE_MARKS = (999.0, 999.9, 999.99)


def in_order(clock_s: Floats, rows: Rows, show: ShowTime) -> tuple[Floats, pd.DataFrame]:
    """Sort by time and drop repeated rows. Two different rows for one time are an error."""
    if (np.diff(clock_s) > 0).all():
        return clock_s, rows.values
    table = rows.values.assign(clock_s=clock_s).drop_duplicates().sort_values("clock_s")
    clashes = table["clock_s"][table["clock_s"].duplicated()]
    if len(clashes):
        written_s = clashes.to_numpy() - rows.timing.stamp.value_at * rows.timing.step_s
        fix = "Delete one."
        # Clocks go back between 22:00 and 04:00.
        if rows.timing.fixed_offset and ((written_s / 3600 + 2) % 24 <= 6).all():
            fix += " If the clock went back from daylight saving, give --weather-time-zone NAME."
        raise WeatherError(f"it has different rows for the same time, {show(written_s[0])}. {fix}")
    return table.pop("clock_s").to_numpy(), table


def possible(values: pd.DataFrame, has_other_columns: bool) -> tuple[Floats, list[str]]:
    """Return a column for each of QUANTITIES, with NaN for a value that cannot be, and notes."""
    result = values.reindex(columns=list(QUANTITIES)).to_numpy(float, copy=True)
    notes = []
    for name, given in zip(QUANTITIES, result.T, strict=True):
        low, high, unit = _POSSIBLE[name]
        good = (given >= low) & (given <= high) & ~_is_a_mark(given)
        impossible = ~good & ~np.isnan(given)
        other_unit = f"give --weather-unit {name}=UNIT ({units.EXAMPLES[name]})."
        other_column = f" If another column has it, give --weather-column {name}=NAME."
        other_column *= has_other_columns
        # Half of all DNI is the zeros of the night, which fit any unit.
        too_bright = name == "dni" and (given > high).sum() > (good & (given > 0)).sum()
        if too_bright or impossible.sum() > good.sum():
            raise WeatherError(
                f"most of {name} is outside {low} to {high} {unit}, such as "
                f"{given[impossible][0]:g}. If it is in another unit, {other_unit}{other_column}"
            )
        given[impossible] = np.nan
        if not good.any():
            if name not in _DEFAULTS:
                raise WeatherError(f"it has no values for {name}.{other_column}")
            given[:] = _DEFAULTS[name]
            notes.append(f"No values for {name}; using {_DEFAULTS[name]:g} {unit}.{other_column}")
        elif name == "dni" and 0 < (peak := given[good].max()) < _DIM_W_M2:
            notes.append(
                f"The DNI is never above {peak:g} W/m2. If that is another unit, {other_unit}"
            )
    return result, notes


def _is_a_mark(given: Floats) -> NDArray[np.bool_]:
    """A mark that is also a possible DNI is far more common than the values around it."""
    marks = np.isin(given, _POSSIBLE_MARKS)
    around = (abs(given - 1000) < 10) & ~marks
    return marks if marks.sum() > 2 * around.sum() + 1 else np.zeros_like(marks)


def fill(clock_s: Floats, values: Floats, show: ShowTime) -> list[str]:
    """Fill every hole in `values`, and return notes. The DNI must have no long gap left."""
    notes = []
    for name, given in zip(QUANTITIES, values.T, strict=True):
        good = ~np.isnan(given)
        if not good.any():
            given[:] = _DEFAULTS[name]
            notes.append(f"No values for {name} beside the DNI; using {_DEFAULTS[name]:g}.")
        elif not good.all():
            how = "the gaps are filled from the rows either side"
            given[:] = np.interp(clock_s, clock_s[good], given[good])
            bridge_s = gaps.longest_bridge_s(clock_s[good], _AIR_AND_WIND_BRIDGED_S)
            if name != "dni" and (lost := gaps.unbridged(clock_s, good, bridge_s)).any():
                given[lost] = usual = np.median(given[good])
                how = f"long gaps get the file's median, {usual:.1f} {_POSSIBLE[name][2]}"
            notes.append(
                f"{name} is missing or impossible in {(~good).sum()} of {len(good)} rows, first "
                f"at {show(clock_s[~good][0])}; {how}."
            )
        if name != "temp_air":
            given.clip(min=0, out=given)
    return notes
