"""The rows and the notes of `sunward receiver` for the PV and Rankine hybrid."""

import numpy as np

from api.cli.receiver_output import Report, Row, cell_cautions, figures_of
from sim.plants.hybrid import Hybrid
from sim.plants.settings import LinearPlant
from sim.plants.sweep import POINTS
from sim.settings import SimSettings


class HybridReport(Report):
    in_table = ("cell_temp_c", "efficiency", "cycle_efficiency", "overall_efficiency", "net_w")
    temperatures = ("cell_temp_c", "condenser_temp_c")

    def __init__(
        self, settings: SimSettings, plant: LinearPlant, dni_w_m2: float, air_c: float
    ) -> None:
        self._plant = plant
        self._air_c = air_c
        super().__init__(settings, self._row(dni_w_m2, plant.boiler_c))
        self.notes += cell_cautions(settings, self.point["cell_temp_c"])
        if plant.turbine_efficiency == 1:
            self.notes.append(
                "The turbine is ideal, as in the study. For a real cycle, set "
                "plant.turbine_efficiency, plant.pump_efficiency and plant.approach_k."
            )

    def add_dni_sweep(self, low_w_m2: float, high_w_m2: float) -> None:
        dnis_w_m2 = np.linspace(low_w_m2, high_w_m2, POINTS).tolist()
        self.add_sweep("dni_w_m2", [self._row(at, self._plant.boiler_c) for at in dnis_w_m2])

    def add_boiler_sweep(self, low_c: float, high_c: float) -> None:
        boilers_c = np.linspace(low_c, high_c, POINTS).tolist()
        rows = [self._row(self.point["dni_w_m2"], at) for at in boilers_c]
        allowed = [row for row in rows if row["cell_temp_c"] < self.settings.limits.cell_trip_c]
        best = max(allowed, key=lambda row: row["overall_efficiency"], default=None)
        self.add_sweep("boiler_temp_c", rows, best)
        self.notes.append(
            f"Best net power with the cells under their trip: {best['net_w']:.2f} W with the "
            f"boiler at {best['boiler_temp_c']:.1f} °C."
            if best
            else "No boiler in the sweep keeps the cells under their trip."
        )

    def _row(self, dni_w_m2: float, boiler_c: float) -> Row:
        hybrid = Hybrid(self._plant.model_copy(update={"boiler_c": boiler_c}))
        return {"dni_w_m2": dni_w_m2} | figures_of(hybrid.steady(dni_w_m2, self._air_c))
