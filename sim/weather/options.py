"""What a user can say about a weather file that the file does not say itself."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from sim.weather.conditions import WeatherError

QUANTITIES = ("dni", "temp_air", "wind_speed")
DATE_PARTS = ("year", "day", "doy", "month")
CLOCK_PARTS = ("hour", "minute", "second")
FIELDS = ("time", "date", *DATE_PARTS, *CLOCK_PARTS, *QUANTITIES)
STAMPS = ("instant", "start", "middle", "end")
FIRST_YEAR, LAST_YEAR = 1800, 2200

DateOrder = Literal["day-first", "month-first"]


@dataclass(frozen=True)
class ReadOptions:
    """`columns` maps one of FIELDS to its name in the file. The offset is positive east."""

    columns: Mapping[str, str] = field(default_factory=dict)
    utc_offset_h: float | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    time_zone: str | None = None
    stamp: str | None = None
    year: int | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None

    def __post_init__(self) -> None:
        _check_fields("--weather-column", self.columns, FIELDS)
        _check_fields("--weather-unit", self.units, QUANTITIES)
        if self.utc_offset_h is not None and not -12 <= self.utc_offset_h <= 14:
            raise WeatherError(
                f"--weather-utc-offset is {self.utc_offset_h:g}; give hours from -12 to 14."
            )
        if self.utc_offset_h is not None and self.time_zone is not None:
            raise WeatherError("Give --weather-utc-offset or --weather-time-zone, not both.")
        if self.date_order not in (None, "day-first", "month-first"):
            raise WeatherError(
                f"--weather-dates is {self.date_order!r}; give day-first or month-first."
            )
        if self.stamp not in (None, *STAMPS):
            raise WeatherError(
                f"--weather-stamp is {self.stamp!r}; give one of {', '.join(STAMPS)}."
            )
        if self.year is not None and not FIRST_YEAR <= self.year <= LAST_YEAR:
            raise WeatherError(f"--weather-year is {self.year}; give {FIRST_YEAR} to {LAST_YEAR}.")


def _check_fields(option: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise WeatherError(f"{option} knows no field {name!r}; use one of {', '.join(known)}.")
