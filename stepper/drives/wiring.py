"""What a drive needs of the settings, as plain values. The pulse process loads no pydantic."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from stepper.settings import AxisSettings


class MotorWiring(NamedTuple):
    """One motor and its driver."""

    top_steps_s: float
    accel_steps_s2: float
    microsteps: int
    step_pin: int
    dir_pin: int
    enable_pin: int | None
    enable_level: str
    reversed: bool
    pulse_us: float
    dir_setup_us: float
    enable_lead_ms: float

    @classmethod
    def of(cls, axis: "AxisSettings") -> "MotorWiring":
        accel_steps_s2 = axis.accel_deg_s2 * axis.steps_per_deg
        drive = axis.drive.model_dump(exclude={"driver"})
        return cls(axis.top_pulses_s, accel_steps_s2, axis.microsteps, **drive)


class SwitchWiring(NamedTuple):
    """One of the port's `SWITCHES`."""

    name: str
    pin: int
    pull: str
    active: str


class Wiring(NamedTuple):
    """All that a pulse process is given. In a `rehearsal`, no STEP pin and no ENABLE pin moves."""

    motors: tuple[MotorWiring, ...]
    switches: tuple[SwitchWiring, ...]
    rehearsal: bool = False
