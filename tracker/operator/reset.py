"""The reset command."""

from dataclasses import dataclass

from safety.causes import CAUSES, STOP
from safety.latch import Latch
from safety.recovery import Recoverer
from safety.rules.clock import ClockRule
from safety.rules.flow import FlowRule
from stepper.position import DRIFT_DEG, Turn
from stepper.stall import Stall
from tracker.cooling.pump_and_fan import Cooling
from tracker.messages.commands import Command, Outcome
from tracker.motion.mount import Mount


@dataclass(frozen=True)
class Reset:
    """The reset: it clears every latched trip, or it is refused and forgets nothing.

    A refused reset still ends a stop and takes the turn of an axis. Without those, a dish whose
    pump is dead could not leave the sun.
    """

    latch: Latch
    mount: Mount
    clock: ClockRule
    flow: FlowRule
    recoverer: Recoverer
    cooling: Cooling

    def carry_out(self, command: Command) -> Outcome:
        latch, axes = self.latch, self.mount.axes
        looked_at = list(zip(axes, (command.azimuth_deg, command.elevation_deg), strict=True))
        for axis, near_deg in looked_at:
            if axis.position.turn is Turn.UNKNOWN and near_deg is not None:
                axis.position.choose_turn(near_deg)
        for axis, near_deg in looked_at:
            position = axis.position
            confirmed = near_deg is not None and abs(position.likely_deg - near_deg) < DRIFT_DEG
            if position.turn is Turn.UNKNOWN or (position.slipped_deg and not confirmed):
                return self._refuse(axis.why_position_unknown())
        cured = [f"{axis.name}-slip" for axis in axes if axis.position.slipped_deg]
        cured += [cause for axis in axes for cause in axis.to_try()]
        # A pump that stands cannot show that it was repaired.
        cured += ["flow-low"] if self.cooling.spared else []
        for name, message, _ in latch.latched():
            if latch.standing(name) and name not in cured:
                # A trip keeps the reading of its first moment, which must not pass for today's.
                words = latch.found.get(name) or f"When it tripped: {message}"
                return self._refuse(f"The cause still stands. {name}: {words}")
        return self._accept(cured)

    def _accept(self, cured: list[str]) -> Outcome:
        for axis in self.mount.axes:
            axis.position.forget_slip()
            axis.try_afresh()
        cleared = [trip.name for trip in self.latch.reset(cured)]
        self.recoverer.forgive()
        self.flow.trust_meter()
        if "clock-step" in cleared:
            self.clock.accept_wall_clock()
        done = f"Cleared: {', '.join(cleared)}." if cleared else "Nothing was latched."
        if any(axis.axis.recovery.state is Stall.TESTING for axis in self.mount.axes):
            done += " A short test move follows; the trip returns if the encoder does not see it."
        if "flow-low" in cured:
            done += " The pump starts again; the trip returns if no coolant flows."
        return Outcome(True, done)

    def _refuse(self, why: str) -> Outcome:
        stops = [name for name in self.latch.trips if CAUSES[name].response is STOP]
        if not stops or any(map(self.latch.standing, stops)):
            return Outcome(False, why)
        for name in stops:
            self.latch.clear(name)
        return Outcome(False, f"{why} Cleared: {', '.join(stops)}.")
