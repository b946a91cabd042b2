"""What the simulator asks of any source of weather."""

from typing import NamedTuple, Protocol

# Where no file gives them.
AIR_TEMP_C = 30.0
WIND_M_S = 2.0


class Conditions(NamedTuple):
    """The weather at one instant."""

    dni_w_m2: float
    air_temp_c: float
    wind_m_s: float


class Weather(Protocol):
    def at(self, utc_s: float) -> Conditions:
        """Return the weather at a Unix time. Cheap enough to call every simulated second."""
        ...


class WeatherError(ValueError):
    """A weather file cannot be used. The message is one line: the file, the cause, the fix."""
