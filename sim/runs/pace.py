"""For `--fast`: how long the next tick may be without changing what happens."""

from collections.abc import Sequence

from safety.readings import SENTINEL_APPROACH
from safety.rules.temperature import DNI_FLOOR_FRACTION, SENTINELS_C
from sim.world.probes import THERMOCOUPLE_NOISE_C, THERMOCOUPLE_STEP_C, WIND_NOISE_M_S
from sim.world.world import World
from stepper.drives.motor import Motor
from tracker.budget.budget import Budget

# Whole seconds. With light on the cells, and without.
LIT_STRIDE_S = 3
DARK_STRIDE_S = 20
# The real rate goes on for this long after anything has happened.
SETTLE_S = 10.0
# Following the sun never takes a longer move than this.
MOVE_DEG = 0.1
# Nearer to a limit than this, the sensors' noise decides when it trips. A long tick has only one
# sample, where the real rate would have averaged the wind.
NEAR_K = 5 * THERMOCOUPLE_NOISE_C + THERMOCOUPLE_STEP_C / 2
NEAR_M_S = 5 * WIND_NOISE_M_S
CLOUD_EDGE_W_M2 = 50.0
# The sine of the sun's elevation below which the end of a wind stow costs no light.
DEEP_NIGHT = -0.15


class Pace:
    def __init__(self, world: World, budget: Budget) -> None:
        self._world = world
        self._settings = settings = budget.settings
        self._rise_k = budget.escape_rise_k
        self._move_steps = [
            MOVE_DEG * axis.steps_per_deg for axis in (settings.azimuth, settings.elevation)
        ]
        self._seen: object = None
        self._busy_until_s = 0.0
        self._then = -1.0, self._temps_c()

    def stride_s(
        self, motors: Sequence[Motor], condition: object, waits: bool, wind_stowed: bool
    ) -> int:
        """Return 0 for the real rate. `condition` differs whenever the controller's does, and
        `waits` says that it is about to act."""
        world, relays = self._world, self._world.relays
        seen = (condition, world.faults.active, relays["pump"], relays.get("shutter"))
        moves = any(m.steps_to_go > most for m, most in zip(motors, self._move_steps, strict=True))
        if seen != self._seen or moves or waits:
            self._seen, self._busy_until_s = seen, world.elapsed_s + SETTLE_S
        on_sun = world.pointing_error_deg < self._settings.tracking.off_sun_deg
        stride_s = LIT_STRIDE_S if on_sun else DARK_STRIDE_S
        fault_is_near = world.faults.next_change_s <= world.elapsed_s + stride_s
        then, self._then = self._then, (world.elapsed_s, self._temps_c())
        if (
            world.elapsed_s < self._busy_until_s
            or fault_is_near
            or self._crosses_a_sentinel(stride_s, *then)
            or self._near_a_limit(stride_s, wind_stowed)
        ):
            return 0
        return stride_s

    def _temps_c(self) -> tuple[float, ...]:
        return *self._world.receiver.sensed_c, self._world.receiver.coolant_c

    def _crosses_a_sentinel(self, stride_s: float, then_s: float, then_c: Sequence[float]) -> bool:
        """Whether a stride could jump to a reading such as 0 °C, which is then not believed."""
        now_s, temps_c = self._then
        strides = stride_s / (now_s - then_s)
        steps_k = [abs(now - then) * strides for now, then in zip(temps_c, then_c, strict=True)]
        return any(
            step_k + NEAR_K > SENTINEL_APPROACH and abs(temp_c - sentinel_c) < 2 * step_k + NEAR_K
            for temp_c, step_k in zip(temps_c, steps_k, strict=True)
            for sentinel_c in SENTINELS_C
        )

    def _near_a_limit(self, stride_s: float, wind_stowed: bool) -> bool:
        world, limits, receiver = self._world, self._settings.limits, self._settings.receiver
        dni_w_m2, _, wind_m_s = world.weather_after(stride_s)
        limit_m_s = limits.wind_calm_m_s if wind_stowed else limits.wind_stow_m_s
        low_m_s, high_m_s = sorted((wind_m_s, world.wind_m_s))
        crosses = low_m_s - NEAR_M_S < limit_m_s < high_m_s + NEAR_M_S
        if crosses and not (wind_stowed and world.sun[2] < DEEP_NIGHT):
            return True
        if not world.receiver.on_cell_fraction:
            return False
        strength = max(DNI_FLOOR_FRACTION, dni_w_m2 / receiver.design_dni_w_m2)
        if self._settings.sensors.dni is None:
            strength = 1.0
        # As the controller estimates it, with what a brighter sun will add.
        cell_c = max(
            max(world.receiver.sensed_c) + strength * receiver.cell_above_sensor_k,
            world.receiver.coolant_c + strength * receiver.lit_above_coolant_k,
        )
        limit_c = min(limits.cell_trip_c, receiver.damage_c - strength * self._rise_k)
        spare_k = min(limit_c - cell_c, limits.coolant_trip_c - world.receiver.coolant_c)
        return spare_k < NEAR_K or abs(dni_w_m2 - world.dni_w_m2) > CLOUD_EDGE_W_M2
