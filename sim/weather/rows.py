"""What every format is read into."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from enum import Enum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.weather.conditions import WeatherError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

DAY_S = 86400


class Stamp(Enum):
    """What a row's time means: where its value belongs, and where its cover begins and ends.

    All three are in row spacings after the stamp. `word` is as --weather-stamp takes it.
    """

    INSTANT = ("instant", 0.0, 0.0, 0.0)
    # A satellite's snapshots each stand for an interval, so that 8760 of them are a whole year.
    INSTANT_AT_START = ("instant", 0.0, 0.0, 1.0)
    INSTANT_IN_MIDDLE = ("instant", 0.0, -0.5, 0.5)
    START = ("start", 0.5, 0.0, 1.0)
    MIDDLE = ("middle", 0.0, -0.5, 0.5)
    END = ("end", -0.5, -1.0, 0.0)
    # A station's daily file runs from 00:00 to 23:59, and should serve for a whole day.
    END_FROM_MIDNIGHT = ("end", -0.5, -1.0, 1.0)

    def __init__(self, word: str, value_at: float, cover_from: float, cover_to: float) -> None:
        self.word = word
        self.value_at = value_at
        self.before = value_at - cover_from
        self.after = cover_to - value_at


@dataclass(frozen=True)
class Timing:
    """How a file's times were understood.

    `zone` is None if each time has its own offset. `late_s` is how long after its time a value
    was taken.
    """

    stamp: Stamp
    step_s: float
    zone: str | None
    utc_offset_s: float
    fixed_offset: bool
    late_s: float

    def __str__(self) -> str:
        step = f"{self.step_s / 60:g} min"
        meaning = {
            "instant": "the value at its time",
            "start": f"the mean of the {step} from its time on",
            "middle": f"the mean of the {step} around its time",
            "end": f"the mean of the {step} up to its time",
        }[self.stamp.word]
        if self.late_s:
            meaning += f" {'plus' if self.late_s > 0 else 'minus'} {abs(self.late_s) / 60:.0f} min"
        zone = f"are in {self.zone}" if self.zone else "have their own UTC offsets"
        return f"Each row is {meaning}, and the times {zone}"


@dataclass(frozen=True)
class Rows:
    """A file's rows in its own order.

    `clock_s` is in seconds since 1970, on a clock at the timing's offset. `values` has a column for
    each quantity that the file gives, in W/m², °C and m/s, with NaN where one is missing.
    """

    clock_s: Floats
    timing: Timing
    values: pd.DataFrame
    may_be_typical: bool
    has_other_columns: bool
    notes: list[str]


def usual_step_s(clock_s: Floats) -> float:
    spacing_s = np.sort(np.diff(np.unique(clock_s)))
    if not len(spacing_s):
        raise WeatherError("it has fewer than two rows with different times. Export a longer span.")
    return float(spacing_s[(len(spacing_s) - 1) // 2])


def show_time(utc_s: float, utc_offset_s: float) -> str:
    """Spell a time as --start takes it."""
    zone = timezone(timedelta(seconds=utc_offset_s))
    return datetime.fromtimestamp(round(utc_s), UTC).astimezone(zone).isoformat()
