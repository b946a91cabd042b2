"""Heat and electricity, for the operator. Nothing trips on these."""

import math

from safety.interlocks import Interlocks
from safety.readings import Channel, Plausible
from tracker.budget.too_slow import METER_AGE_MAX_S
from tracker.messages.snapshot import Power, Reading
from tracker.ports import Hardware
from tracker.settings.tables import CUSTOM, Settings

LIT_SHARE = 0.75


class Meters:
    """A figure is NaN if it can be neither measured nor estimated."""

    def __init__(
        self, settings: Settings, hardware: Hardware, interlocks: Interlocks, start_mono_s: float
    ) -> None:
        self._receiver = settings.receiver
        # A described plant's figure is for no load.
        unloaded = settings.profile == CUSTOM
        self._lit_w = settings.receiver.heat_w - unloaded * (settings.receiver.electric_w or 0.0)
        self._interlocks = interlocks
        self._outlet = Channel(
            "outlet temperature", "°C", Plausible(-55, 200), METER_AGE_MAX_S, start_mono_s
        )
        self.power = Channel(
            "electrical power", "W", Plausible(-1e3, 1e6), METER_AGE_MAX_S, start_mono_s
        )
        self._fitted = {
            name: (channel, sensor)
            for name, channel, sensor in (
                ("outlet_temp", self._outlet, hardware.outlet_temp),
                ("power", self.power, hardware.power),
            )
            if sensor
        }
        self._channels = interlocks.channels | {
            name: channel for name, (channel, _) in self._fitted.items()
        }

    def read(self, now_mono_s: float) -> None:
        for channel, sensor in self._fitted.values():
            channel.update(sensor.latest(), now_mono_s)

    def readings(self) -> dict[str, Reading]:
        """Every sensor that is fitted, and the estimate of the hottest cell."""
        readings = {
            name: Reading(channel.value, channel.unit, channel.mono_s, channel.valid)
            for name, channel in self._channels.items()
        }
        temperature = self._interlocks.temperature
        cells = [cell.channel for cell in temperature.cells]
        readings["cell_estimate"] = Reading(
            temperature.cell_estimate_c,
            "°C",
            min([cell.mono_s for cell in cells]),
            all(cell.valid for cell in cells),
        )
        return readings

    def heat_w(self) -> Power:
        """The heat that the coolant carries away."""
        receiver, temperature = self._receiver, self._interlocks.temperature
        flow, inlet = self._interlocks.flow.channel, temperature.coolant
        if not (inlet and inlet.valid and flow.valid):
            return Power(math.nan, False)
        if self._outlet.valid and receiver.coolant_j_l_k:
            rise_k = self._outlet.value - inlet.value
            return Power(flow.value / 60 * receiver.coolant_j_l_k * rise_k, True)
        cells_c = [cell.channel.value for cell in temperature.cells if cell.channel.valid]
        if not (cells_c and receiver.sensor_to_coolant_w_k):
            return Power(math.nan, False)
        rise_k = max(0.0, sum(cells_c) / len(cells_c) - inlet.value)
        return Power(self._interlocks.flow.proven * receiver.sensor_to_coolant_w_k * rise_k, False)

    def receiver_is_lit(self) -> bool:
        """Whether the heat shows that most of the light is on the receiver. False if unknown."""
        receiver = self._receiver
        expected_w = self._lit_w * self._interlocks.dni_w_m2 / receiver.design_dni_w_m2
        return self.heat_w().value_w > LIT_SHARE * expected_w

    def electric_w(self, lit: bool) -> Power:
        """The cells' output."""
        if self.power.valid:
            return Power(self.power.value, True)
        receiver = self._receiver
        if not lit:
            return Power(0.0, False)
        warm_k = self._interlocks.temperature.cell_estimate_c - 25.0
        strength = self._interlocks.dni_w_m2 / receiver.design_dni_w_m2
        rated_w = receiver.electric_w or math.nan
        return Power(rated_w * abs(strength) * (1 - receiver.electric_loss_per_k * warm_k), False)
