"""The operator's part in calibration: nudge, mark, scan and calibrate."""

import math
from dataclasses import dataclass

from tracker.guiding.guide import Guide
from tracker.messages.commands import Command, Outcome
from tracker.messages.snapshot import Snapshot
from tracker.pointing.model_keeper import ModelKeeper
from tracker.pointing.sun_locator import SunLocator
from tracker.sky.geometry import Pose
from tracker.states import State

NUDGE_MAX_DEG = 1.0


@dataclass(frozen=True)
class PointingCommands:
    guide: Guide
    keeper: ModelKeeper
    locator: SunLocator

    def carry_out(self, command: Command, now: Snapshot) -> Outcome:
        if command.name == "calibrate":
            return self._calibrate(now)
        if not now.permitted or self.guide.offset or not now.separation_deg < 3:
            return Outcome(False, "The dish must be tracking, with no search or scan under way.")
        if command.name == "nudge":
            return self._nudge(command.azimuth_deg or 0.0, command.elevation_deg or 0.0, now)
        if now.state is not State.TRACKING:
            return Outcome(False, "Wait until the dish has settled.")
        return self._scan(now) if command.name == "scan" else self._mark(now.axes_deg)

    def _scan(self, now: Snapshot) -> Outcome:
        if not now.electric.measured:
            return Outcome(False, "A scan needs a reading from sensors.power.")
        self.guide.start_scan(now.mono_s)
        return Outcome(True, "Scanning for the peak output; it takes about two minutes.")

    def _mark(self, pose: Pose) -> Outcome:
        if not self.keeper.keeps:
            return Outcome(False, "There is no state folder to keep a sighting in.")
        self.keeper.add_sighting(self.locator.sighting(pose, "operator"))
        return Outcome(True, "Marked: the image is centred now.")

    def _nudge(self, right_deg: float, up_deg: float, now: Snapshot) -> Outcome:
        guide, pose = self.guide, now.axes_deg
        if guide.mode == "guiding":
            return Outcome(False, "The sun sensor is guiding, and would undo a nudge.")
        if not math.hypot(right_deg, up_deg) <= NUDGE_MAX_DEG:
            return Outcome(False, f"One nudge may be {NUDGE_MAX_DEG:g}° at most.")
        if guide.trim.size_after_deg(pose, (right_deg, up_deg)) > guide.reach_deg:
            return Outcome(
                False, f"The trim may be {guide.reach_deg:g}° at most. Set the axes' zeros."
            )
        guide.nudge(pose, (right_deg, up_deg), now.mono_s)
        return Outcome(True, f"Nudged; the trim is now {guide.trim.size_deg:.2f}°.")

    def _calibrate(self, now: Snapshot) -> Outcome:
        if not self.keeper.keeps:
            return Outcome(False, "There is no state folder, so there are no sightings.")
        if self.keeper.calibrating:
            return Outcome(False, "A calibration is already running.")
        self.keeper.start_calibration(now.utc_s)
        return Outcome(
            True, "Fitting the sightings. The verdict will be in the status and the events."
        )
