"""A receiver from moment to moment. It runs every tick, so it keeps to plain floats."""

from collections.abc import Callable
from math import dist, exp, isclose
from typing import NamedTuple

from sim.plants.light import DARK, DEAD_ON, Light
from sim.plants.model import Model
from sim.plants.optical_axis import Vector

# Below this share of its nominal flow the loop no longer feels its exchanger.
FLOWING_FRACTION = 0.05
# The light is worked out afresh once the sun has moved this far in the dish's frame: 0.003°.
SAME_LIGHT_RAD = 5e-5
NOWHERE = (0.0, 0.0, 0.0)
# While its cells drift more slowly than this and nothing changes, a receiver takes long steps.
STEADY_K_S, SAME_DNI_SHARE, LONG_STEP_S = 0.05, 0.002, 1.0


class Defects(NamedTuple):
    """What is wrong with a receiver, besides its flow.

    An unsensed hot spot halves the cooling of a cell that is too small to warm the sensor or the
    coolant. `paste` multiplies the resistance under the cells.
    """

    unsensed_hot_spot: bool = False
    loaded: bool = True
    paste: float = 1.0


class Receiver:
    """A receiver whose plate has one temperature in each zone. A hot spot halves the cooling of
    the first.

    `cell_c` is the hottest cell, `coolant_c` the inlet, `heat_w` what the coolant takes.
    Without `light_at`, the dish is taken to be dead on whenever the sun is up.
    """

    def __init__(
        self,
        model: Model,
        zones: int,
        air_c: float,
        light_at: Callable[[Vector], Light] = lambda seen: DEAD_ON,
    ) -> None:
        self.model = model
        self._light_at = light_at
        zones = max(zones, model.zones_min)
        self.sensed_c = [air_c] * zones
        self.coolant_c = self.cell_c = self.mean_cell_c = air_c
        self.on_cell_fraction = 0.0
        self.absorbed_w = self.electric_w = self.heat_w = self.to_air_w = 0.0
        self.defects = Defects()
        self._unsensed_k = 0.0
        self._seen: Vector = NOWHERE
        self._light = self._undimmed = DARK
        self._uneven_k = 0.0
        self._cooled_by = (0.0, False)
        self._zones_w_k = [0.0] * zones
        self._loop_kg_s = self._owed_s = self._dni_w_m2 = 0.0
        self._steady_with: object = None

    @property
    def outlet_c(self) -> float:
        """With no flow, the coolant stands at the plate's temperature."""
        carried_w_k = self._cooled_by[0] * self.model.kg_s_per_l_min * self.model.coolant.j_kg_k
        return self.coolant_c + self.heat_w / carried_w_k if self._loop_kg_s else max(self.sensed_c)

    def illuminate(self, seen: Vector | None) -> None:
        """`seen` is the sun in the dish's frame, or None if it has set."""
        if seen is None:
            self._seen, self._undimmed = NOWHERE, DARK
        elif dist(seen, self._seen) > SAME_LIGHT_RAD:
            self._seen, self._undimmed = seen, self._light_at(seen)
        self._light = self._undimmed
        self.on_cell_fraction = self._light[0]

    def dim(self, share: float) -> None:
        """Let only this share of the light through."""
        self._light = Light._make([each * share for each in self._light])
        self.on_cell_fraction = self._light[0]

    def keep_up(
        self,
        dt_s: float,
        dni_w_m2: float,
        air_c: float,
        wind_m_s: float,
        flow_l_min: float,
        fan: bool,
        hot_spot: bool,
    ) -> None:
        """As `advance`, but a steady receiver saves up its time for one long step."""
        inputs, was_c = (self._light, flow_l_min, fan, hot_spot, self.defects), self.cell_c
        if inputs == self._steady_with and isclose(
            dni_w_m2, self._dni_w_m2, rel_tol=SAME_DNI_SHARE
        ):
            self._owed_s += dt_s
            if self._owed_s < LONG_STEP_S:
                return
            dt_s, self._owed_s = self._owed_s, 0.0
        self.advance(dt_s, dni_w_m2, air_c, wind_m_s, flow_l_min, fan, hot_spot)
        self._dni_w_m2 = dni_w_m2
        self._steady_with = inputs if abs(self.cell_c - was_c) < STEADY_K_S * dt_s else None

    def advance(
        self,
        dt_s: float,
        dni_w_m2: float,
        air_c: float,
        wind_m_s: float,
        flow_l_min: float,
        fan: bool,
        hot_spot: bool,
    ) -> None:
        if dt_s <= 0:
            return
        if (flow_l_min, hot_spot) != self._cooled_by:
            self._set_cooling(flow_l_min, hot_spot)
        self._warm(dt_s, dni_w_m2, air_c, wind_m_s)
        idle_c, loop_k_w, lag_s = self.model.loop(air_c, self._loop_kg_s, fan)
        self.coolant_c += (idle_c + self.heat_w * loop_k_w - self.coolant_c) * dt_s / (lag_s + dt_s)

    def _warm(self, dt_s: float, dni_w_m2: float, air_c: float, wind_m_s: float) -> None:
        unsensed_hot_spot, loaded, paste = self.defects
        model, zones_c, was_c = self.model, self.sensed_c, self.mean_cell_c
        on_cells, on_receiver, on_brightest, power, from_brightest = self._light
        light_w, efficiency = model.light_m2 * dni_w_m2, loaded * model.efficiency_at(was_c)
        self.absorbed_w = light_w * on_receiver * model.absorbs
        self.electric_w = light_w * power * efficiency
        # What the strings cannot draw from unevenly lit cells stays in them as heat.
        made_w = light_w * model.absorbs * on_cells - self.electric_w

        # An implicit step, so that cells with no heat capacity follow the light at once.
        plate_c, stack_k_w = sum(zones_c) / len(zones_c), paste * model.stack_k_w
        face_w_k, inertia_w_k = (
            model.cells_to_air_w_k(was_c, air_c, wind_m_s),
            model.cells_j_k / dt_s,
        )
        faced_c = air_c - light_w * on_cells * model.cover_k_w
        through_w = (made_w - face_w_k * (plate_c - faced_c) - inertia_w_k * (plate_c - was_c)) / (
            1 + stack_k_w * (face_w_k + inertia_w_k)
        )
        self.mean_cell_c = plate_c + through_w * stack_k_w
        self.to_air_w = face_w_k * (self.mean_cell_c - faced_c)
        beside_w = light_w * model.absorbs * (on_receiver - on_cells)
        self._warm_plate(dt_s, through_w + beside_w, air_c, model.plate_to_air_w_k(wind_m_s))

        # Half in the light, the lit cells are hotter than the mean.
        brightest_w = light_w * (model.absorbs * on_brightest - efficiency * from_brightest)
        uneven_k = max(0.0, brightest_w - made_w) * stack_k_w
        self._uneven_k += (uneven_k - self._uneven_k) / (1 + stack_k_w * inertia_w_k)
        plate_c = max(zones_c)
        if unsensed_hot_spot or self._unsensed_k:
            self._warm_unsensed_cell(dt_s, zones_c[0])
            plate_c = max(plate_c, zones_c[0] + self._unsensed_k)
        self.cell_c = plate_c + through_w * stack_k_w + self._uneven_k

    def _set_cooling(self, flow_l_min: float, hot_spot: bool) -> None:
        model, self._cooled_by = self.model, (flow_l_min, hot_spot)
        flow_kg_s = flow_l_min * model.kg_s_per_l_min
        self._loop_kg_s = flow_kg_s if flow_kg_s > FLOWING_FRACTION * model.flow_kg_s else 0.0
        self._zones_w_k = model.zones_w_k(flow_kg_s, len(self.sensed_c))
        if hot_spot:
            self._zones_w_k[0] /= 2

    def _warm_unsensed_cell(self, dt_s: float, zone_c: float) -> None:
        """It keeps the heat that the first zone's missing cooling would have carried away."""
        zone_w_k = self._zones_w_k[0]
        missing_w_k = zone_w_k / 2 * self.defects.unsensed_hot_spot
        kept_w, inertia_w_k = (
            missing_w_k * (zone_c - self.coolant_c),
            self.model.plate_j_k / dt_s,
        )
        self._unsensed_k = (self._unsensed_k * inertia_w_k + kept_w) / (
            inertia_w_k + zone_w_k - missing_w_k
        )

    def _warm_plate(self, dt_s: float, in_w: float, air_c: float, air_w_k: float) -> None:
        zones_c, inlet_c, k_per_w = self.sensed_c, self.coolant_c, dt_s / self.model.plate_j_k
        carried_w = above_air_k = 0.0
        for zone, cooling_w_k in enumerate(self._zones_w_k):
            total_w_k, was_c = cooling_w_k + air_w_k, zones_c[zone]
            settled_c = (in_w + cooling_w_k * inlet_c + air_w_k * air_c) / total_w_k
            lags = total_w_k * k_per_w
            zones_c[zone] = now_c = settled_c + (was_c - settled_c) * exp(-lags)
            over_step_c = settled_c - (now_c - was_c) / lags
            carried_w += cooling_w_k * (over_step_c - inlet_c)
            above_air_k += over_step_c - air_c
        self.heat_w = carried_w / len(zones_c)
        self.to_air_w += air_w_k * above_air_k / len(zones_c)
