"""Lay a typical year over any calendar year. Times are seconds on the file's own clock."""

import calendar
import time

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.weather.rows import DAY_S, Floats

# A typical year is kept in a leap year, so that a file with a 29 February loses nothing.
_YEAR = 2000
_LEAP_DAY = 59


def fold(clock_s: Floats) -> Floats | None:
    """Move all rows into one year. Return None unless they run once from January to December."""
    dates = pd.to_datetime(clock_s, unit="s")
    day = (clock_s // DAY_S - _new_year_days(dates.year.to_numpy())).astype(int)
    day += ~dates.is_leap_year & (day >= _LEAP_DAY)
    # In a leap year, the hour that ends at 00:00 on 1 March may be the last of 28 February.
    if (day == _LEAP_DAY).sum() == 1 < (day == _LEAP_DAY - 1).sum():
        day[day == _LEAP_DAY] -= 1
    into_year_s = day * DAY_S + clock_s % DAY_S
    if day[0] != 0 or day[-1] != 365 or (np.diff(into_year_s) <= 0).any():
        return None
    return np.asarray(_new_year_s(_YEAR) + into_year_s)


def once(folded_s: Floats) -> Floats:
    """Return each row's time in one calendar year, a leap year only if the rows fill one."""
    has_leap_day = ((folded_s - _new_year_s(_YEAR)) // DAY_S == _LEAP_DAY).any()
    return folded_s if has_leap_day else in_year(folded_s, _YEAR + 1)[0]


def spread(folded_s: Floats, from_s: float, to_s: float) -> tuple[Floats, NDArray[np.intp]]:
    """Return times that reach past both ends of a span, and the row that belongs to each."""
    first_year, last_year = (time.gmtime(s).tm_year for s in (from_s, to_s))
    years = [in_year(folded_s, year) for year in range(first_year - 1, last_year + 2)]
    return np.concatenate([s for s, _ in years]), np.concatenate([rows for _, rows in years])


def in_year(folded_s: Floats, year: int) -> tuple[Floats, NDArray[np.intp]]:
    """Return one year's times and rows. 28 February stands in for a missing 29th."""
    into_year_s = folded_s - _new_year_s(_YEAR)
    day = into_year_s // DAY_S
    before, leap, after = map(np.flatnonzero, (day < _LEAP_DAY, day == _LEAP_DAY, day > _LEAP_DAY))
    if not calendar.isleap(year):
        parts = [(before, 0), (after, -DAY_S)]
    elif len(leap):
        parts = [(before, 0), (leap, 0), (after, 0)]
    else:
        parts = [(before, 0), (np.flatnonzero(day == _LEAP_DAY - 1), DAY_S), (after, 0)]
    clock_s = np.concatenate([into_year_s[rows] + shift_s for rows, shift_s in parts])
    return clock_s + _new_year_s(year), np.concatenate([rows for rows, _ in parts])


def _new_year_s(year: int) -> int:
    return calendar.timegm((year, 1, 1, 0, 0, 0))


def _new_year_days(years: NDArray[np.int32]) -> NDArray[np.int64]:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)
