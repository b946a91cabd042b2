"""The sun by pvlib's SPA, computed ahead so that the loop never waits for it."""

import logging
import math
from collections.abc import Callable, Sequence

from tracker.sky.geometry import Pose, Vector, vector_of
from tracker.sky.site import Site

SPACING_S = 20.0
BLOCK_POINTS = 540
BLOCK_S = SPACING_S * BLOCK_POINTS
# pvlib's defaults. Ten seconds of error in ΔT move the sun by 0.0001°.
DELTA_T_S = 67.0
HORIZON_REFRACTION_DEG = 0.5667
# A block that has not come after this time is asked for again.
ASK_AGAIN_S = 5.0

log = logging.getLogger(__name__)


def sun_positions(
    site: Site, utc_s: Sequence[float], pressure_pa: float | None = None
) -> list[Pose]:
    """Azimuth and apparent elevation. The pressure defaults to that of the site's altitude."""
    # Imported here: on a Pi it takes seconds, and the dish may have to leave the sun first.
    import numpy
    from pvlib import atmosphere, spa

    if pressure_pa is None:
        pressure_pa = atmosphere.alt2pres(site.altitude_m)
    _, _, elevation_deg, _, azimuth_deg, _ = spa.solar_position(
        numpy.array(utc_s, dtype=float),
        site.latitude_deg,
        site.longitude_deg,
        site.altitude_m,
        pressure_pa / 100,
        site.air_temp_c,
        DELTA_T_S,
        HORIZON_REFRACTION_DEG,
    )
    return list(map(Pose, azimuth_deg.tolist(), elevation_deg.tolist()))


class SunPath:
    """The sun's path. It interpolates the unit vector, which is smooth at north and the zenith."""

    def __init__(self, site: Site, background: Callable[[Callable[[], None]], None]) -> None:
        self._site = site
        self._background = background
        self._blocks: dict[int, list[Vector]] = {}
        self._asked_utc_s = -math.inf
        # Between the last two points used: when it begins, the vector there, and its change.
        self._stretch = (math.nan, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    def vector(self, utc_s: float) -> Vector | None:
        """Return None while this stretch of time is still being computed."""
        from_s, east, north, up, more_east, more_north, more_up = self._stretch
        part = (utc_s - from_s) / SPACING_S
        if 0.0 <= part < 1.0:
            return east + part * more_east, north + part * more_north, up + part * more_up
        block, within_s = divmod(utc_s, BLOCK_S)
        blocks, number = self._blocks, int(block)
        whole = number in blocks and number + 1 in blocks
        if not whole and abs(utc_s - self._asked_utc_s) >= ASK_AGAIN_S:
            self._asked_utc_s = utc_s
            self._background(lambda: self._compute_from(number))
        points = self._blocks.get(number)
        if points is None:
            return None
        index = int(within_s / SPACING_S)
        (east, north, up), (to_east, to_north, to_up) = points[index : index + 2]
        from_s = block * BLOCK_S + index * SPACING_S
        self._stretch = (from_s, east, north, up, to_east - east, to_north - north, to_up - up)
        part = (utc_s - from_s) / SPACING_S
        return (
            east + part * (to_east - east),
            north + part * (to_north - north),
            up + part * (to_up - up),
        )

    def _compute_from(self, first: int) -> None:
        try:
            # One assignment, so that the loop sees the old blocks or the new and never a mixture.
            self._blocks = {
                number: self._blocks.get(number) or self._compute(number)
                for number in (first, first + 1)
            }
        except Exception:
            log.exception("The sun's path could not be computed. It will be tried again.")

    def _compute(self, number: int) -> list[Vector]:
        times_s = [number * BLOCK_S + index * SPACING_S for index in range(BLOCK_POINTS + 2)]
        return list(map(vector_of, sun_positions(self._site, times_s)))
