"""All the rules that decide whether light may be on the cells. No I/O happens here."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from safety.budget.races import Reaction
from safety.causes import Findings
from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from safety.device_settings import Sensors
from safety.readings import Channel, Plausible, Sample
from safety.rules.flow import FlowRule
from safety.rules.heat_balance import HeatBalanceRule
from safety.rules.margin import MarginRule
from safety.rules.resistivity import ResistivityRule
from safety.rules.shutter import ShutterRule
from safety.rules.stray_light import StrayLightRule
from safety.rules.temperature import TemperatureRules
from safety.rules.warm_up import WarmUpRule
from safety.rules.wind import WindRule
from safety.settings import LimitSettings, ReceiverSettings

DNI_AGE_MAX_S = 5.0
HEAT_TRIPS = frozenset(("cell-hot", "cell-margin", "cell-rising", "cell-spread"))
SHUTTER_PROOF = "the shutter to be proven"


class Light(Enum):
    """What the controller knows of the light on the receiver."""

    LIT = auto()  # Light is permitted, and the dish is on the sun.
    ARRIVING = auto()  # It is permitted, and some may be on the cells already.
    APPROACHING = auto()  # It is permitted, but the dish is still far from the sun.
    FACING = auto()  # It is not permitted, but the dish may face the sun, as after a restart there.
    NEAR = auto()  # It is not permitted, and some may still be on the cells.
    DARK = auto()  # The sun may be up, but the encoders say that no light reaches the cells.
    NIGHT = auto()


PERMITTED = (Light.LIT, Light.ARRIVING, Light.APPROACHING)
NEAR_SUN = (Light.ARRIVING, Light.FACING, Light.NEAR)


class Inputs(NamedTuple):
    """One tick's latest samples and switches, and what the controller is doing."""

    flow: Sample | None
    cell_temps: Sequence[Sample | None]
    coolant_temp: Sample | None
    wind: Sample | None
    dni: Sample | None
    resistivity: Sample | None
    estop: bool
    mains_lost: bool
    pump_on: bool
    light: Light
    daytime: bool = True
    shutter_closed: bool = False
    output_w: float = math.nan
    speed_share: float = 1.0
    # Whether one of HEAT_TRIPS stands, and the time in the beam since the last tick.
    overheated: bool = False
    in_beam_s: float = 0.0


