"""The pump and the fan."""

import math

from safety.debounce import Lasting
from tracker.settings.tables import Settings

# A pump that gives no flow runs for this long after it can no longer matter.
DRY_RUN_S = 300.0
# On top of the time to prove the flow: how long before a try such a pump starts again.
TRY_LEAD_S = 30.0
FAN_EVERY_S = 1.0
# Once started, the fan runs at least this long, and once stopped it rests unless it is needed.
FAN_DWELL_S = 600.0
# The fan is needed from this far below the coolant's trip.
COOLANT_MARGIN_K = 12.0
# It is let go only if it gains less than this share of its cost.
FAN_KEEP_FRACTION = 0.8


class Cooling:
    """When the pump and the fan should run. Both start on: what happened before is not known.

    A pump that gives no flow is `spared` from running dry, or from pumping a leak empty.
    """

    def __init__(self, settings: Settings, start_mono_s: float) -> None:
        self.pump_on = self.fan_on = self._cooling = True
        self.spared = False
        self._settings = settings
        self._lead_s = settings.limits.flow_start_s + settings.limits.flow_prove_s + TRY_LEAD_S
        self._useless = Lasting(DRY_RUN_S)
        self._needed_mono_s = self._fan_changed_mono_s = start_mono_s
        self.fan_due_mono_s = -math.inf

    def note_dry(self, useless: bool, try_in_s: float | None, now_mono_s: float) -> None:
        """`useless` says that no coolant flows, and that the cells are out of harm's way."""
        trying = try_in_s is not None and try_in_s <= self._lead_s
        self.spared = self._useless.update(useless, now_mono_s) and not trying

    def run_pump(self, needed: bool, freezing: bool, now_mono_s: float) -> None:
        """It runs while it is needed, and for a while after. In frost it may run only to stir."""
        if needed:
            self._needed_mono_s = now_mono_s
        wanted = now_mono_s - self._needed_mono_s <= self._settings.tracking.pump_after_s
        self._cooling = wanted and not self.spared
        self.pump_on = self._cooling or (freezing and self._settings.frost.circulate)

    def run_fan(
        self, tripped: bool, dni_w_m2: float, cell_c: float, coolant_c: float, now_mono_s: float
    ) -> None:
        """Call it when it is due. `dni_w_m2` is the light on the cells; NaN keeps the fan on."""
        self.fan_due_mono_s = now_mono_s + FAN_EVERY_S
        rested = now_mono_s - self._fan_changed_mono_s >= FAN_DWELL_S
        if not self._cooling:
            on = False
        elif tripped or self._cells_need_it(dni_w_m2, cell_c, coolant_c):
            on = True
        else:
            on = self._pays(dni_w_m2) if rested else self.fan_on
        if on != self.fan_on:
            self.fan_on, self._fan_changed_mono_s = on, now_mono_s

    def _cells_need_it(self, dni_w_m2: float, cell_c: float, coolant_c: float) -> bool:
        receiver, limits = self._settings.receiver, self._settings.limits
        if receiver.fan_w == 0 or math.isnan(dni_w_m2):
            return True
        # Judge by the temperatures without the fan, or it would switch itself off.
        saved_k = self.fan_on * receiver.fan_gain_k * dni_w_m2 / receiver.design_dni_w_m2
        return (
            cell_c + saved_k >= receiver.working_c
            or coolant_c + saved_k >= limits.coolant_trip_c - COOLANT_MARGIN_K
        )

    def _pays(self, dni_w_m2: float) -> bool:
        receiver = self._settings.receiver
        # Both the power at stake and the kelvins saved go with the light.
        gain_w = (
            (receiver.electric_w or 0.0)
            * receiver.electric_loss_per_k
            * receiver.fan_gain_k
            * (dni_w_m2 / receiver.design_dni_w_m2) ** 2
        )
        return gain_w > receiver.fan_w * (FAN_KEEP_FRACTION if self.fan_on else 1.0)
