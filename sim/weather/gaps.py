"""Where a file has no DNI, whether its rows are absent, empty or marked."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sim.weather.rows import DAY_S, Flags, Floats, usual_step_s

ALWAYS_BRIDGED_S = 3600


class Line(NamedTuple):
    """Points to draw straight lines through. `gap` marks each stretch that has no weather."""

    utc_s: Floats
    values: Floats
    gap: Flags


def longest_bridge_s(known_s: Floats, at_least_s: float = ALWAYS_BRIDGED_S) -> float:
    """Return how far apart two known values may be, with a straight line still between them."""
    step_s = usual_step_s(known_s) if len(known_s) > 1 else 0
    return float(np.clip(1.5 * step_s, at_least_s, DAY_S))


def unbridged(clock_s: Floats, known: Flags, bridge_s: float) -> Flags:
    """Return the rows that are in a long gap, or too far before or after all known ones."""
    before_s = np.maximum.accumulate(np.where(known, clock_s, -np.inf))
    after_s = np.minimum.accumulate(np.where(known, clock_s, np.inf)[::-1])[::-1]
    lost = after_s - before_s > bridge_s
    for end, nearest_s in ((0, after_s), (-1, before_s)):
        if abs(nearest_s[end] - clock_s[end]) < ALWAYS_BRIDGED_S:
            lost[nearest_s == nearest_s[end]] = False
    return lost


def line(utc_s: Floats, values: Floats, bridge_s: float, reach_s: float) -> Line:
    """Draw no sunshine across long gaps. A mean still holds for `reach_s` into one."""
    last = np.flatnonzero(np.diff(utc_s) > max(bridge_s, 2 * reach_s))
    # Four more points for each gap: the sunshine holds, drops to nothing, and comes back.
    rows = np.stack([last, last, last + 1, last + 1], axis=1)
    edges_s = utc_s[rows] + np.array([1, 1, -1, -1]) * reach_s
    edges = values[rows]
    edges[:, 1:3, 0] = 0
    places = np.repeat(last + 1, 4)
    gap = np.zeros(len(utc_s) + len(places) - 1, bool)
    gap[last + 4 * np.arange(len(last)) + 2] = True
    values = np.insert(values, places, edges.reshape(-1, values.shape[1]), axis=0)
    return Line(np.insert(utc_s, places, edges_s.ravel()), values, gap)


def notes(
    known_s: Floats, step_s: float, bridge_s: float, show: Callable[[float], str]
) -> list[str]:
    spacing_s = np.diff(known_s)
    long = spacing_s > bridge_s
    kinds = {
        "long gap(s), left out as if there were no sun": long,
        "short gap(s), bridged by straight lines": ~long & (spacing_s > 1.5 * step_s),
    }
    found = []
    for kind, gaps in kinds.items():
        if gaps.any():
            longest = (spacing_s * gaps).argmax()
            found.append(
                f"{gaps.sum()} {kind}, in rows that are usually {step_s / 60:g} min apart; the "
                f"longest is from {show(known_s[longest])} to {show(known_s[longest + 1])}."
            )
    return found