class Interlocks:
    """All the rules together. `wind_stowed` and `meter_lies` are what the last run had found."""

    def __init__(
        self,
        limits: LimitSettings,
        receiver: ReceiverSettings,
        sensors: Sensors,
        reaction: Reaction,
        wind_stowed: bool,
        start_mono_s: float,
        meter_lies: bool = False,
    ) -> None:
        self.flow = FlowRule(limits, start_mono_s, meter_lies)
        self.temperature = TemperatureRules(
            limits, receiver, len(sensors.cell_temp), sensors.coolant_temp is not None, start_mono_s
        )
        has_shutter = math.isfinite(reaction.shutter_s)
        self.shutter = ShutterRule(reaction.shutter_s, reaction.stands_s) if has_shutter else None
        self._margin = MarginRule(receiver, reaction)
        self._balance = HeatBalanceRule(receiver)
        self._stray_light = StrayLightRule(limits, receiver)
        self._warm_ups = [
            (cell.channel, WarmUpRule(receiver, receiver.coolant_above_air_k, reaction.heat))
            for cell in self.temperature.cells
            if receiver.coolant_above_air_k is not None
        ]
        self._from_temperatures: Findings = {}
        self.wind = WindRule(limits, wind_stowed, start_mono_s) if sensors.wind else None
        self._resistivity = ResistivityRule(limits, start_mono_s) if sensors.resistivity else None
        self.withdrawn: tuple[str, ...] = ()
        self._dni = None
        self.dni_w_m2 = math.nan
        self._mains_lost = Lasting(SWITCH_DEBOUNCE_S)

        self.channels = {"flow": self.flow.channel}
        for number, cell in enumerate(self.temperature.cells, start=1):
            self.channels[f"cell_temp_{number}"] = cell.channel
        if self.temperature.coolant:
            self.channels["coolant_temp"] = self.temperature.coolant
        if self.wind:
            self.channels["wind"] = self.wind.channel
        if self._resistivity:
            self.channels["resistivity"] = self._resistivity.channel
        self._required = list(self.channels.values())
        if sensors.dni:
            self._dni = Channel("DNI", "W/m²", Plausible(-50, 1500), DNI_AGE_MAX_S, start_mono_s)
            self.channels["dni"] = self._dni

    def check(self, inputs: Inputs, now_mono_s: float, found: Findings) -> None:
        """Add to `found` every condition that holds now, and list those that are `withdrawn`."""
        if inputs.estop:
            found["estop"] = "The emergency stop is pressed, or its wire is cut."
        mains_lost = self._mains_lost.update(inputs.mains_lost, now_mono_s)
        if mains_lost:
            found["mains-lost"] = "Mains power is gone, and with it the pump and the fan."
        self.withdrawn = ("flow-low",) if mains_lost and self.flow.blame_mains(now_mono_s) else ()
        # A pump without mains is not a broken pump: tracking resumes when the power is back.
        self.flow.check(inputs.flow, inputs.pump_on and not mains_lost, now_mono_s, found)
        self.flow.check_meter(inputs.pump_on, now_mono_s, found)
        self.dni_w_m2 = math.nan
        if self._dni:
            self._dni.update(inputs.dni, now_mono_s)
            if self._dni.valid:
                self.dni_w_m2 = self._dni.value
            elif fault := self._dni.fault(now_mono_s):
                found["dni-sensor"] = fault
        if self.temperature.check(
            inputs.cell_temps,
            inputs.coolant_temp,
            self.dni_w_m2,
            inputs.light is Light.LIT,
            inputs.light in NEAR_SUN,
            inputs.light is Light.FACING and not inputs.shutter_closed,
            self.flow.proven,
            now_mono_s,
            found,
        ):
            self._judge_temperatures(inputs, "cell-frozen" in found, now_mono_s)
        for name, message in self._from_temperatures.items():
            found.setdefault(name, message)
        if self.shutter:
            self.shutter.check(inputs.shutter_closed, inputs.daytime, now_mono_s, found)
            self.shutter.take_beam(inputs.in_beam_s, found)
        if self.wind:
            self.wind.check(inputs.wind, now_mono_s, found)
        if self._resistivity:
            self._resistivity.check(inputs.resistivity, now_mono_s, found)

    def waiting_for(self) -> str:
        """What is still missing before light is allowed, though nothing has tripped; or ""."""
        for channel in self._required:
            if not channel.valid:
                return f"a {channel.name} reading"
        if not self.flow.proven:
            return "the coolant flow to be proven"
        if self.temperature.in_doubt:
            return "the cell and coolant sensors to agree"
        if self._margin.too_warm or self._balance.uncooled:
            return "the receiver to be cool enough for a safe escape"
        return SHUTTER_PROOF if self.shutter and not self.shutter.proven else ""

    def _judge_temperatures(self, inputs: Inputs, frozen: bool, now_mono_s: float) -> None:
        """These verdicts hold until the next sample."""
        temperature = self.temperature
        found: Findings = {}
        self._from_temperatures = found
        coolant = temperature.coolant
        coolant_c = coolant.value if coolant and coolant.valid else math.nan
        judged = self.flow.proven and not (frozen or math.isnan(coolant_c))
        channels = (cell.channel for cell in temperature.cells)
        self._balance.check(
            [each.value - coolant_c for each in channels if judged and each.valid],
            inputs.light is Light.LIT,
            inputs.light is Light.DARK,
            inputs.overheated,
            inputs.output_w,
            now_mono_s,
            found,
        )
        self._stray_light.check(
            inputs.light is Light.DARK,
            math.nan if frozen else temperature.hottest_c,
            coolant_c,
            inputs.pump_on,
            self._balance.shows_light,
            inputs.output_w,
            now_mono_s,
            found,
        )
        for channel, rule in self._warm_ups:
            rule.check(
                channel.value,
                channel.mono_s,
                coolant_c,
                temperature.strength,
                channel.valid and inputs.light in (Light.LIT, Light.ARRIVING),
                self.flow.proven and not self.flow.is_low,
                found,
            )
        if coolant is None and inputs.light not in PERMITTED:
            coolant_c = temperature.hottest_c  # A dark receiver is as warm as its coolant.
        self._margin.note_health(self.flow.meter_lies, inputs.speed_share)
        self._margin.check(
            temperature.cell_estimate_c,
            coolant_c,
            temperature.strength,
            inputs.light in PERMITTED,
            self.flow.proven and not self.flow.is_low,
            found,
        )
