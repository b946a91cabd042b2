"""What a user can say about a weather file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sim.weather.conditions import WeatherError

QUANTITIES = ("dni", "temp_air", "wind_speed")
FIELDS = ("time", "date", *QUANTITIES)

DateOrder = Literal["day-first", "month-first"]


@dataclass(frozen=True)
class ReadOptions:
    """`columns` maps one of FIELDS to its name in the file. The offset is positive east."""

    columns: Mapping[str, str] = field(default_factory=dict)
    utc_offset_h: float | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name in self.columns:
            if name not in FIELDS:
                raise WeatherError(
                    f"--weather-column knows no field {name!r}; use one of {', '.join(FIELDS)}."
                )
        if self.utc_offset_h is not None and not -12 <= self.utc_offset_h <= 14:
            raise WeatherError(
                f"--weather-utc-offset is {self.utc_offset_h:g}; give hours from -12 to 14."
            )
        if self.date_order not in (None, "day-first", "month-first"):
            raise WeatherError(
                f"--weather-dates is {self.date_order!r}; give day-first or month-first."
            )
