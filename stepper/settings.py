"""Settings for one axis: its travel, gearing, driver and encoder."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

# BCM numbers on the 40-pin header; 0 and 1 belong to the HAT EEPROM.
Pin = Annotated[int, Field(ge=2, le=27)]

# Commanded positions stay this far inside the limits: an axis runs on a little before a
# frozen encoder is noticed.
TRAVEL_MARGIN_DEG = 1.0


class Section(BaseModel):
    """A table of the settings file, read strictly."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class DriveSettings(Section):
    """A STEP/DIR/ENABLE driver. The default timing suits DM542, TB6600, DRV8825 and TMC2209."""

    step_pin: Pin
    dir_pin: Pin
    enable_pin: Pin
    enable_level: Literal["low", "high"] = "low"
    reversed: bool = False
    pulse_us: float = Field(default=10.0, ge=1, le=200)
    dir_setup_us: float = Field(default=20.0, ge=1, le=5000)
    enable_lead_ms: float = Field(default=500.0, ge=0, le=2000)


class _EncoderSettings(Section):
    """Axis angle = ±(encoder angle ÷ turns_per_axis_turn) - zero_deg."""

    bus: str
    zero_deg: float = 0.0
    reversed: bool = False
    multi_turn: bool = False
    turns_per_axis_turn: float = Field(default=1.0, gt=0)

    @property
    def period_deg(self) -> float | None:
        """The axis travel after which readings repeat, or None if they never do."""
        return None if self.multi_turn else 360.0 / self.turns_per_axis_turn


class Amt21Settings(_EncoderSettings):
    driver: Literal["amt21"]
    address: int = Field(default=0x54, ge=0, le=0xFC, multiple_of=4)
    bits: Literal[12, 14] = 14

    @property
    def counts_per_turn(self) -> int:
        return 1 << self.bits


EncoderSettings = Amt21Settings


class AxisSettings(Section):
    """Angles are those of the output shaft. Azimuth is not wrapped."""

    min_deg: float = Field(ge=-720, le=720)
    max_deg: float = Field(ge=-720, le=720)
    speed_deg_s: float = Field(gt=0, le=20)
    accel_deg_s2: float = Field(gt=0, le=100)
    motor_steps: int = Field(ge=4, le=10_000)
    microsteps: int = Field(ge=1, le=256)
    gear_ratio: float = Field(gt=0)
    stall_deg: float = Field(default=0.35, ge=0.1, le=3)
    drive: DriveSettings
    encoder: EncoderSettings

    @property
    def steps_per_deg(self) -> float:
        return self.motor_steps * self.microsteps * self.gear_ratio / 360.0

    @property
    def usable_deg(self) -> tuple[float, float]:
        """The lowest and highest angle that the axis is ever sent to."""
        margin_deg = max(TRAVEL_MARGIN_DEG, 2 * self.stall_deg)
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
