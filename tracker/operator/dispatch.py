"""Carry out an operator's commands, or say why not."""

from safety.causes import Response
from tracker.controller import Controller
from tracker.messages.commands import Command, Outcome
from tracker.messages.status import Event, Status
from tracker.operator.describe import describe
from tracker.operator.pointing_commands import PointingCommands
from tracker.operator.reset import Reset
from tracker.sky.geometry import Pose

ANSWERS = {
    "track": "Tracking is on.",
    "off-sun": "Turning off the sun.",
    "park": "Parking.",
    "stow": "Stowing.",
    "move": "Moving.",
}
UNREACHED = (
    "The board cannot be reached, so the dish may still move. Use the emergency stop. The motors "
    "will stop when the board answers again, and then stay stopped until a reset."
)


class Operator:
    """The controller's face to the outside. Use it between ticks, on the loop's thread."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._settings = controller.settings
        self._latch, self._mount, self._guide = controller.latch, controller.mount, controller.guide
        self._places, self._keep = controller.places, controller.keep
        self._locator = locator = controller.locator
        self._recoverer = controller.recoverer
        self._reset = Reset(
            self._latch,
            self._mount,
            locator.rule,
            controller.interlocks.flow,
            self._recoverer,
            controller.cooling,
        )
        self._pointing = PointingCommands(self._guide, controller.model_keeper, locator)

    def status(self) -> Status:
        return describe(self._settings, self._controller.snapshot())

    def events_since(self, last_id: int) -> list[Event]:
        return self._controller.events_since(last_id)

    def command(self, command: Command) -> Outcome:
        controller = self._controller
        outcome = self._carry_out(command)
        verdict = "accepted" if outcome.accepted else "refused"
        angles_deg = (command.azimuth_deg, command.elevation_deg)
        given = "".join(f" {angle_deg:g}" for angle_deg in angles_deg if angle_deg is not None)
        controller.add_event("command", f"{command.name}{given} {verdict}: {outcome.message}")
        if outcome.accepted or command.name in ("reset", "off-sun", "stop"):
            controller.save_soon()
            controller.act()
        return outcome

    def _carry_out(self, command: Command) -> Outcome:
        controller, name = self._controller, command.name
        if name == "stop":
            self._latch.trip(
                "operator-stop", "The operator stopped the motors.", self._locator.utc_s
            )
            if not controller.hardware.link.axes[0].heard and self._settings.has_board:
                return Outcome(False, UNREACHED)
            answer = "The motors are stopped until a reset."
            if not (self._settings.shutter or controller.separation_deg >= self._keep.dark_deg):
                answer += " The light stays on the cells: reset, or cover the mirrors."
            return Outcome(True, answer)
        if name == "reset":
            return self._reset.carry_out(command)
        if name == "nudge" or name == "mark" or name == "scan" or name == "calibrate":
            return self._pointing.carry_out(command, controller.snapshot())
        refusal = self._refusal(name)
        if name == "move" and not refusal:
            refusal = self._aim(command)
        if refusal and name == "off-sun" and controller.wish == "track":
            # The dish cannot obey now, but the reset must not send it back to the sun.
            controller.set_wish(name)
            refusal += " Tracking is switched off, so it will then leave the sun."
        if refusal:
            return Outcome(False, refusal)
        controller.set_wish(name)
        if name == "track" and self._guide.trust.warning:
            self._guide.believe_afresh()
        if name != "track" or not controller.permitted:
            self._mount.reconsider()
        return Outcome(True, ANSWERS[name])

    def _refusal(self, name: str) -> str:
        latch = self._latch
        if "estop" in latch.trips and latch.standing("estop"):
            return "The motors are stopped. Release the emergency stop and reset first."
        if Response.STOP in latch.responses:
            return "The motors are stopped. Reset first."
        latched = [trip for trip in latch.blocking if self._recoverer.needs_person(trip.name)]
        if name == "track" and latched:
            return f"Reset is needed first. {latched[0].name}: {latched[0].message}"
        if name == "move" and latch.blocking:
            first = latch.blocking[0]
            return f"No manual move during a trip. {first.name}: {first.message}"
        return ""

    def _aim(self, command: Command) -> str:
        """Set the manual target, or say why it cannot be."""
        if command.azimuth_deg is None or command.elevation_deg is None:
            return "A move needs azimuth_deg and elevation_deg."
        if not self._mount.known:
            return "The dish's position is not known yet."
        wanted = Pose(command.azimuth_deg, command.elevation_deg)
        target = self._places.on_axes(wanted, self._mount.pose)
        azimuth, elevation = self._settings.azimuth, self._settings.elevation
        # A bearing is always meaningful; a number outside both it and the travel is a mistake.
        meant = min(0.0, azimuth.min_deg) <= wanted.azimuth_deg <= max(360.0, azimuth.max_deg)
        if not (meant and self._places.reachable(target)):
            return (
                "That is outside the usable travel: azimuth {:g} to {:g}, elevation {:g} to {:g}."
            ).format(*azimuth.usable_deg, *elevation.usable_deg)
        clear_deg = self._mount.clearance_deg(self._locator.suns, target)
        if clear_deg < self._keep.rest_deg:
            return (
                f"That is {clear_deg:.1f}° from the sun; a manual position must be at least "
                f"{self._keep.rest_deg:g}° from it."
            )
        self._controller.set_wish("move", target)
        return ""
