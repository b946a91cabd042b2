"""Where a receiver settles when dead on the sun, for one weather or for many at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.plants.model import Model
from tracker.settings.errors import SettingsError

Floats = NDArray[np.float64]

SETTLED_K = 1e-7
ROUNDS = 500


@dataclass(frozen=True)
class Steady:
    """`cell_c` and `sensor_c` are means over the zones. `heat_w` leaves with the coolant."""

    cell_c: Floats
    hottest_cell_c: Floats
    coolest_cell_c: Floats
    sensor_c: Floats
    inlet_c: Floats
    outlet_c: Floats
    efficiency: Floats
    absorbed_w: Floats
    electric_w: Floats
    heat_w: Floats
    to_air_w: Floats
    water_l_h: Floats
    pump_w: float
    fan_w: float

    @property
    def net_w(self) -> Floats:
        return self.electric_w - self.pump_w - self.fan_w


def steady(
    model: Model,
    zones: int,
    dni_w_m2: ArrayLike,
    air_c: ArrayLike = 30.0,
    wind_m_s: ArrayLike = 2.0,
    *,
    flow_kg_s: float | None = None,
    inlet_c: float | None = None,
    fan: bool = True,
    loaded: bool = True,
) -> Steady:
    """The steady state. Flow and inlet are the plant's own unless given; the flow is above zero.

    Cells that are not `loaded` make no electricity.
    """
    dni, air, wind = np.broadcast_arrays(
        *(np.asarray(x, float) for x in (dni_w_m2, air_c, wind_m_s))
    )
    flow_kg_s, zones = flow_kg_s or model.flow_kg_s, max(zones, model.zones_min)
    idle_c, loop_k_w = model.loop(air, flow_kg_s, fan)[:2] if inlet_c is None else (inlet_c, 0.0)
    air_w_k = model.plate_to_air_w_k(wind)
    zones_w_k = model.zones_w_k(flow_kg_s, zones)
    zones_k_w = np.array([1 / (each + air_w_k) + 0 * air for each in zones_w_k])
    plate_k_w = zones_k_w.mean(axis=0)
    carried = 1 - air_w_k * plate_k_w

    def plate(through_w: Floats | float) -> tuple[Floats, Floats]:
        """The inlet's temperature, and the heat that lifts the plate above it."""
        lifting_w = (through_w - air_w_k * (idle_c - air)) / (1 + carried * air_w_k * loop_k_w)
        return idle_c + carried * lifting_w * loop_k_w, lifting_w

    # Below the cells all is linear, so two points give the cells' temperature for any heat.
    dark_c, one_watt_c = (inlet + lift * plate_k_w for inlet, lift in (plate(0.0), plate(1.0)))
    cell_k_w = one_watt_c - dark_c + model.stack_k_w
    light_w, cell_c = model.light_m2 * dni, dark_c
    faced_c = air - light_w * model.cover_k_w
    for _ in range(ROUNDS):
        made_w = light_w * (model.absorbs - loaded * model.efficiency_at(cell_c))
        face_w_k = model.cells_to_air_w_k(cell_c, air, wind)
        through_w = (made_w - face_w_k * (dark_c - faced_c)) / (1 + face_w_k * cell_k_w)
        was_c, cell_c = cell_c, dark_c + through_w * cell_k_w
        if (abs(cell_c - was_c) < SETTLED_K).all():
            break
    else:
        raise SettingsError("plant: the cells find no steady temperature; give them more cooling")

    inlet, lifting_w = plate(through_w)
    zones_c = inlet + lifting_w * zones_k_w
    zones_w = (w_k * (zone_c - inlet) for w_k, zone_c in zip(zones_w_k, zones_c, strict=True))
    heat_w = sum(zones_w, start=np.zeros_like(inlet)) / zones
    sensor_c, stack_k = zones_c.mean(axis=0), through_w * model.stack_k_w
    efficiency = loaded * model.efficiency_at(cell_c)
    outlet = inlet + heat_w / (flow_kg_s * model.coolant.j_kg_k)
    water_kg_s = model.water_kg_s(air, (inlet + outlet) / 2, flow_kg_s, fan)
    return Steady(
        cell_c=cell_c,
        hottest_cell_c=zones_c.max(axis=0) + through_w * model.peak_k_w(flow_kg_s),
        coolest_cell_c=zones_c.min(axis=0) + stack_k,
        sensor_c=inlet + (sensor_c - inlet) * model.sensor_share(flow_kg_s),
        inlet_c=inlet,
        outlet_c=outlet,
        efficiency=efficiency,
        absorbed_w=light_w * model.absorbs,
        electric_w=light_w * efficiency,
        heat_w=heat_w,
        to_air_w=air_w_k * (sensor_c - air) + face_w_k * (cell_c - faced_c),
        water_l_h=np.full_like(air, 3600 * water_kg_s),
        pump_w=model.pump_w(flow_kg_s),
        fan_w=model.fan_w * fan,
    )
