"""Patterns round the expected sun: the search for it, and the scan for peak output.

Each is a generator. It yields offsets on the sky, to the right and upward, and is resumed once
the dish has stood there for a moment. It returns the offset that it found, or None.
"""

import math
from collections.abc import Callable, Generator, Sequence
from itertools import pairwise

Offset = tuple[float, float]
Excursion = Generator[Offset, None, Offset | None]

SCAN_POINTS = 13


def search(seen: Callable[[], Offset | None], view_deg: float, reach_deg: float) -> Excursion:
    """Square rings, spaced so that the sensor's views overlap."""
    yield 0.0, 0.0
    if sun := seen():
        return sun
    rings = math.ceil(reach_deg / (1.5 * view_deg))
    for ring in range(1, rings + 1):
        side = range(-ring, ring + 1)
        places = [(x, y) for x in side for y in side if max(abs(x), abs(y)) == ring]
        for x, y in sorted(places, key=lambda place: math.atan2(*place)):
            offset = (x * reach_deg / rings, y * reach_deg / rings)
            yield offset
            if sun := seen():
                return offset[0] + sun[0], offset[1] + sun[1]
    return None


def scan(output: Callable[[], float], reach_deg: float) -> Excursion:
    """The top of the output is flat, so take the middle between its half-power edges.

    Each axis is swept both ways, which cancels the cells' warming and cooling on the way.
    """
    steps_deg = [reach_deg * (2 * index / (SCAN_POINTS - 1) - 1) for index in range(SCAN_POINTS)]
    centre = [0.0, 0.0]
    for axis in (0, 1):
        middles_deg = []
        for sweep_deg in (steps_deg, steps_deg[::-1]):
            curve = []
            for step_deg in sweep_deg:
                yield (step_deg, 0.0) if axis == 0 else (centre[0], step_deg)
                curve.append((step_deg, output()))
            middles_deg.append(_middle_deg(curve))
        # NaN fails this too. A cloud during one sweep makes the two disagree.
        if not abs(middles_deg[0] - middles_deg[1]) < reach_deg / 20:
            return None
        centre[axis] = sum(middles_deg) / 2
    return centre[0], centre[1]


def _middle_deg(curve: Sequence[tuple[float, float]]) -> float:
    """NaN unless the output rises through half its peak once, and falls through it once."""
    outputs = [output for _, output in curve]
    half = max(outputs) / 2
    edges_deg = [
        before_deg + (after_deg - before_deg) * (half - before) / (after - before)
        for (before_deg, before), (after_deg, after) in pairwise(curve)
        if (before < half) != (after < half)
    ]
    if len(edges_deg) != 2 or math.isnan(sum(outputs)) or outputs[0] >= half:
        return math.nan
    return sum(edges_deg) / 2
