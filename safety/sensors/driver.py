"""What a sensor's driver declares, besides what every device does."""

import math
from typing import ClassVar, Literal, Self, get_args

from pydantic import Field, model_validator

from safety.device import Device
from safety.section import Section

Kind = Literal["flow", "temperature", "wind", "light", "resistivity", "power"]
ANY_KIND: tuple[Kind, ...] = get_args(Kind)


class SensorDriver(Device):
    MEASURES: ClassVar[tuple[Kind, ...]]

    def fall_shows_s(self, normal: float, low: float, run_down_s: float, lag_s: float) -> float:
        """From a stop until a flow that dies away with the time `run_down_s` reads under `low`.

        `lag_s` is the response time that the owner gave.
        """
        return run_down_s * math.log(normal / low) + max(lag_s, self.timing().lag_s)

    def remark(self, quantity: str) -> str:
        """What `doctor` says may be wrong, although the device gives a believable number."""
        return ""


class InSysfs(Section):
    """The settings of a sensor that the kernel shows as files."""

    sysfs_root: str = Field(default="/sys", min_length=1)
    """The folder in which the kernel shows its devices. Keep the default on a Pi."""


class Scaled(Section):
    """The settings of an input that can carry any quantity."""

    scale: float = 1.0
    """The factor by which the raw value is multiplied. Choose it from the sensor's data sheet, so
    that the result has the unit of the sensor's key."""
    offset: float = 0.0
    """The number that is added after `scale`. Take it from the data sheet, or compare the reading
    with a known value."""

    @model_validator(mode="after")
    def _depends_on_the_sensor(self) -> Self:
        if self.scale == 0:
            raise ValueError("scale = 0 would hide what the sensor reads; use any other number")
        return self
