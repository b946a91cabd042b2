"""One axis with its encoder, driver alarm and limit switches, and what is wrong with it."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from safety.causes import Findings
from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from safety.readings import FIRST_SAMPLE_GRACE_S
from stepper.axis import Axis
from stepper.drives.pacer import PulseError
from stepper.position import ENCODER_AGE_MAX_S
from stepper.settings import AxisSettings
from tracker.avoidance.keepout import Span
from tracker.messages.snapshot import AxisState
from tracker.ports import AxisHardware

PULSE_RETRY_S = 10.0
INSIST_EVERY_S = 3.0


class Condition(NamedTuple):
    may_fall: bool
    may_rise: bool
    stalled: bool
    slipped_deg: float = 0.0


HEALTHY = Condition(may_fall=True, may_rise=True, stalled=False)


def absent() -> bool:
    """Stands in for a switch that is not fitted."""
    return False


class Drive:
    """`angle_deg` is the best guess: for a stalled axis, where the encoder says it is stuck.

    While it is `waking`, its encoder or its driver has yet to answer, and that is no fault.
    `rested_steps` is where it last stood with only its steps to go by.
    """

    def __init__(
        self,
        name: str,
        settings: AxisSettings,
        hardware: AxisHardware,
        switches: Mapping[str, Callable[[], bool]],
        start_mono_s: float,
        remembered_deg: float | None,
    ) -> None:
        self.name = name
        self.axis = Axis(settings, hardware.motor, start_mono_s, remembered_deg)
        self.position = self.axis.position
        self.motor = hardware.motor
        self.angle_deg = math.nan
        self.condition = HEALTHY
        self.rested_steps: int | None = None
        self._encoder = hardware.encoder
        self._alarm = switches.get(f"{name}_alarm", absent)
        self._at_min = switches.get(f"{name}_min", absent)
        self._at_max = switches.get(f"{name}_max", absent)
        self._pulse_problem = ""
        self._retry_mono_s = self._insist_mono_s = -math.inf
        self._proving = False
        self.waking = True
        self._awake_by_mono_s = start_mono_s + FIRST_SAMPLE_GRACE_S
        self._now_mono_s = start_mono_s
        self._alarmed = Lasting(SWITCH_DEBOUNCE_S)
        self._limited = Lasting(SWITCH_DEBOUNCE_S)

    def read(self, now_mono_s: float, found: Findings) -> None:
        position, self._now_mono_s = self.position, now_mono_s
        reading_deg, reading_mono_s, problem = self._encoder.latest() or (math.nan, -math.inf, "")
        self.axis.update(now_mono_s, reading_deg, reading_mono_s)
        at_min, at_max = self._at_min(), self._at_max()
        alarm = self._alarm()
        alarmed = self._alarmed.update(alarm, now_mono_s)
        if self.waking:
            silent = position.encoder_mono_s == -math.inf
            self.waking = (alarm or silent) and now_mono_s < self._awake_by_mono_s
        if now_mono_s < self._retry_mono_s:
            alarmed = True
            found[f"{self.name}-driver"] = self._pulse_problem
        limited = self._limited.update(at_min or at_max, now_mono_s)
        stuck_deg = position.stuck_deg
        self.angle_deg = position.angle_deg if stuck_deg is None else stuck_deg
        lost = position.turn_unknown or math.isnan(self.angle_deg)
        wrong_ways = position.wrong_ways
        if self.axis.stall_share < 1 and stuck_deg is None:
            found["drive-slow"] = (
                f"The {self.name} motor stalled at speed, and now runs more slowly. "
                "Look for cold grease, ice or too little motor current."
            )
        doubted = position.encoder_lost or stuck_deg is not None or position.slipped_deg
        if not (at_min or at_max or alarmed or lost or doubted or wrong_ways):
            self.condition, self._proving = HEALTHY, False
            return

        if (position.encoder_lost or stuck_deg is not None) and not self.motor.moving:
            self.rested_steps = self.motor.steps
        held = alarmed or lost
        self.condition = Condition(
            not (held or at_min or -1 in wrong_ways),
            not (held or at_max or 1 in wrong_ways),
            stuck_deg is not None,
            position.slipped_deg,
        )
        if self._barred(self.motor.velocity_steps_s):
            self.motor.halt()
        name = self.name
        if alarmed and not self.waking:
            message = f"The {name} driver reports a fault. Check its lights."
            found.setdefault(f"{name}-driver", message)
        if limited:
            end = "lower" if at_min else "upper"
            found[f"{name}-limit"] = (
                f"The {end} {name} limit switch is open at {self.angle_deg:.1f}°."
            )
        if position.encoder_lost and not self.waking:
            found[f"{name}-encoder"] = (
                f"No believable {name} encoder reading for {ENCODER_AGE_MAX_S:g} s"
                f"{problem and ': '}{problem}. Moving on step counts."
            )
        self._report_position(lost, found)

    def _report_position(self, lost: bool, found: Findings) -> None:
        name, axis, position = self.name, self.axis, self.position
        self._proving = self._proving and axis.testing
        if self._proving:
            found["drive-test"] = f"Testing whether the {name} axis moves again."
        elif position.stuck_deg is not None and not axis.retrying:
            found[f"{name}-stall"] = (
                f"The {name} encoder stays at {position.stuck_deg:.2f}° while steps are sent. "
                "The axis is jammed, or the encoder is frozen or loose."
            )
        if position.wrong_ways:
            found[f"{name}-direction"] = (
                f"The {name} axis turned in the wrong direction, and was halted. "
                "Check the DIR wire to its driver."
            )
        if position.slipped_deg:
            found[f"{name}-slip"] = self.why_position_unknown()
        if position.slipped_deg or position.turn_unknown:
            found["position-unknown"] = self.why_position_unknown()
        elif lost and position.encoder_lost and not self.waking:
            found["position-unknown"] = f"The {name} angle is neither measured nor remembered."

    def why_position_unknown(self) -> str:
        """For an axis whose turn is not known, or that has slipped."""
        name, position = self.name, self.position
        if position.turn_unknown:
            return (
                f"The {name} encoder reads {self.angle_deg:.1f}°, but its turn is not known. "
                f"Look at the dish and its cables, then reset with a rough {name}_deg."
            )
        return (
            f"The {name} encoder jumped to {position.slipped_deg:+.1f}° from where the steps have "
            "led. Look at the dish. If the coupling or the gear has slipped, mend that and run "
            f"`sunward set-zero`. Then reset with a rough {name}_deg."
        )

    def try_afresh(self) -> list[str]:
        """Return the causes that only a move can show to have gone, and give them that chance."""
        causes = []
        # At an open limit switch, another try the wrong way would drive the axis through it.
        if self.position.wrong_ways and not (self._at_min() or self._at_max()):
            self.position.wrong_ways.clear()
            causes.append(f"{self.name}-direction")
        if self.condition.stalled:
            self._test_stall(self.axis.test_stall)
            self._proving = True
            causes.append(f"{self.name}-stall")
        return causes

    def insist(self) -> None:
        """Try a stalled axis now and then, for what held it may have let go."""
        if self.motor.moving or not self.condition.stalled:
            self._insist_mono_s = self._now_mono_s + INSIST_EVERY_S
        elif self._now_mono_s >= self._insist_mono_s and not (self._barred(1) or self._barred(-1)):
            self._test_stall(partial(self.axis.test_stall_slowly, self._now_mono_s))

    def snapshot(self) -> AxisState:
        return AxisState(
            self.angle_deg, self.axis.target_deg, self.motor.moving, self.position.encoder_mono_s
        )

    def span(self, free: bool, angle_deg: float) -> Span:
        """The travel that is open from `angle_deg`; none at all unless `free`."""
        low_deg, high_deg = self.axis.settings.usable_deg
        # After a slip, both angles that the axis may have stay within the travel.
        slipped_deg = self.position.slipped_deg
        low_deg, high_deg = low_deg + max(0.0, slipped_deg), high_deg + min(0.0, slipped_deg)
        return Span(
            low_deg if free and self.condition.may_fall else angle_deg,
            high_deg if free and self.condition.may_rise else angle_deg,
            self.axis.settings.speed_deg_s * self.motor.speed_share,
        )

    def go(self, target_deg: float, tolerance_deg: float = 0.0, lead_deg: float = 0.0) -> None:
        if self.condition is HEALTHY or not self._barred(target_deg - self.position.angle_deg):
            try:
                self.axis.go(target_deg, tolerance_deg, lead_deg)
            except PulseError as error:
                self._note_failed_pulses(error)

    def _test_stall(self, test: Callable[[], None]) -> None:
        try:
            test()
        except PulseError as error:
            self._note_failed_pulses(error)

    def _note_failed_pulses(self, error: PulseError) -> None:
        """It is not raised, because the other axis must still get its turn."""
        self._pulse_problem = str(error)
        self._retry_mono_s = self._now_mono_s + PULSE_RETRY_S

    def _barred(self, heading: float) -> bool:
        may_fall, may_rise, *_ = self.condition
        return (heading > 0 and not may_rise) or (heading < 0 and not may_fall)
