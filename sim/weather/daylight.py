"""Sunshine at night: the sign of a wrong site or time zone, or of a sensor that sticks."""

import numpy as np
from numpy.typing import NDArray

from sim.weather.rows import Floats
from sim.weather.solar import elevation_deg
from tracker.sky.site import Site

Indices = NDArray[np.intp]

_BRIGHT_W_M2 = 120  # the WMO's threshold for sunshine
_OFFSET_W_M2 = 20  # more than a sensor's error in the dark
_DARK_DEG = -3  # allows for refraction and a mountain's low horizon
_SET_DEG = -1
_SPIKE_SHARE = 0.005  # a few stray readings in a long record are not a wrong site


def sunshine_at_night(utc_s: Floats, dni_w_m2: Floats, slack_s: float, site: Site) -> int | None:
    """Return the brightest row for which the sun is down from `slack_s` before it to as long after.

    Return None if there are too few such rows to matter.
    """
    bright = np.flatnonzero(dni_w_m2 > _BRIGHT_W_M2)
    rows = _below(_DARK_DEG, bright, utc_s, slack_s, site)
    if len(rows) <= _SPIKE_SHARE * len(bright):
        return None
    return int(rows[dni_w_m2[rows].argmax()])


def stuck_at_night(utc_s: Floats, dni_w_m2: Floats, slack_s: float, site: Site) -> Indices:
    """Return the rows that repeat a reading while the sun is down."""
    same = np.diff(dni_w_m2) == 0
    repeats = np.append(same, False) | np.append(False, same)
    # Made-up weather is often one value all day. At night, that still means a wrong site.
    if (~repeats & (dni_w_m2 > _BRIGHT_W_M2)).sum() < 3:
        return np.array([], np.intp)
    return _below(
        _SET_DEG, np.flatnonzero(repeats & (dni_w_m2 > _OFFSET_W_M2)), utc_s, slack_s, site
    )


def _below(limit_deg: float, rows: Indices, utc_s: Floats, slack_s: float, site: Site) -> Indices:
    for shift_s in (0, -slack_s, slack_s):
        rows = rows[elevation_deg(utc_s[rows] + shift_s, site) < limit_deg]
    return rows
