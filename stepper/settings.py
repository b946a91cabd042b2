"""Settings for one axis: its travel, gearing, driver and encoder."""

from typing import Literal, Self

from pydantic import Field, model_validator

from safety.section import Pin, Section
from stepper.encoders.registry import Encoder

# Commanded positions stay this far inside the limits: an axis runs on a little before a
# frozen encoder is noticed.
TRAVEL_MARGIN_DEG = 1.0
# One count of a 14-bit encoder. Tolerances are made for that, and grow with a coarser one.
FINE_COUNT_DEG = 360 / (1 << 14)
# What the board's firmware gives to each axis, at the least.
BOARD_PULSES_MAX_S = 15_000.0
BOARD_TIMING_US = {"pulse_us": 20.0, "dir_setup_us": 400.0}


class DriveSettings(Section):
    """A STEP/DIR/ENABLE driver. The default timing suits DM542, TB6600, DRV8825 and TMC2209."""

    driver: Literal["board"] | None = None
    """`"board"` if an Arduino Uno makes the pulses. Give it for both axes, with no pins, or leave
    it out to use the Pi's own pins."""
    step_pin: Pin | None = None
    """The BCM number of the pin for the driver's STEP or PUL input. Take it from your wiring."""
    dir_pin: Pin | None = None
    """The BCM number of the pin for the driver's DIR input. Take it from your wiring."""
    enable_pin: Pin | None = None
    """The BCM number of the pin for the driver's ENABLE input. Both axes may have the same one.
    Leave it out if that input is not wired."""
    enable_level: Literal["low", "high"] = "low"
    """The level at the Pi that enables the driver. Try the other level if the motor does not
    turn."""
    reversed: bool = False
    """Whether the motor must turn the other way. `sunward verify-axis` tells you."""
    pulse_us: float = Field(default=10.0, ge=1, le=200)
    """The shortest time for which STEP is high, and also for which it is low. Raise it if the
    driver's manual asks for more."""
    dir_setup_us: float = Field(default=20.0, ge=1, le=5000)
    """How long DIR is steady before and after a pulse. Raise it if the driver's manual asks for
    more."""
    enable_lead_ms: float = Field(default=500.0, ge=0, le=2000)
    """The wait from enabling the driver to the first pulse. Raise it if the driver's manual asks
    for more."""

    @property
    def pulses_max_s(self) -> float:
        """Each pulse is high for `pulse_us`, and then low for as long."""
        return BOARD_PULSES_MAX_S if self.driver else 1e6 / (2 * self.pulse_us)

    @model_validator(mode="after")
    def _suits_the_board(self) -> Self:
        for name, most_us in BOARD_TIMING_US.items() if self.driver else ():
            if getattr(self, name) > most_us:
                raise ValueError(
                    f"{name} = {getattr(self, name):g} is more than the board gives; allowed: at "
                    f"most {most_us:g}"
                )
        return self


class BoardSettings(Section):
    """The Arduino Uno, if the drives have `driver = "board"`."""

    port: str = Field(default="/dev/sunward-board", min_length=1)
    """The path of the board's serial port. Sunward's udev rules give a genuine Uno the default.
    For another, use its link in `/dev/serial/by-id`."""


