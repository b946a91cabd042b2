"""Settings for the interlocks, and the facts about the receiver that they rest on."""

from typing import Literal, Self

from pydantic import Field, model_validator

from safety.section import Section

# The air in which a receiver has its `working_c`.
DESIGN_AIR_C = 30.0


class ReceiverSettings(Section):
    """The receiver in the strongest sun that the site can have."""

    design_dni_w_m2: float = Field(ge=500, le=1400)
    """The strongest direct sunlight that the site can have. The other figures of this table are for
    this sunlight. Take at least the highest DNI in a weather file for the site."""
    heat_w: float = Field(gt=0)
    """The heat that the receiver takes up in that sunlight. It is the light that reaches the
    receiver, minus the electricity that hot cells make. The profile `custom` subtracts nothing."""
    heat_capacity_j_k: float = Field(gt=0)
    """The heat capacity of the parts that warm up when the coolant stops. Multiply the mass of the
    block by 385 J/(kg K) for copper, or by 897 for aluminium."""
    cell_above_sensor_k: float = Field(ge=0)
    """How much hotter the cells are than their temperature sensor in that sunlight. Multiply
    `heat_w` by the thermal resistance between the cells and the sensor."""
    cell_above_coolant_k: float | None = Field(default=None, ge=0)
    """How much hotter the hottest cell is than the coolant that comes in. `sunward receiver` gives
    both temperatures."""
    coolant_above_air_k: float | None = Field(default=None, ge=0)
    """How much warmer than the air the coolant becomes in that sunlight. Divide `heat_w` by the
    radiator's W/K. If it is given, the controller compares each warm-up on the sun with this
    table."""
    working_c: float
    """The highest temperature of the cells while the cooling works. `sunward receiver` gives it for
    that sunlight and 30 °C air. For the profile `custom`, it is for `site.air_max_c` and no
    load."""
    damage_c: float
    """The highest temperature that the cells can stand. Take it from their data sheet."""
    dark_deg: float = Field(gt=0, le=30)
    """The angle from the sun at which no light reaches the cells any more. Add half the diagonals
    of the cells and of the spot, divide by the focal distance, and take the arctangent."""
    dark_by_elevation_share: float = Field(default=1.0, gt=0, le=1)
    """The share of `dark_deg` that is enough when only the elevation axis turns. Lower it only if
    the cells are wider than they are high."""
    line_half_length_deg: float = Field(default=0.0, ge=0, le=80)
    """For a line focus, how far the sun can move along the line while some cells stay lit. Divide
    the length of the row by the focal distance, and take the arctangent. Write 0 for a point
    focus."""
    electric_w: float | None = Field(default=None, gt=0)
    """The electrical output in that sunlight with the cells at 25 °C. Multiply the light on the
    cells by their efficiency. Nothing trips on this."""
    electric_loss_per_k: float = Field(default=0.0, ge=0, le=0.02)
    """The share of that output that is lost for each kelvin above 25 °C. Take it from the cells'
    data sheet. Nothing trips on this."""
    coolant_j_l_k: float | None = Field(default=None, gt=0)
    """The heat capacity of a litre of coolant, with which `sensors.outlet_temp` measures the heat
    output. Water has 4180."""
    sensor_to_coolant_w_k: float | None = Field(default=None, gt=0)
    """The heat that flows from the block to the coolant for each kelvin between them. It is used to
    estimate the heat output when there is no outlet sensor. Divide the heat by the temperature
    difference on a clear day."""
    fan_w: float = Field(default=0.0, ge=0)
    """The electrical power of the fan, which is weighed against what the fan gains. Read it from
    the fan's label. With 0, the fan runs whenever the pump does."""
    fan_gain_k: float = Field(default=0.0, ge=0)
    """How much cooler the cells are with the fan than without it. Compare `sunward receiver` with
    and without `--no-fan`, or measure it."""
    coolant_freezes_c: float | None = None
    """The freezing point of the coolant, which is used for the `freeze` warning. Water has 0. For
    antifreeze, read its label."""

    @property
    def dry_rise_k_s(self) -> float:
        """How fast the cells warm with no coolant."""
        return self.heat_w / self.heat_capacity_j_k

    @property
    def sensor_above_coolant_k(self) -> float:
        """How much warmer the cell sensor is than the coolant that comes in; 0 if not known."""
        return self.lit_above_coolant_k - self.cell_above_sensor_k

    @property
    def lit_above_coolant_k(self) -> float:
        """How much warmer the hottest cell is than the coolant that comes in."""
        return max(self.cell_above_sensor_k, self.cell_above_coolant_k or 0.0)


class ShutterSettings(Section):
    """Without `stands_s`, the closed shutter can stand the beam for ever."""

    close_s: float = Field(gt=0, le=60)
    """The time from cutting the shutter's power until its switch shows that it is closed. `sunward
    drill` measures it."""
    stands_s: float | None = Field(default=None, gt=0)
    """How long the closed shutter can stand the full beam. Test a sample of its material. Leave
    this out only if there is no limit."""


