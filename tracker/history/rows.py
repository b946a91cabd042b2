"""A row of readings, the rates at which rows are kept, and how several become one."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

# utc_ms, run, state, trips, and then the series. `run` is the time at which an unbroken stretch
# of the clock began, so rows from before and after a backward step never replace each other.
Row = tuple[Any, ...]

DIGITS = 4


def _mean(values: Sequence[float]) -> float:
    return round(sum(values) / len(values), DIGITS)


# What an interlock watches keeps its worst value, so that thinning hides no excursion.
SERIES: dict[str, Callable[[Sequence[float]], float]] = {
    "cell_estimate_c": max,
    "coolant_temp_c": max,
    "flow_l_min": min,
    "resistivity_mohm_cm": min,
    "dni_w_m2": _mean,
    "wind_m_s": max,
    "electric_w": _mean,
    "heat_w": _mean,
    "pointing_error_deg": max,
    "azimuth_deg": _mean,
    "elevation_deg": _mean,
}
COLUMNS = ("utc_ms", "run", "state", "trips", *SERIES)
FIRST_SERIES = len(COLUMNS) - len(SERIES)


class Tier(NamedTuple):
    """It keeps a number of rows, not an age: a wrong clock must not erase the past."""

    table: str
    step_ms: int
    rows_max: int


DAY_S = 86_400
AROUND_TRIPS = Tier("around_trips", 100, 100 * 1200)
SECONDS = Tier("every_1_s", 1000, 2 * DAY_S)
# Each step divides the next.
TIERS = (
    AROUND_TRIPS,
    SECONDS,
    Tier("every_10_s", 10_000, 14 * DAY_S // 10),
    Tier("every_1_min", 60_000, 400 * 24 * 60),
    Tier("every_10_min", 600_000, 3 * 366 * 24 * 6),
    Tier("every_2_h", 7_200_000, 20 * 366 * 12),
)


def fold(rows: Sequence[Row]) -> Row:
    """One row for all: the first one's time, the last one's state, and every trip."""
    if len(rows) == 1:
        return rows[0]
    times_ms, runs, states, trips, *series = zip(*rows, strict=True)
    names = dict.fromkeys(name for text in dict.fromkeys(trips) if text for name in text.split(";"))
    values = (
        combine(known) if (known := [value for value in column if value is not None]) else None
        for combine, column in zip(SERIES.values(), series, strict=True)
    )
    return (times_ms[0], runs[0], states[-1], ";".join(names), *values)


def fold_every(step_ms: int, rows: Iterable[Row]) -> list[Row]:
    """The rows must be in the order of their times."""
    groups = itertools.groupby(rows, lambda row: row[0] // step_ms)
    return [fold(list(group)) for _, group in groups]
