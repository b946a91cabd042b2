"""One account of time for every format: an option first, then the file, then the source's habit."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.formats import time_columns, times, zones
from sim.weather.formats.layout import Layout
from sim.weather.options import ReadOptions
from sim.weather.rows import DAY_S, Floats, Stamp, Timing, usual_step_s

_GIVE_ZONE = (
    "Give --weather-utc-offset HOURS, such as -7 for UTC-7, or if the clock follows daylight "
    "saving, --weather-time-zone NAME, such as Europe/Madrid."
)


def read(
    cells: pd.DataFrame, labels: Mapping[str, list[str]], layout: Layout, options: ReadOptions
) -> tuple[Floats, Timing, list[str]]:
    """Return the times on a clock that never jumps, how they were understood, and notes.

    `cells` are the time's columns. `labels` has what is written above those, and above the DNI.
    """
    names = " ".join(label for field in cells for label in labels[field])
    if (starts := time_columns.starts_of_ranges(cells)) is not None:
        cells, layout = starts, replace(layout, stamp=Stamp.START)
    clock_s, offset_s = time_columns.read(cells, names, layout, options)
    if (parts := layout.rows_per_hour) > 1:
        part = pd.Series(clock_s).groupby(clock_s).cumcount().to_numpy() % parts
        clock_s = clock_s - 3600 + (part + 1) * 3600 / parts

    given = zones.from_options(options.utc_offset_h, options.time_zone)
    stated = zones.mentioned_in(names) or layout.zone
    zone, notes = given or stated, []
    bare = np.isnan(offset_s)
    if bare.any():
        offset_s[bare] = _offsets_s(zone, clock_s[bare], cells[bare])
        if given and stated and given != stated:
            notes.append(f"The file's times are in {stated.name}, but read as {given.name}.")
    elif given and given.offset_s:
        notes.append(f"Each time has its own UTC offset, so {given.name} is not used.")
    if time_columns.lacks_year(cells, layout, options):
        if zone and zone.rules:
            raise WeatherError("it has no year, which daylight saving needs. Give --weather-year.")
        notes.append("It has no year. To place it in a year of your choice, give --weather-year.")

    utc_s = clock_s - offset_s - layout.ahead_s
    step_s = _interval_s(cells) or usual_step_s(utc_s)
    stamp = _stamp(cells, clock_s, names, labels["dni"], layout, options)
    if stamp.word != "instant" and step_s >= DAY_S:
        raise WeatherError("its rows are means of a day or more. Get hourly values, or finer ones.")
    if zone and bare.any():
        shown_s = round(offset_s[bare].min() / 60) * 60
        how = Timing(stamp, step_s, zone.name, shown_s, zone.is_fixed, layout.late_s)
    else:
        how = Timing(stamp, step_s, None, given.offset_s if given else 0, False, layout.late_s)
    return utc_s + how.utc_offset_s, how, notes


def _offsets_s(zone: zones.Zone | None, clock_s: Floats, cells: pd.DataFrame) -> Floats:
    def example(row: int) -> str:
        return f"the time {' '.join(cells.iloc[row])[:50]!r} on line {cells.index[row]}"

    if not zone:
        raise WeatherError(f"{example(0)} has no UTC offset. {_GIVE_ZONE}")
    if not -12 * 3600 <= zone.offset_s <= 14 * 3600:
        raise WeatherError(
            f"it has the time zone {zone.offset_s / 3600:g}, which is not from -12 to 14 hours. "
            "Give --weather-utc-offset HOURS."
        )
    offsets_s = zone.offsets_s(clock_s)
    if np.isnan(offsets_s).any():
        raise WeatherError(
            f"{example(int(np.isnan(offsets_s).argmax()))} does not exist in {zone.name}, so its "
            "clock does not follow daylight saving. Give --weather-utc-offset HOURS instead."
        )
    return offsets_s


def _interval_s(cells: pd.DataFrame) -> float | None:
    """Return the length of the rows, if their times are written as start/end."""
    if not (found := times.INTERVAL.fullmatch(cells.iloc[0, 0])):
        return None
    (start_s, end_s), _ = times.read(pd.Series(found.groups(), [cells.index[0]] * 2), None)
    return float(end_s - start_s) if end_s > start_s else None


def _stamp(
    cells: pd.DataFrame,
    clock_s: Floats,
    names: str,
    dni_labels: list[str],
    layout: Layout,
    options: ReadOptions,
) -> Stamp:
    if options.stamp:
        return Stamp[options.stamp.upper()]
    # As Open-Meteo and Campbell's loggers mark a column that is not a mean.
    if re.search(r"instant|\bsmp\b", " ".join(dni_labels), re.IGNORECASE):
        return Stamp.INSTANT
    if not layout.fixed_columns and time_columns.counts_hours_from_one(cells):
        return Stamp.END
    if layout.stamp is Stamp.INSTANT_AT_START and (clock_s % 3600).all():
        return Stamp.INSTANT_IN_MIDDLE
    if layout.stamp:
        return layout.stamp
    words = set(re.split(r"[\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", names).lower()))
    if words & {"start", "beginning"} or _interval_s(cells):
        return Stamp.START
    return Stamp.END if words & {"end", "ending"} else Stamp.INSTANT