class LimitSettings(Section):
    """Where each interlock trips."""

    flow_nominal_l_min: float = Field(gt=0)
    """The normal flow of coolant. Measure it with a bucket and a stopwatch."""
    flow_min_fraction: float = Field(default=0.6, ge=0.2, lt=1)
    """The share of the normal flow below which `flow-low` trips. Keep the default, unless the cells
    need more flow than that."""
    flow_low_s: float = Field(default=0.8, ge=0, le=60)
    """How long the flow may be too low before it trips. Lower it if `sunward check` asks for
    that."""
    flow_lag_s: float = Field(default=0.7, ge=0, le=60)
    """How long a flow sensor that gives no pulses needs to show a change. Take the response time
    from its data sheet. The safety budget adds the time of its driver."""
    flow_prove_s: float = Field(default=3.0, ge=0.5, le=600)
    """How long the flow must be good before light is permitted. Raise it if the flow is unsteady
    after the pump starts."""
    flow_start_s: float = Field(default=10.0, ge=1, le=600)
    """How soon after the start of the pump the flow must be good. Time your pump, and add some
    margin."""
    flow_age_max_s: float = Field(default=1.5, ge=0.2, le=60)
    """A flow reading that is older than this counts as missing. Leave it out, and Sunward fits it
    to your devices."""

    cell_trip_c: float
    """The estimated cell temperature at which `cell-hot` trips. The trip can end only when the
    cells are 5 K cooler than this, or less if the light hardly warms their sensor. Choose a value
    between `receiver.working_c` and `receiver.damage_c`."""
    cell_spread_k: float = Field(default=25.0, gt=0)
    """The largest difference between two cell sensors before `cell-spread` trips. Keep it above the
    difference that you see in full sun."""
    cell_rise_k: float = Field(gt=0)
    """The largest rise of a cell sensor within `cell_rise_window_s` before `cell-rising` trips.
    Keep it above the rise of a cooled receiver when full sun comes on it."""
    cell_rise_window_s: float = Field(default=10.0, ge=1, le=600)
    """The time over which that rise is measured. Keep the default, unless `sunward check` says that
    your sensors are too slow for it."""
    cell_answer_k: float = Field(default=0.75, ge=0)
    """The least that a cell sensor must rise when the light rises by 300 W/m², or else
    `cell-frozen` trips. Lower it if your receiver warms very little in the sun."""
    cell_answer_s: float = Field(default=20.0, ge=1, le=3600)
    """The time within which that rise must come. Raise it for a heavy block or a slow sensor."""
    cell_frozen_s: float = Field(default=300.0, ge=10)
    """How long a lit cell sensor may give exactly the same value, if it is usually noisy or should
    have changed. Raise it if a sound sensor trips `cell-frozen` in steady sun."""
    coolant_trip_c: float
    """The coolant temperature at which `coolant-hot` trips. The trip can end only when the coolant
    is 5 K cooler than this. Stay below the limits of your hoses and your pump."""
    coolant_above_cell_k: float = Field(default=10.0, gt=0)
    """How far a cell sensor may read below the flowing coolant before `sensors-disagree` trips.
    Keep it above the errors of the two sensors together."""
    temp_age_max_s: float = Field(default=3.0, ge=0.2, le=60)
    """A temperature reading that is older than this counts as missing. Leave it out, and Sunward
    fits it to your devices."""
    temp_lag_s: float = Field(default=1.0, ge=0, le=60)
    """How long a cell sensor needs to follow the block. Take the time constant from its data sheet.
    If it is left out, a DS18B20 counts as 5 s."""

    resistivity_min_mohm_cm: float = Field(default=1.0, gt=0)
    """The lowest resistivity of a coolant that touches the cells. Ask the maker of the cells."""

    wind_stow_m_s: float = Field(default=12.0, gt=0, le=60)
    """The wind speed, as a mean over 3 s, at which the dish stows. Take the highest working wind
    from the mount's data sheet."""
    wind_calm_m_s: float = Field(default=9.0, gt=0, le=60)
    """The wind must stay below this speed before a stow ends. Choose about three quarters of
    `wind_stow_m_s`."""
    wind_calm_s: float = Field(default=1800.0, ge=0)
    """How long the wind must stay calm before a stow ends. Raise it if the dish stows again and
    again on gusty days."""
    wind_age_max_s: float = Field(default=5.0, ge=0.2, le=600)
    """A wind reading that is older than this counts as missing. Leave it out, and Sunward fits it
    to your devices."""

    @property
    def flow_min_l_min(self) -> float:
        return self.flow_nominal_l_min * self.flow_min_fraction

    @model_validator(mode="after")
    def _calm_is_below_stow(self) -> Self:
        if self.wind_calm_m_s > self.wind_stow_m_s:
            raise ValueError(
                f"wind_calm_m_s = {self.wind_calm_m_s:g} must not exceed "
                f"wind_stow_m_s = {self.wind_stow_m_s:g}"
            )
        return self


class RecoverySettings(Section):
    """It is off by default, because a dish must not start moving by itself after an upgrade."""

    enabled: bool = False
    """Whether some trips end without a reset, so that the dish moves again by itself. Choose true
    for a dish that runs unattended. `sunward init` writes true."""


class FrostSettings(Section):
    circulate: bool = False
    """Whether the pump runs, without the fan, during the `freeze` warning. Switch it on against
    light frost, because moving water freezes later. In a hard frost, use antifreeze or drain the
    loop."""


class ClockSettings(Section):
    """`rtc` also believes a system clock that is not synchronised, if the battery clock agrees."""

    trust: Literal["kernel", "rtc"] = "kernel"
    """Which source of time is believed. `"kernel"` waits for NTP or GPS. Choose `"rtc"` for a site
    that has only a battery clock. If there is no battery clock either, `"rtc"` believes any date
    from 2026 on."""
    holdover_h: float = Field(default=72.0, ge=0, le=720)
    """With `"kernel"`, how long the clock stays trusted after NTP or GPS is lost. A reboot ends
    this time. Choose it so that the clock drifts by only a few seconds."""
    step_max_s: float = Field(default=10.0, ge=1, le=120)
    """A larger jump of the clock trips `clock-step`, unless the clock becomes synchronised within
    10 s. Keep the default, unless your time service makes larger steps."""
