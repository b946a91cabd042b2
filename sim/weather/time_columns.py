"""Which columns hold the time, and the clock reading that they add up to."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sim.weather import columns, times
from sim.weather.conditions import WeatherError
from sim.weather.layout import Layout
from sim.weather.numbers import to_numbers
from sim.weather.options import CLOCK_PARTS, DATE_PARTS, FIRST_YEAR, LAST_YEAR, ReadOptions
from sim.weather.rows import DAY_S, Floats

# For a file that has no year: the first unless it has a leap day.
_YEAR, _LEAP_YEAR = 2001, 2000
_ONLY_CLOCK = re.compile(r"\d\d?:\d\d.*|\d{1,4}([.,]\d+)?")
_AFTER_MIDNIGHT = re.compile(r"[1-9]0?:\d\d|\d:(?!00)\d\d|^\d{9}|^\d{5}[.,]")


def find(layout: Layout, named: Mapping[str, str]) -> dict[str, int]:
    """Return the fewest columns that give a date and a time of day, the date's first."""

    def columns_of(*fields: str) -> dict[str, int]:
        return columns.find_all(layout.header, fields, named)

    def samples(column: int) -> list[str]:
        cells = (
            layout.table.cell(row, column) for row in range(layout.below, len(layout.table.head))
        )
        return [cell for cell in cells if re.search(r"\d", cell)]

    day = {} if _any_of(DATE_PARTS, named) else columns_of("date")
    clock = {} if _any_of(CLOCK_PARTS, named) else columns_of("time")
    # pandas leaves its index unnamed, whether that holds the times or only counts the rows.
    if not (day or clock or layout.header[0]) and any(map(_AFTER_MIDNIGHT.search, samples(0))):
        return {"time": 0}
    if clock and not any(map(_ONLY_CLOCK.fullmatch, samples(clock["time"])[:1])):
        return clock
    if day and not clock and any(map(_AFTER_MIDNIGHT.search, samples(day["date"]))):
        return {"time": day["date"]}
    day = day or columns_of(*DATE_PARTS)
    clock = clock or columns_of(*CLOCK_PARTS)
    if not (day or clock):
        raise columns.not_found(layout.header, "time", named)
    if not ("date" in day or "doy" in day or {"month", "day"} <= day.keys()):
        lacking = "month" if "day" in day else "day" if "month" in day else "date"
        raise WeatherError(
            f"its times lack the {lacking} column. Add it, or if it has another name, give "
            f"--weather-column {lacking}=NAME (doy=NAME for a day of the year)."
        )
    if not _any_of(("time", "hour"), clock):
        if "date" in day and ":" in "".join(samples(day["date"])):
            return {"time": day["date"]}
        raise WeatherError(
            "it has dates but no time of day, and daily values are not enough. Get hourly ones, "
            "or if a column holds the hour, give --weather-column hour=NAME."
        )
    return day | clock


def read(
    cells: pd.DataFrame, names: str, layout: Layout, options: ReadOptions
) -> tuple[Floats, Floats]:
    """As `times.read`, from the columns that `find` chose. `names` is what they are called."""
    first = cells.columns[0]
    if first in DATE_PARTS:
        midnight_s = _midnight_s(cells, options.year or layout.year)
    else:
        order = options.date_order or times.date_order(cells[first], names)
        clock_s, offset_s = times.read(cells[first], order)
        if first == "time":
            return clock_s, offset_s
        midnight_s = clock_s // DAY_S * DAY_S
    clock = cells["time" if "time" in cells else "hour"]
    if ":" in clock.iloc[0]:
        into_day_s, offset_s = times.read(clock, None, prefix="1970-01-01T")
        return midnight_s + into_day_s, offset_s
    return midnight_s + _into_day_s(cells, layout.hhmm), np.full(len(cells), np.nan)


def lacks_year(fields: Iterable[str], layout: Layout, options: ReadOptions) -> bool:
    return next(iter(fields)) in ("day", "doy") and not (options.year or layout.year)


def _any_of(wanted: Iterable[str], fields: Iterable[str]) -> bool:
    return not set(wanted).isdisjoint(fields)


def _midnight_s(cells: pd.DataFrame, given_year: int | None) -> Floats:
    by_month = "month" in cells and "day" in cells
    parts = cells.filter(["year", "month", "day"] if by_month else ["year", "doy"])
    if by_month and parts["month"].iloc[0].isalpha():
        numbers = {name: str(number) for number, name in enumerate(times.MONTHS, 1)}
        parts = parts.assign(month=parts["month"].str[:3].str.lower().map(numbers).fillna(""))
    parts = to_numbers(parts)
    _check(cells, ((parts % 1 == 0) & (parts >= 0) & (parts <= LAST_YEAR)).all(axis=1))
    month, day = (parts["month"], parts["day"]) if by_month else (1, parts["doy"])
    if "year" not in parts:
        leap = ((day == 366) | ((month == 2) & (day == 29))).any()
        parts["year"] = given_year or (_LEAP_YEAR if leap else _YEAR)
    year = parts["year"] + np.select([parts["year"] < 50, parts["year"] < 100], [2000, 1900])
    start = ((year - 1970) * 12 + month - 1).to_numpy(int).astype("datetime64[M]")
    date = start.astype("datetime64[D]") + (day.to_numpy(int) - 1)
    end = start + (1 if by_month else 12)
    _check(cells, (year >= FIRST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1) & (date < end))
    return np.asarray(date.astype(int) * float(DAY_S))


def _into_day_s(cells: pd.DataFrame, hhmm: bool) -> Floats:
    parts = to_numbers(cells.filter(["time", *CLOCK_PARTS]))
    hour, minute, second = parts.iloc[:, 0], parts.get("minute", 0), parts.get("second", 0)
    if hhmm or (hour.median() > 24 and "minute" not in parts):
        hour, minute = divmod(hour, 100)
    elif "time" in parts and hour.max() <= 1 and (hour % 1).any():
        hour = hour * 24  # a spreadsheet's fraction of a day
    _check(cells, hour.between(0, 24) & (minute >= 0) & (minute <= 60) & (abs(second - 30) <= 30))
    return np.asarray((hour * 3600 + minute * 60 + second).round())


def _check(cells: pd.DataFrame, sound: pd.Series) -> None:
    if not sound.all():
        line = sound.idxmin()
        found = ", ".join(f"{field} {text[:20]!r}" for field, text in cells.loc[line].items())
        raise WeatherError(
            f"line {line} has an incomplete time, or one that does not exist: {found}. "
            "Correct or delete it."
        )
