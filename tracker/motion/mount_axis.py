"""One axis of the mount with its encoder, driver alarm and limit switches, and its faults."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from safety.causes import Findings
from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from safety.readings import FIRST_SAMPLE_GRACE_S
from stepper.axis import Axis
from stepper.position import AGREED, BLIND, ENCODER_AGE_MAX_S, STALLED, UNKNOWN, Remembered, Turn
from stepper.settings import AxisSettings
from stepper.stall import Stall
from tracker.avoidance.keepout import Span
from tracker.messages.snapshot import AxisState
from tracker.ports import AxisHardware, absent

INSIST_EVERY_S = 3.0


class Condition(NamedTuple):
    """What a plan must know of an axis."""

    may_fall: bool = True
    may_rise: bool = True
    stalled: bool = False
    slipped_deg: float = 0.0


HEALTHY = Condition()


class MountAxis:
    """An axis with the switches round it. It reports its faults, and refuses barred directions.

    While it is `waking`, its encoder, drive or driver has yet to answer, and that is no fault.
    `rested_steps` is where it last stood with only its steps to go by.
    """

    def __init__(
        self,
        name: str,
        settings: AxisSettings,
        hardware: AxisHardware,
        switches: Mapping[str, Callable[[], bool]],
        start_mono_s: float,
        remembered: Remembered,
    ) -> None:
        self.name = name
        self.axis = Axis(settings, hardware.drive, start_mono_s, remembered)
        self.position = self.axis.position
        self.condition = HEALTHY
        self.rested_steps: int | None = None
        self.waking = True
        self._encoder = hardware.encoder
        self._alarm, self._at_min, self._at_max = (
            switches.get(f"{name}_{switch}", absent) for switch in ("alarm", "min", "max")
        )
        self._awake_by_mono_s = start_mono_s + FIRST_SAMPLE_GRACE_S
        self._insist_mono_s = -math.inf
        self._alarmed = Lasting(SWITCH_DEBOUNCE_S)
        self._limited = Lasting(SWITCH_DEBOUNCE_S)
        # The velocity of the steps when a limit switch opened.
        self._came_by: float | None = None

    def read(self, now_mono_s: float, found: Findings) -> None:
        name, axis, position = self.name, self.axis, self.position
        reading_deg, reading_mono_s, problem = self._encoder.latest() or (math.nan, -math.inf, "")
        axis.update(now_mono_s, reading_deg, reading_mono_s)
        at_min, at_max, alarm = self._at_min(), self._at_max(), self._alarm()
        alarmed = self._alarmed.update(alarm, now_mono_s)
        limited = self._limited.update(at_min or at_max, now_mono_s)
        if at_min or at_max:
            self._watch_way(at_max - at_min, limited)
        else:
            self._came_by = None
        if self.waking:
            silent = position.encoder_mono_s == -math.inf
            # The board's USB port may appear later than the service starts.
            self.waking = (
                bool(alarm or silent or axis.progress.problem)
                and now_mono_s < self._awake_by_mono_s
            )
        stalled, wrong_ways = position.state is STALLED, position.wrong_ways
        if axis.recovery.share < 1 and not stalled:
            found["drive-slow"] = (
                f"The {name} motor stalled at speed, and now runs more slowly. "
                "Look for cold grease, ice or too little motor current."
            )
        lost = position.state is UNKNOWN or position.turn is Turn.UNKNOWN
        held = alarmed or lost or axis.progress.problem
        doubted = position.state is not AGREED or position.slipped_deg
        if not (at_min or at_max or held or doubted or wrong_ways):
            self.condition = HEALTHY
            return

        if position.state in (BLIND, STALLED) and not axis.moving:
            self.rested_steps = axis.report.steps
        self.condition = Condition(
            not (held or at_min or -1 in wrong_ways),
            not (held or at_max or 1 in wrong_ways),
            stalled,
            position.slipped_deg,
        )
        if axis.progress.problem:
            if not self.waking:
                found[f"{name}-driver"] = f"The {name} drive has failed: {axis.progress.problem}."
        elif self._barred(axis.report.velocity_steps_s) or self._barred(axis.steps_to_go):
            axis.halt()
        if alarmed and not self.waking:
            found[f"{name}-driver"] = f"The {name} driver reports a fault. Check its lights."
        if limited:
            end = "lower" if at_min else "upper"
            found[f"{name}-limit"] = (
                f"The {end} {name} limit switch is open at {position.likely_deg:.1f}°."
            )
        if position.encoder_lost and not self.waking:
            found[f"{name}-encoder"] = (
                f"No believable {name} encoder reading for {ENCODER_AGE_MAX_S:g} s"
                f"{problem and ': '}{problem}. Moving on step counts."
            )
        self._report_position(lost, found)

    def _watch_way(self, end: int, limited: bool) -> None:
        """With no encoder, only the wrong limit switch can show an axis that runs backwards."""
        if self._came_by is None:
            self._came_by = self.axis.report.velocity_steps_s
        if limited and self._came_by * end < 0 and self.position.state is BLIND:
            self.position.note_wrong_way(-end)

    def _report_position(self, lost: bool, found: Findings) -> None:
        name, position, stall = self.name, self.position, self.axis.recovery.state
        if stall is Stall.TESTING:
            found["drive-test"] = f"Testing whether the {name} axis moves again."
        elif stall in (Stall.STUCK, Stall.INSISTING):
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
        if position.slipped_deg or position.turn is Turn.UNKNOWN:
            found["position-unknown"] = self.why_position_unknown()
        elif lost and position.encoder_lost and not self.waking:
            found["position-unknown"] = f"The {name} angle is neither measured nor remembered."

    def why_position_unknown(self) -> str:
        """For an axis whose turn is not known, or that has slipped."""
        name, position = self.name, self.position
        if position.turn is Turn.UNKNOWN:
            return (
                f"The {name} encoder reads {position.likely_deg:.1f}°, but its turn is not known. "
                f"Look at the dish and its cables, then reset with a rough {name}_deg."
            )
        return (
            f"The {name} encoder jumped to {position.slipped_deg:+.1f}° from where the steps have "
            "led. Look at the dish. If the coupling or the gear has slipped, mend that and run "
            f"`sunward set-zero`. Then reset with a rough {name}_deg."
        )

    def to_try(self) -> list[str]:
        """The causes that only a move can show to have gone."""
        causes = [f"{self.name}-stall"] if self.condition.stalled else []
        # At an open limit switch, another try the wrong way would drive the axis through it.
        if self.position.wrong_ways and not (self._at_min() or self._at_max()):
            causes.append(f"{self.name}-direction")
        return causes

    def try_afresh(self) -> None:
        """Give those causes that chance."""
        if f"{self.name}-direction" in self.to_try():
            self.position.forget_wrong_ways()
        self.axis.test_stall()

    def insist(self, now_mono_s: float) -> None:
        """Try a stalled axis now and then, for what held it may have let go."""
        if self.axis.moving or not self.condition.stalled:
            self._insist_mono_s = now_mono_s + INSIST_EVERY_S
        elif now_mono_s >= self._insist_mono_s and not (self._barred(1) or self._barred(-1)):
            self.axis.insist(now_mono_s)

    def snapshot(self) -> AxisState:
        axis, position = self.axis, self.position
        return AxisState(position.likely_deg, axis.target_deg, axis.moving, position.encoder_mono_s)

    def span(self, free: bool, angle_deg: float) -> Span:
        """The travel that is open from `angle_deg`; none at all unless `free`."""
        low_deg, high_deg = self.axis.settings.usable_deg
        # After a slip, both angles that the axis may have stay within the travel.
        slipped_deg = self.position.slipped_deg
        low_deg, high_deg = low_deg + max(0.0, slipped_deg), high_deg + min(0.0, slipped_deg)
        return Span(
            low_deg if free and self.condition.may_fall else angle_deg,
            high_deg if free and self.condition.may_rise else angle_deg,
            self.axis.settings.speed_deg_s * self.axis.speed_share,
        )

    def go(self, target_deg: float, tolerance_deg: float = 0.0, lead_deg: float = 0.0) -> None:
        if self.axis.progress.problem:
            self.axis.test_drive()
        elif self.condition is HEALTHY or not self._barred(target_deg - self.position.angle_deg):
            self.axis.go(target_deg, tolerance_deg, lead_deg)

    def _barred(self, heading: float) -> bool:
        may_fall, may_rise, *_ = self.condition
        return (heading > 0 and not may_rise) or (heading < 0 and not may_fall)
