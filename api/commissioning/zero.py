"""Make an encoder read the angle that the dish is really at."""

import math
import time
from pathlib import Path
from typing import NamedTuple

from api.commissioning.hand_axis import HandAxis
from api.commissioning.rewrite import rewrite
from api.commissioning.session import clock_doubt
from api.errors import InputError
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose
from tracker.sky.precise_sun import sun_positions

# A zero that is this good is not worth typing in again.
CLOSE_ENOUGH_DEG = 0.05
# From here up, an error of the aim gives three times that error in the azimuth.
HIGH_DEG = 70.0


class Zero(NamedTuple):
    """`in_effect` says that the settings file now has this zero."""

    in_effect: bool
    zero_deg: float
    backup: Path | None
    message: str


def sun_on_axes(settings: Settings, near_deg: float | None) -> Pose:
    """The axis angles of a dish that points at the sun now. `near_deg` is its rough azimuth."""
    if doubt := clock_doubt(settings):
        raise InputError(f"The sun's place is not known. {doubt}")
    ((azimuth_deg, elevation_deg),) = sun_positions(settings.site, [time.time()])
    turn, tilt = settings.azimuth, settings.elevation
    every_deg = (azimuth_deg + 360 * turns for turns in range(-3, 3))
    reached_deg = [each for each in every_deg if turn.min_deg <= each <= turn.max_deg]
    if not (reached_deg and max(0.0, tilt.min_deg) <= elevation_deg <= tilt.max_deg):
        raise InputError(
            f"The sun is at azimuth {azimuth_deg:.0f}° and elevation {elevation_deg:.0f}°, where "
            "this dish cannot point. Wait for it, or check the site and the travel."
        )
    if near_deg is None and len(reached_deg) == 1:
        return Pose(reached_deg[0], elevation_deg)
    for each in reached_deg:
        if near_deg is not None and abs(each - near_deg) < 90:
            return Pose(each, elevation_deg)
    choices = " or ".join(f"--near {each:.0f}" for each in reached_deg)
    raise InputError(f"Look at the twist of the dish's cables, and give {choices}.")


def doubts_of(sun: Pose) -> list[str]:
    if sun.elevation_deg < HIGH_DEG:
        return []
    return ["With so high a sun, the azimuth's zero is not exact. Do this again when it is lower."]


def set_zero(axis: HandAxis, at_deg: float, config: Path, only_print: bool) -> Zero:
    encoder = axis.settings.encoder
    change_deg = axis.angle_deg - at_deg
    zero_deg = encoder.zero_deg + change_deg
    if encoder.period_deg:
        change_deg = math.remainder(change_deg, encoder.period_deg)
        zero_deg = math.remainder(zero_deg, encoder.period_deg)
    zero_deg, table = round(zero_deg, 3), f"[{axis.name}.encoder]"
    line, backup, why_not = f"zero_deg = {zero_deg}", None, "The file is unchanged."
    if not only_print:
        try:
            backup = rewrite(config, (axis.name, "encoder", "zero_deg"), zero_deg)
        except (OSError, ValueError) as error:
            why_not = f"{config} cannot be changed: {getattr(error, 'strerror', None) or error}."
    if backup:
        message = f"Wrote {line} under {table}. The old file is kept as {backup}."
    elif abs(change_deg) <= CLOSE_ENOUGH_DEG:
        zero_deg = encoder.zero_deg
        message = f"zero_deg = {zero_deg} under {table} is right as it is."
    else:
        message = (
            f"{why_not} Put this line under {table}, then run this command again so that the "
            f"angle is remembered:\n{line}"
        )
        return Zero(False, zero_deg, None, message)
    axis.angle_deg, axis.turn_known = at_deg, True
    return Zero(True, zero_deg, backup, message)
