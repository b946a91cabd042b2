"""The trace: a CSV file of the simulator's truth."""

import csv
from collections.abc import Sequence
from typing import TextIO

from sim.world.world import World
from tracker.messages.status import iso_utc

COLUMNS = (
    "time_utc",
    "state",
    "trips",
    "true_azimuth_deg",
    "true_elevation_deg",
    "axis_azimuth_deg",
    "axis_elevation_deg",
    "cell_temp_c",
    "on_cell_fraction",
    "flow_l_min",
    "dni_w_m2",
    "air_temp_c",
    "wind_m_s",
)


class Trace:
    def __init__(self, file: TextIO) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._writer.writerow(COLUMNS)

    def write(self, world: World, state: str = "", trips: Sequence[str] = ()) -> None:
        axes_deg = world.azimuth.angle_deg, world.elevation.angle_deg
        self._writer.writerow(
            (
                iso_utc(world.utc_s),
                state,
                ";".join(trips),
                *(f"{angle_deg:.5f}" for angle_deg in (*world.mount.on_sky_deg(), *axes_deg)),
                f"{world.receiver.cell_c:.2f}",
                f"{world.receiver.on_cell_fraction:.4f}",
                f"{world.flow_l_min:.2f}",
                f"{world.dni_w_m2:.1f}",
                f"{world.air_c:.2f}",
                f"{world.wind_m_s:.2f}",
            )
        )
