"""The quickest way out of the cone."""

import itertools
import math
from collections.abc import Iterator, Sequence

from tracker.geometry import Pose, hour_angle_deg
from tracker.keepout import KeepOut, Room, Span, clearance_deg

STRIDE_DEG = 1.0
STRIDES = 200
# A second in the cone but dark, against a second with light on the cells.
DARK_WEIGHT = 0.01
# Ending inside the cone is charged as staying there this long.
STAY_S = 120.0
# Between equally quick ways, take the one that ends where the sun is not going.
PEACE_S_PER_DEG = 0.005


def plan_escape(pose: Pose, suns: Sequence[Pose], room: Room, keep: KeepOut) -> Pose:
    """Where to send the axes. If they cannot leave the cone, the best place that they can reach.

    Every axis that can move does, so that one which turns out to be jammed costs no time.
    """
    headings = itertools.product(
        _headings(room.azimuth, pose[0]), _headings(room.elevation, pose[1])
    )
    stops = (stop for heading in headings for stop in _stops(pose, heading, suns, room, keep))
    return min(stops, key=lambda stop: stop[0])[1]


def _headings(span: Span, angle_deg: float) -> list[int]:
    free = [sign for sign in (-1, 1) if abs(span.clamp(sign * math.inf) - angle_deg) > 0.1]
    # An axis that can go only towards the sun may do better to stay.
    return free if len(free) == 2 else [*free, 0]


def _stops(
    start: Pose, heading: tuple[int, int], suns: Sequence[Pose], room: Room, keep: KeepOut
) -> Iterator[tuple[float, Pose]]:
    """Each place along a heading, with the cost of going there and staying."""
    stride_s = STRIDE_DEG / max(room.azimuth.speed_deg_s, room.elevation.speed_deg_s)
    pose, cost = start, 0.0
    for _ in range(STRIDES):
        clear_deg = clearance_deg(pose, suns)
        if clear_deg >= keep.rest_deg:
            yield cost - PEACE_S_PER_DEG * _peace_deg(pose, suns[0], keep), pose
            return
        badness = DARK_WEIGHT * (1 - clear_deg / keep.rest_deg)
        badness += max(0.0, min(1.0, 2 * (1 - clear_deg / (keep.dark_deg + 1))))
        yield cost + STAY_S * badness, pose
        cost += stride_s * (badness + DARK_WEIGHT / 10)
        onward = room.clamp(
            Pose(
                pose[0] + heading[0] * room.azimuth.speed_deg_s * stride_s,
                pose[1] + heading[1] * room.elevation.speed_deg_s * stride_s,
            )
        )
        if onward == pose:
            return
        pose = onward


def _peace_deg(pose: Pose, sun: Pose, keep: KeepOut) -> float:
    """Being beside the sun's track is good, and being behind the sun is as good again."""
    ahead_deg = hour_angle_deg(pose, keep.latitude_deg) - hour_angle_deg(sun, keep.latitude_deg)
    behind = math.remainder(ahead_deg, 360.0) < 0
    return keep.off_track_deg(pose, sun) + behind * keep.rest_deg
