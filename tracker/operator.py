"""Carry out an operator's commands, or say why not."""

from safety.causes import Response
from tracker.commands import Command, Outcome
from tracker.controller import Controller
from tracker.geometry import Pose
from tracker.guiding.commands import pointing_command
from tracker.report import status
from tracker.status import Event, Status

ANSWERS = {
    "track": "Tracking is on.",
    "off-sun": "Turning off the sun.",
    "park": "Parking.",
    "stow": "Stowing.",
    "move": "Moving.",
}


class Operator:
    """The controller's face to the outside. Use it between ticks, on the loop's thread."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    def status(self) -> Status:
        return status(self._controller)

    def events_since(self, last_id: int) -> list[Event]:
        return self._controller.events.since(last_id)

    def command(self, command: Command) -> Outcome:
        controller = self._controller
        outcome = self._carry_out(command)
        verdict = "accepted" if outcome.accepted else "refused"
        angles_deg = (command.azimuth_deg, command.elevation_deg)
        given = "".join(f" {angle_deg:g}" for angle_deg in angles_deg if angle_deg is not None)
        controller.events.add("command", f"{command.name}{given} {verdict}: {outcome.message}")
        if outcome.accepted or command.name in ("reset", "off-sun"):
            controller.scribe.touch()
            controller.act()
        return outcome

    def _carry_out(self, command: Command) -> Outcome:
        controller, name = self._controller, command.name
        if name == "stop":
            controller.latch.trip(
                "operator-stop", "The operator stopped the motors.", controller.sky.utc_s
            )
            answer = "The motors are stopped until a reset."
            if not controller.separation_deg >= controller.keep.dark_deg:
                answer += " The light stays on the cells: reset, or cover the mirrors."
            return Outcome(True, answer)
        if name == "reset":
            return self._reset(command)
        if name == "nudge" or name == "mark" or name == "scan" or name == "calibrate":
            return pointing_command(controller, command)
        refusal = self._refusal(name)
        if name == "move" and not refusal:
            refusal = self._aim(command)
        if refusal and name == "off-sun" and controller.wish == "track":
            # The dish cannot obey now, but the reset must not send it back to the sun.
            controller.wish = name
            refusal += " Tracking is switched off, so it will then leave the sun."
        if refusal:
            return Outcome(False, refusal)
        controller.wish = name
        if name == "track" and controller.guide.warning:
            controller.guide.believe_afresh()
        if name != "track" or not controller.permitted:
            controller.mount.reconsider()
        return Outcome(True, ANSWERS[name])

    def _refusal(self, name: str) -> str:
        latch = self._controller.latch
        if "estop" in latch.trips and latch.standing("estop"):
            return "The motors are stopped. Release the emergency stop and reset first."
        if Response.STOP in latch.responses:
            return "The motors are stopped. Reset first."
        if name == "track" and (latched := latch.latched()):
            return f"Reset is needed first. {latched[0].name}: {latched[0].message}"
        if name == "move" and latch.blocking:
            first = latch.blocking[0]
            return f"No manual move during a trip. {first.name}: {first.message}"
        return ""

    def _aim(self, command: Command) -> str:
        """Set the manual target, or say why it cannot be."""
        controller = self._controller
        if command.azimuth_deg is None or command.elevation_deg is None:
            return "A move needs azimuth_deg and elevation_deg."
        if not controller.mount.known:
            return "The dish's position is not known yet."
        wanted = Pose(command.azimuth_deg, command.elevation_deg)
        target = controller.places.on_axes(wanted, controller.mount.pose)
        azimuth, elevation = controller.settings.azimuth, controller.settings.elevation
        # A bearing is always meaningful; a number outside both it and the travel is a slip.
        meant = min(0.0, azimuth.min_deg) <= wanted.azimuth_deg <= max(360.0, azimuth.max_deg)
        if not (meant and controller.places.reachable(target)):
            return (
                "That is outside the usable travel: azimuth {:g} to {:g}, elevation {:g} to {:g}."
            ).format(*azimuth.usable_deg, *elevation.usable_deg)
        clear_deg = controller.keep.clearance_deg(target, controller.sky.suns)
        if clear_deg < controller.keep.rest_deg:
            return (
                f"That is {clear_deg:.1f}° from the sun; a manual position must be at least "
                f"{controller.keep.rest_deg:g}° from it."
            )
        controller.move_to = target
        return ""

    def _reset(self, command: Command) -> Outcome:
        controller = self._controller
        latch, drives = controller.latch, controller.mount.drives
        for drive, near_deg in zip(
            drives, (command.azimuth_deg, command.elevation_deg), strict=True
        ):
            if drive.position.turn_unknown and not (
                near_deg is not None and drive.position.choose_turn(near_deg)
            ):
                self._clear([])
                return Outcome(False, latch.trips["position-unknown"].message)
        stopped = "estop" in latch.trips and latch.standing("estop")
        # Whether a stall still stands can be learnt only by trying the axis.
        testable = [drive for drive in drives if drive.condition.stalled and not stopped]
        cleared = self._clear([f"{drive.name}-stall" for drive in testable])
        for drive in testable:
            drive.axis.test_stall()
        done = f"Cleared: {', '.join(cleared)}." if cleared else ""
        if standing := latch.latched():
            first = standing[0]
            return Outcome(
                False, f"The cause still stands. {first.name}: {first.message} {done}".strip()
            )
        if testable:
            done += " A short test move follows; the trip returns if the encoder does not see it."
        return Outcome(True, done or "Nothing was latched.")

    def _clear(self, even_if_standing: list[str]) -> list[str]:
        controller = self._controller
        cleared = [trip.name for trip in controller.latch.reset(even_if_standing)]
        if "clock-step" in cleared:
            controller.sky.rule.accept_wall_clock()
        return cleared
