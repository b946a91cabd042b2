"""The sun by pvlib's SPA, computed ahead so that the loop never waits for it."""

import json
import logging
import math
import subprocess
import sys
from collections.abc import Callable, Sequence

from tracker.sky import spa
from tracker.sky.geometry import Pose, Vector, vector_of
from tracker.sky.site import Site

SPACING_S = 20.0
BLOCK_POINTS = 540
BLOCK_S = SPACING_S * BLOCK_POINTS
# A block that has not come after this time is asked for again.
ASK_AGAIN_S = 5.0
PROCESS_MAX_S = 120.0

Positions = Callable[[Site, Sequence[float]], list[Pose]]

log = logging.getLogger(__name__)


def sun_positions(
    site: Site, utc_s: Sequence[float], pressure_pa: float | None = None
) -> list[Pose]:
    """Azimuth and apparent elevation. The pressure defaults to that of the site's altitude."""
    return list(map(Pose, *spa.angles_deg(*_request(site, utc_s, pressure_pa))))


def positions_from_a_process(site: Site, utc_s: Sequence[float]) -> list[Pose]:
    """As `sun_positions`, but the caller's thread only waits."""
    done = subprocess.run(
        [sys.executable, "-P", spa.__file__],
        input=json.dumps(_request(site, utc_s, None)).encode(),
        stdout=subprocess.PIPE,
        timeout=PROCESS_MAX_S,
        check=True,
        process_group=0,  # Out of reach of Ctrl-C.
    )
    return list(map(Pose, *json.loads(done.stdout)))


def _request(
    site: Site, utc_s: Sequence[float], pressure_pa: float | None
) -> tuple[list[float], list[float], float, float]:
    if pressure_pa is None:  # The standard atmosphere.
        pressure_pa = 101_325 * (1 - site.altitude_m / 44_331.5) ** 5.25588
    place = [site.latitude_deg, site.longitude_deg, site.altitude_m]
    return list(utc_s), place, pressure_pa, site.air_temp_c


class SunPath:
    """The sun's path. It interpolates the unit vector, which is smooth at north and the zenith."""

    def __init__(
        self,
        site: Site,
        background: Callable[[Callable[[], None]], None],
        positions: Positions = sun_positions,
    ) -> None:
        self._site = site
        self._positions = positions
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
        return list(map(vector_of, self._positions(self._site, times_s)))
