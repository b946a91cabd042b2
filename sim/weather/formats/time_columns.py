"""Which columns hold the time, and the clock reading that they add up to."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, times
from sim.weather.formats.layout import Layout
from sim.weather.formats.numbers import to_numbers
from sim.weather.options import CLOCK_PARTS, DATE_PARTS, FIRST_YEAR, LAST_YEAR, ReadOptions
from sim.weather.rows import DAY_S, Floats

# For a file that has no year: the first unless it has a leap day.
_YEAR, _LEAP_YEAR = 2001, 2000
_SAMPLE_ROWS = 10
_LEAP_DAY = r"29\W(?:0?2\b|feb)|(?:0?2|feb\w*)\W29"
_ONLY_CLOCK = re.compile(r"\d\d?:\d\d.*|\d{1,4}([.,]\d+)?|\d{6}")
_RANGE = r"(\d\d?):(\d\d) ?[-\N{EN DASH}] ?(\d\d?):(\d\d)$"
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
    year, dates = options.year or layout.year, cells[first]
    if first in DATE_PARTS:
        midnight_s = _midnight_s(cells, year)
    else:
        if times.lacks_year(dates):
            leap = dates.str.match(_LEAP_DAY, case=False).any()
            dates = times.with_year(dates, year or (_LEAP_YEAR if leap else _YEAR))
        order = options.date_order or times.date_order(dates, names)
        clock_s, offset_s = times.read(dates, order)
        if first == "time":
            return clock_s, offset_s
        midnight_s = clock_s // DAY_S * DAY_S
    clock = cells["time" if "time" in cells else "hour"]
    if ":" in clock.iloc[0]:
        into_day_s, offset_s = times.read(clock, None, prefix="1970-01-01T")
        return midnight_s + into_day_s, offset_s
    return midnight_s + _into_day_s(cells, layout.hhmm), np.full(len(cells), np.nan)


def lacks_year(cells: pd.DataFrame, layout: Layout, options: ReadOptions) -> bool:
    lacks = cells.columns[0] in ("day", "doy") or times.lacks_year(cells.iloc[:, 0])
    return lacks and not (options.year or layout.year)


def starts_of_ranges(cells: pd.DataFrame) -> pd.DataFrame | None:
    """Cut "10:00-11:00" to its start. Unlike a UTC offset, the end moves along with the start."""
    last = cells.iloc[:, -1]
    ends = last.iloc[:_SAMPLE_ROWS].str.extract(_RANGE).astype(float).drop_duplicates()
    lengths_min = (ends @ [-60, -1, 60, 1]) % 1440
    if len(ends) < 3 or lengths_min.isna().any() or lengths_min.nunique() > 1:
        return None
    return cells.assign(**{str(last.name): last.str.replace(_RANGE, r"\1:\2", regex=True)})


def counts_hours_from_one(cells: pd.DataFrame) -> bool:
    """Hours from 1 to 24 name the hour that has ended."""
    if "hour" not in cells or ":" in cells["hour"].iloc[0]:
        return False
    parts = to_numbers(cells.filter(CLOCK_PARTS))
    on_the_hour = "minute" not in parts or parts["minute"].isin([0, 60]).all()
    return bool(on_the_hour and parts["hour"].min() > 0 and parts["hour"].max() == 24)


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
    hundredths = (hour % 1 * 100).round(6)
    if "minute" in parts:
        if (parts["minute"] == 60).all():  # as EPW writes the end of an hour
            minute = 0
    elif not hhmm and hour.median() > 2400:
        hour, minute, second = hour // 10_000, hour // 100 % 100, hour % 100
    elif hhmm or hour.median() > 24:
        hour, minute = divmod(hour, 100)
    elif "time" in parts and hour.max() <= 1 and hundredths.any():
        hour = hour * 24  # a spreadsheet's fraction of a day
    elif _are_minutes(set(hundredths)) and hour.max() - hour.min() > 2:
        hour, minute = hour // 1, hundredths
    _check(cells, hour.between(0, 24) & (minute >= 0) & (minute <= 60) & (abs(second - 30) <= 30))
    return np.asarray((hour * 3600 + minute * 60 + second).round())


def _are_minutes(hundredths: set[float]) -> bool:
    """As in 14.45 for a quarter to three. Decimal hours would also reach .75."""
    return len(hundredths) > 1 and hundredths != {0, 50} and hundredths <= set(range(60))


def _check(cells: pd.DataFrame, sound: pd.Series) -> None:
    if not sound.all():
        line = sound.idxmin()
        found = ", ".join(f"{field} {text[:20]!r}" for field, text in cells.loc[line].items())
        raise WeatherError(
            f"line {line} has an incomplete time, or one that does not exist: {found}. "
            "Correct or delete it."
        )
