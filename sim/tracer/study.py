"""What a pointing error costs, and where the beam goes when the dish is off the sun."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sim.plants.cells import Wiring
from sim.plants.optics import Optics
from sim.tracer.beam import above, beam, peak_suns, refuse_impossible
from sim.tracer.tables import LightTables
from sim.tracer.trace import Tracer
from tracker.avoidance.keepout import KeepOut
from tracker.settings.errors import SettingsError
from tracker.settings.tables import Settings

ACCEPTED_SHARE = 0.9
CURVE_POINTS = 41
CURVE_RAYS = 120_000


class Cost(NamedTuple):
    """Against the error in elevation. The light and the power are shares of dead on."""

    error_deg: list[float]
    light: list[float]
    power: list[float]

    def acceptance_deg(self, shares: list[float]) -> float:
        """The error at which these first fall to 90 %."""
        under = next(n for n, share in enumerate(shares) if share < ACCEPTED_SHARE)
        pair = [under, under - 1]
        return float(
            np.interp(ACCEPTED_SHARE, np.take(shares, pair), np.take(self.error_deg, pair))
        )


class OffSun(NamedTuple):
    """In the plane of the receiver, from its centre."""

    error_deg: float
    shift_m: float
    reach_m: float
    peak_suns: float


def checked_tracer(optics: Optics) -> Tracer:
    tracer = Tracer(optics)
    refuse_impossible(tracer)
    return tracer


def fine_tables(tracer: Tracer, wiring: Wiring | None = None) -> LightTables:
    # Each ray costs more if it must look for a neighbour in its way.
    obstructed = tracer.optics.flaws.shading or tracer.optics.flaws.blocking
    return LightTables(tracer, CURVE_RAYS // (3 if obstructed else 1), wiring)


def likely_arrays(tracer: Tracer) -> dict[str, LightTables]:
    """The same light on 100 cells in series. Those that could not work are left out."""
    arrays = {}
    for name, bypassed in (("100 in series", False), ("100 with bypass diodes", True)):
        wiring = tracer.optics.wiring._replace(cells=100, bypassed=bypassed)
        with suppress(SettingsError):
            arrays[name] = fine_tables(tracer, wiring)
    return arrays


def cost(tables: LightTables) -> Cost:
    # Finer near the middle, where a tracking dish is.
    errors_deg = tables.tracer.optics.dark_by_elevation_deg * np.linspace(0, 1, CURVE_POINTS) ** 1.5
    lights = [tables.traced(above(error_deg)) for error_deg in errors_deg]
    return Cost(errors_deg.tolist(), [it.on_cells for it in lights], [it.power for it in lights])


def off_sun(tracer: Tracer, error_deg: float) -> OffSun:
    sun = above(error_deg)
    shift_m, reach_m, _ = beam(tracer, sun)
    return OffSun(error_deg, shift_m, reach_m, peak_suns(tracer, sun))


def shield(tracer: Tracer, settings: Settings) -> OffSun:
    """The beam of a dish that has just arrived where it waits, beside the sun."""
    return off_sun(tracer, min(60.0, KeepOut.from_settings(settings).rest_deg))
