"""A whole weather file, cut into short steps for adding up."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.weather.gaps import Line
from sim.weather.rows import Floats

# Short enough to place sunrise and the end of a calm wait in an hourly file.
STEP_MAX_S = 300.0
ROWS_AT_ONCE = 20_000


class Steps(NamedTuple):
    """The weather in the middle of each step, and the strongest wind in it."""

    utc_s: Floats
    length_s: Floats
    dni_w_m2: Floats
    air_c: Floats
    wind_m_s: Floats
    peak_wind_m_s: Floats


class Record:
    """Straight lines between rows, as the simulator draws them, but not across a long gap."""

    def __init__(self, line: Line) -> None:
        self._utc_s, self._values, gap = line
        spacing_s = np.diff(self._utc_s)
        self._spacing_s = np.where(gap, 0.0, spacing_s)
        self.gap_s = float(spacing_s[gap].sum())
        self.covered_s = float(self._spacing_s.sum())

    def steps(self) -> Iterator[Steps]:
        """In order and in batches, so that a long file needs no more memory than it has taken."""
        for first in range(0, len(self._spacing_s), ROWS_AT_ONCE):
            parts = np.ceil(self._spacing_s[first : first + ROWS_AT_ONCE] / STEP_MAX_S).astype(int)
            if not parts.any():
                continue
            row = first + np.repeat(np.arange(len(parts)), parts)
            part = np.arange(len(row)) - np.repeat(parts.cumsum() - parts, parts)
            width = 1 / np.repeat(parts, parts)
            middle, spacing_s = (part + 0.5) * width, self._spacing_s[row]
            change = self._values[row + 1] - self._values[row]
            dni_w_m2, air_c, wind_m_s = (self._values[row] + change * middle[:, None]).T
            yield Steps(
                self._utc_s[row] + middle * spacing_s,
                width * spacing_s,
                dni_w_m2,
                air_c,
                wind_m_s,
                wind_m_s + abs(change[:, 2]) * width / 2,
            )
