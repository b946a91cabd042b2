"""What `sunward receiver` shows: figures, a table, JSON or a plot."""

from pathlib import Path
from typing import Any

from api.cli.tables import print_table
from sim.plants.sweep import TABLE_EVERY
from sim.settings import SimSettings

Row = dict[str, float]

# Name in JSON: label, unit, format.
LABELS = {
    "dni_w_m2": ("DNI", "W/m²", ".0f"),
    "flow_kg_s": ("Flow", "kg/s", ".4g"),
    "reynolds": ("Reynolds", "", ".0f"),
    "inlet_temp_c": ("Inlet", "°C", ".1f"),
    "outlet_temp_c": ("Outlet", "°C", ".1f"),
    "boiler_temp_c": ("Boiler", "°C", ".1f"),
    "boiler_bar": ("Boiler", "bar", ".2f"),
    "condenser_temp_c": ("Condenser", "°C", ".1f"),
    "condenser_bar": ("Condenser", "bar", ".2f"),
    "sensor_temp_c": ("Sensor", "°C", ".1f"),
    "cell_temp_c": ("Mean cell", "°C", ".1f"),
    "hottest_cell_temp_c": ("Hottest cell", "°C", ".1f"),
    "hottest_cell_c": ("With no load", "°C", ".1f"),
    "efficiency": ("Efficiency", "", ".2%"),
    "cycle_efficiency": ("Cycle", "", ".2%"),
    "overall_efficiency": ("Overall", "", ".2%"),
    "absorbed_w": ("Absorbed", "W", ".1f"),
    "heat_w": ("Heat", "W", ".1f"),
    "to_air_w": ("Lost to air", "W", ".1f"),
    "water_l_h": ("Water used", "L/h", ".1f"),
    "turbine_w": ("Turbine", "W", ".2f"),
    "electric_w": ("Electric", "W", ".2f"),
    "pump_w": ("Pump", "W", ".3f"),
    "fan_w": ("Fan", "W", ".1f"),
    "net_w": ("Net", "W", ".2f"),
}


def figures_of(state: object) -> Row:
    """A steady state's fields have the names of the labels, but for the word "temp"."""
    names = {key: key.replace("_temp", "") for key in LABELS if key != "hottest_cell_c"}
    return {key: float(getattr(state, name)) for key, name in names.items() if hasattr(state, name)}


def cell_cautions(settings: SimSettings, hottest_c: float) -> list[str]:
    damage_c, trip_c = settings.receiver.damage_c, settings.limits.cell_trip_c
    if hottest_c >= damage_c:
        return [f"The hottest cell is over its limit of {damage_c:g} °C."]
    if hottest_c >= trip_c:
        return [f"The controller would trip: it allows the cells {trip_c:g} °C."]
    return []


class Report:
    """`in_table` are the columns of a sweep, and `temperatures` the curves of its plot."""

    in_table: tuple[str, ...] = (
        "reynolds", "hottest_cell_temp_c", "heat_w", "electric_w", "pump_w", "net_w",
    )  # fmt: skip
    temperatures = ("hottest_cell_temp_c", "outlet_temp_c")

    def __init__(self, settings: SimSettings, point: Row) -> None:
        self.settings = settings
        self.point = point
        self.notes = settings.plant.notes
        self._title = f"Modelled steady state of the {settings.profile} receiver"
        self._swept = ""
        self._rows: list[Row] = []
        self._best: Row | None = None

    def add_sweep(self, swept: str, rows: list[Row], best: Row | None = None) -> None:
        self._swept, self._rows, self._best = swept, rows, best

    def fields(self) -> dict[str, Any]:
        fields = {"simulated": True, "profile": self.settings.profile, **self.point}
        if self._swept:
            fields |= {"sweep": self._table(), "best": self._best}
        return fields | {"notes": self.notes}

    def show(self) -> None:
        print(f"{self._title}.\n")
        for key, value in self.point.items():
            label, unit, spec = LABELS[key]
            print(f"{label:<13}{value:>10{spec}} {unit}".rstrip())
        if self._swept:
            keys = (self._swept, *self.in_table)
            head = [[*(LABELS[key][part] for key in keys), ""] for part in (0, 1)]
            body = [
                [*(f"{row[key]:{LABELS[key][2]}}" for key in keys), "best" * (row == self._best)]
                for row in self._table()
            ]
            print()
            print_table(head + body)
        for note in self.notes:
            print(f"\n{note}")

    def plot(self, path: Path) -> None:
        from api.reports import plots

        def curves(*keys: str) -> dict[str, list[float]]:
            return {LABELS[key][0]: [row[key] for row in self._rows] for key in keys}

        label, unit, _ = LABELS[self._swept]
        across = f"{label} ({unit})", [row[self._swept] for row in self._rows]
        power = plots.lines(*across, "Power (W)", curves("net_w", "electric_w"))
        cells = plots.lines(*across, "Temperature (°C)", curves(*self.temperatures))
        plots.mark_limit(cells, self.settings.limits.cell_trip_c, "Cell trip")
        if self._best:
            plots.mark_point(power, self._best[self._swept], self._best["net_w"], "Best net power")
        held = "dni_w_m2"
        if self._swept == "dni_w_m2":
            held = "boiler_temp_c" if "boiler_temp_c" in self.point else "flow_kg_s"
        if self._swept == "flow_kg_s":
            for figure in (power, cells):
                figure.update_xaxes(type="log", dtick="D2", tickformat=".2~r")
            # The pump's power grows so fast that the whole curve would hide the peak.
            top_w, least_w = self._rows[-1]["electric_w"], self._rows[0]["electric_w"]
            if self._best and self._rows[-1]["net_w"] < 0.8 * least_w < self._best["net_w"]:
                power.update_yaxes(range=[0.8 * least_w, 1.02 * top_w])
        title = f"{self._title} at {self.point[held]:.4g} {LABELS[held][1]}"
        plots.write_page(path, title, self.notes, [power, cells])

    def _table(self) -> list[Row]:
        return [
            row for at, row in enumerate(self._rows) if at % TABLE_EVERY == 0 or row == self._best
        ]
