"""The rig's site, its starting pose, and the settings that lead a controller to it."""

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

from sim.rig.errors import RigError
from sim.settings import SimSettings
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.settings.file import Table, overlay
from tracker.sky.geometry import Pose, declination_deg, hour_angle_deg
from tracker.sky.rough_sun import rough_sun
from tracker.sky.site import Site

# The site follows the seasons. At the first choice it is mid-morning, with the sun about 50° up
# in the south-east. The others are for a dish whose travel does not reach there.
HOUR_ANGLES_DEG = (-30.0, -10.0, -60.0, 15.0, 45.0)
NORTH_OF_SUN_DEG = (30.0, -30.0, 55.0, -55.0, 5.0)
# Unlike a real device, the rig has to wait for its turn on a busy computer.
TIMEOUT_MIN_S = 0.15


def rig_table(settings: SimSettings, table: Mapping[str, Any], folder: Path, utc_s: float) -> Table:
    """`table`, which gave `settings`, with the site and every device moved to the rig."""
    moved = {
        "site": _site(settings, utc_s),
        # The hills around the real site are not here.
        "tracking": {"on_at_first_start": True, "horizon": []},
        "clock": {"trust": "rtc"},
        "storage": {"state_dir": str(folder / "state")},
        # A pseudo-terminal has no parity, and refuses to be reopened with one.
        "buses": {
            name: {
                "port": str(folder / "ports" / name),
                "parity": "none",
                "timeout_s": max(bus.timeout_s, TIMEOUT_MIN_S),
            }
            for name, bus in settings.buses.items()
        },
        "sensors": _rooted(settings.sensors.model_dump(exclude_none=True), str(folder / "sys")),
    }
    if settings.has_board:
        moved["board"] = {"port": str(folder / "board")}
    table = overlay({"version": 1, **table}, moved)
    table["site"].pop("time_zone", None)
    return table


def _site(settings: SimSettings, utc_s: float) -> Table:
    """The first place from which the dish can face the sun for the next hour."""
    sun = rough_sun(Site(latitude_deg=0, longitude_deg=0), utc_s)
    places = RestingPlaces(settings, KeepOut.from_settings(settings))
    for hour_deg, north_deg in product(HOUR_ANGLES_DEG, NORTH_OF_SUN_DEG):
        latitude_deg = round(declination_deg(sun, 0.0) + north_deg, 3)
        longitude_deg = round(math.remainder(hour_deg - hour_angle_deg(sun, 0.0), 360), 3)
        site = Site(latitude_deg=latitude_deg, longitude_deg=longitude_deg)
        if all(places.can_face(rough_sun(site, utc_s + ahead_s)) for ahead_s in (0, 3600)):
            return {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    raise RigError(
        "The rig finds no place on Earth from which this dish could follow the sun for an hour. "
        "Check min_deg and max_deg of both axes."
    )


def beside_the_sun(settings: SimSettings, utc_s: float) -> Pose:
    """Axis angles just outside the keep-out zone, where the controller is content to wait."""
    keep, sun = KeepOut.from_settings(settings), rough_sun(settings.site, utc_s)
    places = RestingPlaces(settings, keep)
    below = Pose(sun.azimuth_deg, sun.elevation_deg - keep.rest_deg)
    return [*places.aside(sun, sun), places.within_travel(places.on_axes(below, sun))][0]


def _rooted(node: object, root: str) -> object:
    if isinstance(node, dict):
        return {k: root if k == "sysfs_root" else _rooted(v, root) for k, v in node.items()}
    return [_rooted(each, root) for each in node] if isinstance(node, list) else node
