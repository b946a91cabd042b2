"""The steady state over a range of flow or DNI."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sim.plants.steady import Steady

# Fine enough to find the best flow to 1 %. A table shows every twentieth.
POINTS = 201
TABLE_EVERY = 20


class Point(NamedTuple):
    at: float
    state: Steady


def sweep(solve: Callable[[float], Steady], low: float, high: float, by_ratio: bool) -> list[Point]:
    values = np.geomspace(low, high, POINTS) if by_ratio else np.linspace(low, high, POINTS)
    return [Point(at, solve(at)) for at in values.tolist()]


def best_net(points: list[Point], trip_c: float) -> Point | None:
    """The most net power among the points at which the controller would not trip."""
    allowed = [point for point in points if point.state.hottest_cell_c < trip_c]
    return max(allowed, key=lambda point: float(point.state.net_w), default=None)
