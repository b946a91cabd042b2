"""The operator's part in calibration: nudge, mark, scan and calibrate."""

import math

from tracker.commands import Command, Outcome
from tracker.controller import Controller
from tracker.states import State

NUDGE_MAX_DEG = 1.0


def pointing_command(controller: Controller, command: Command) -> Outcome:
    if command.name == "calibrate":
        return _calibrate(controller)
    if not controller.permitted or controller.guide.offset or not controller.separation_deg < 3:
        return Outcome(False, "The dish must be tracking, with no search or scan under way.")
    if command.name == "nudge":
        return _nudge(controller, command.azimuth_deg or 0.0, command.elevation_deg or 0.0)
    if controller.modes.state is not State.TRACKING:
        return Outcome(False, "Wait until the dish has settled.")
    if command.name == "scan":
        if not controller.meters.power.valid:
            return Outcome(False, "A scan needs a reading from sensors.power.")
        controller.guide.start_scan(controller.now_mono_s)
        return Outcome(True, "Scanning for the peak output; it takes about two minutes.")
    if not controller.logbook.keeps:
        return Outcome(False, "There is no state folder to keep a sighting in.")
    controller.logbook.add_sighting(controller.sky.sighting(controller.mount.pose, "operator"))
    return Outcome(True, "Marked: the image is centred now.")


def _nudge(controller: Controller, right_deg: float, up_deg: float) -> Outcome:
    guide, pose = controller.guide, controller.mount.pose
    if guide.mode == "guiding":
        return Outcome(False, "The sun sensor is guiding, and would undo a nudge.")
    if not math.hypot(right_deg, up_deg) <= NUDGE_MAX_DEG:
        return Outcome(False, f"One nudge may be {NUDGE_MAX_DEG:g}° at most.")
    if guide.trim.size_after_deg(pose, right_deg, up_deg) > guide.reach_deg:
        return Outcome(False, f"The trim may be {guide.reach_deg:g}° at most. Set the axes' zeros.")
    guide.nudge(pose, right_deg, up_deg, controller.now_mono_s)
    return Outcome(True, f"Nudged; the trim is now {guide.trim.size_deg:.2f}°.")


def _calibrate(controller: Controller) -> Outcome:
    logbook = controller.logbook
    if not logbook.keeps:
        return Outcome(False, "There is no state folder, so there are no sightings.")
    if logbook.calibrating:
        return Outcome(False, "A calibration is already running.")
    logbook.start_calibration(controller.sky.utc_s)
    return Outcome(True, "Fitting the sightings. The verdict will be in the status and the events.")