class AxisSettings(Section):
    """One axis. Its angles are those of the output shaft. Azimuth is not wrapped."""

    min_deg: float = Field(ge=-720, le=720)
    """The lowest angle that the axis can reach. Measure where the cables or the frame stop it.
    Moves stay at least 1° inside. Azimuth counts clockwise from true north and may be negative.
    Elevation counts up from the horizon."""
    max_deg: float = Field(ge=-720, le=720)
    """The highest angle that the axis can reach, which for azimuth may be over 360°. Measure it in
    the same way."""
    speed_deg_s: float = Field(gt=0, le=20)
    """The top speed of the axis. Choose one that the motor can hold in wind and cold, and test it
    with `sunward drill`."""
    accel_deg_s2: float = Field(gt=0, le=100)
    """How much speed the axis gains in a second. Start with twice `speed_deg_s`, and lower it if
    the motor stalls."""
    motor_steps: int = Field(ge=4, le=10_000)
    """The full steps in one turn of the motor. Read its label: 1.8° for each step means 200."""
    microsteps: int = Field(ge=1, le=256)
    """The pulses for each full step. Read it from the switches of the driver."""
    gear_ratio: float = Field(gt=0)
    """The turns of the motor for one turn of the axis. Multiply the ratios of all its gears.
    `sunward verify-axis` measures it."""
    stall_deg: float = Field(default=0.35, ge=0.1, le=3)
    """How far the step count and the encoder may differ before the axis counts as stalled. It must
    be more than the backlash, which you can measure by rocking the dish. Sunward adds room for an
    encoder of under 14 bits, such as 0.26° for 12 bits."""
    home_deg: float | None = None
    """The angle below which the home switch is active. Measure it if the encoder cannot tell which
    turn the axis is on, and otherwise leave it out."""
    drive: DriveSettings
    """The pins and the timing of the stepper driver. Its keys are in the next table."""
    encoder: Encoder
    """The encoder that measures the angle of the axis. Choose the driver that fits it."""

    @property
    def steps_per_deg(self) -> float:
        return self.motor_steps * self.microsteps * self.gear_ratio / 360.0

    @property
    def count_deg(self) -> float:
        """The angle that one count of the encoder stands for."""
        return 360.0 / (self.encoder.counts_per_turn * self.encoder.turns_per_axis_turn)

    @property
    def coarse_deg(self) -> float:
        """How much larger a count is than that of a fine encoder."""
        return max(0.0, self.count_deg - FINE_COUNT_DEG)

    @property
    def parting_deg(self) -> float:
        """How far steps and encoder may part: `stall_deg`, and room for coarse counts."""
        return self.stall_deg + 4 * self.coarse_deg

    @property
    def top_pulses_s(self) -> float:
        return self.speed_deg_s * self.steps_per_deg

    @property
    def usable_deg(self) -> tuple[float, float]:
        """The lowest and highest angle that the axis is ever sent to."""
        # An encoder's zero is set by eye, and less well on the long axis.
        margin_deg = max(
            TRAVEL_MARGIN_DEG, 2 * self.parting_deg, (self.max_deg - self.min_deg) / 200
        )
        return self.min_deg + margin_deg, self.max_deg - margin_deg

    def travel_time_s(self, distance_deg: float) -> float:
        """Time from rest until the axis passes a point this far away, without braking."""
        ramp_deg = self.speed_deg_s**2 / (2 * self.accel_deg_s2)
        if distance_deg <= ramp_deg:
            return float((2 * distance_deg / self.accel_deg_s2) ** 0.5)
        return (distance_deg + ramp_deg) / self.speed_deg_s

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.max_deg - self.min_deg < 20:
            raise ValueError(
                f"max_deg = {self.max_deg:g} must be at least 20 above min_deg = {self.min_deg:g}"
            )
        return self

    @model_validator(mode="after")
    def _turns_can_be_told_apart(self) -> Self:
        period_deg = self.encoder.period_deg
        # Without a switch the turn comes from a remembered angle, which may be 5° out and must
        # be within a quarter of the period. With one, a stall must show within half a period.
        least_deg = 20.0 if self.home_deg is None else 2 * self.stall_deg + self.speed_deg_s
        if period_deg is not None and period_deg < least_deg:
            raise ValueError(
                f"encoder.turns_per_axis_turn = {self.encoder.turns_per_axis_turn:g} makes "
                f"readings repeat every {period_deg:g}° of the axis, and {least_deg:g}° is the "
                "least allowed; fit the encoder after the gear, use a multi-turn Modbus encoder"
                + (", or add a home switch" if self.home_deg is None else "")
            )
        low_deg, high_deg = self.min_deg + 15, self.max_deg - 15
        if self.home_deg is not None and not low_deg <= self.home_deg <= high_deg:
            raise ValueError(f"home_deg = {self.home_deg:g}; allowed: {low_deg:g} to {high_deg:g}")
        return self
