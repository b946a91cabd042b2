"""The rows and the notes of `sunward receiver` for a receiver that a liquid cools."""

from api.cli.receiver_output import LABELS, Report, Row, cell_cautions, figures_of
from api.errors import InputError
from sim.plants.model import Model
from sim.plants.steady import Steady
from sim.plants.sweep import Point, best_net
from sim.settings import SimSettings


class CooledReport(Report):
    def __init__(
        self, settings: SimSettings, model: Model, dni_w_m2: float, flow_kg_s: float, state: Steady
    ) -> None:
        self._model = model
        point = self._row(dni_w_m2, flow_kg_s, state)
        super().__init__(settings, point)
        if model.cooler_keys:
            self._refuse_unless_liquid(point)
        self.notes += self._cautions(point)

    def add_unloaded(self, state: Steady) -> None:
        """The hottest cell with no electrical load, which is the figure of `sunward check`."""
        point = self.point | {"hottest_cell_c": float(state.hottest_cell_c)}
        self.point = {key: point[key] for key in LABELS if key in point}

    def add_dni_sweep(self, points: list[Point]) -> None:
        flow_kg_s = self.point["flow_kg_s"]
        self.add_sweep("dni_w_m2", [self._row(at, flow_kg_s, state) for at, state in points])

    def add_flow_sweep(self, points: list[Point]) -> None:
        dni_w_m2, limits = self.point["dni_w_m2"], self.settings.limits
        best = best_net(points, limits.cell_trip_c)
        row = self._row(dni_w_m2, *best) if best else None
        self.add_sweep("flow_kg_s", [self._row(dni_w_m2, *point) for point in points], row)
        if row is None:
            self.notes.append("No flow in the sweep keeps the cells under their trip.")
            return
        flow_l_min = row["flow_kg_s"] / self._model.kg_s_per_l_min
        parts = [
            f"Best net power with the cells under their trip: {row['net_w']:.2f} W at "
            f"{row['flow_kg_s']:.3g} kg/s ({flow_l_min:.3g} L/min).",
            *self._cautions(row),
        ]
        if best is points[0] or best is points[-1]:
            parts.append("That is the end of the sweep; widen it with --sweep-from or --sweep-to.")
        if flow_l_min < limits.flow_min_l_min:
            parts.append("That flow would trip as too low under limits.flow_nominal_l_min.")
        self.notes.append(" ".join(parts))

    def _row(self, dni_w_m2: float, flow_kg_s: float, state: Steady) -> Row:
        reynolds = self._model.reynolds(flow_kg_s)
        row = {"dni_w_m2": dni_w_m2, "flow_kg_s": flow_kg_s, "reynolds": reynolds}
        row |= figures_of(state)
        if not self._model.cooler_keys:
            del row["water_l_h"]
        return row

    def _refuse_unless_liquid(self, row: Row) -> None:
        coolant, keys = self._model.coolant, self._model.cooler_keys
        if row["outlet_temp_c"] >= coolant.boils_c:
            raise InputError(
                f"The coolant would boil, because the cooler cannot remove its heat. Check {keys}."
            )
        if coolant.freezes_c is not None and row["inlet_temp_c"] < coolant.freezes_c:
            raise InputError(
                f"The water would freeze, at {row['inlet_temp_c']:.1f} °C. Check --air-c, "
                f"--inlet-c, {keys}."
            )

    def _cautions(self, row: Row) -> list[str]:
        model, coolant = self._model, self._model.coolant
        notes = cell_cautions(self.settings, row["hottest_cell_temp_c"])
        if max(row["sensor_temp_c"], row["outlet_temp_c"]) >= coolant.boils_c:
            notes.append(f"The coolant boils at {coolant.boils_c:g} °C, which is not modelled.")
        if coolant.freezes_c is not None and row["inlet_temp_c"] < coolant.freezes_c:
            notes.append(f"The coolant freezes at {coolant.freezes_c:g} °C, which is not modelled.")
        low, high = model.reynolds_range
        if not low <= round(row["reynolds"]) <= high:
            notes.append(f"The heat transfer is known only from Reynolds {low:.0f} to {high:.0f}.")
        return notes + model.cautions(row["inlet_temp_c"])
