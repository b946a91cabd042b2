"""Weather between the rows of a file."""

from bisect import bisect_right

from sim.weather.conditions import Conditions
from sim.weather.rows import Floats


class Series:
    """Straight lines between rows; the first and last hold beyond the ends."""

    def __init__(self, utc_s: Floats, values: Floats) -> None:
        # Lists, because taking one number from a numpy array costs more than all the rest.
        self._utc_s: list[float] = utc_s.tolist()
        self._columns: list[list[float]] = values.T.tolist()

    def at(self, utc_s: float) -> Conditions:
        times_s = self._utc_s
        dni, temp, wind = self._columns
        after = bisect_right(times_s, utc_s)
        if after == 0:
            return Conditions(dni[0], temp[0], wind[0])
        if after == len(times_s):
            return Conditions(dni[-1], temp[-1], wind[-1])
        before = after - 1
        share = (utc_s - times_s[before]) / (times_s[after] - times_s[before])
        return Conditions(
            dni[before] + (dni[after] - dni[before]) * share,
            temp[before] + (temp[after] - temp[before]) * share,
            wind[before] + (wind[after] - wind[before]) * share,
        )
