"""The reset command."""

from dataclasses import dataclass

from safety.latch import Latch
from safety.recovery import Recoverer
from safety.rules.clock import ClockRule
from safety.rules.flow import FlowRule
from tracker.messages.commands import Command, Outcome
from tracker.motion.mount import Mount


@dataclass(frozen=True)
class Reset:
    latch: Latch
    mount: Mount
    clock: ClockRule
    flow: FlowRule
    recoverer: Recoverer

    def carry_out(self, command: Command) -> Outcome:
        latch, drives = self.latch, self.mount.drives
        confirmed: list[str] = []
        for drive, near_deg in zip(
            drives, (command.azimuth_deg, command.elevation_deg), strict=True
        ):
            position = drive.position
            if position.turn_unknown or position.slipped_deg:
                if near_deg is None or not position.confirm(near_deg):
                    self._clear(confirmed)
                    return Outcome(False, drive.why_position_unknown())
                confirmed.append(f"{drive.name}-slip")
        stopped = "estop" in latch.trips and latch.standing("estop")
        tried = [] if stopped else [cause for drive in drives for cause in drive.try_afresh()]
        cleared = self._clear([*confirmed, *tried])
        self.flow.meter_lies = False
        done = f"Cleared: {', '.join(cleared)}." if cleared else ""
        if standing := latch.latched():
            name = standing[0].name
            words = f"The cause still stands. {name}: {self._as_it_is(name)} {done}"
            return Outcome(False, words.strip())
        if any(drive.axis.testing for drive in drives):
            done += " A short test move follows; the trip returns if the encoder does not see it."
        return Outcome(True, done or "Nothing was latched.")

    def _as_it_is(self, name: str) -> str:
        """A trip keeps the reading of its first moment, which must not pass for the present one."""
        return self.latch.found.get(name) or f"When it tripped: {self.latch.trips[name].message}"

    def _clear(self, even_if_standing: list[str]) -> list[str]:
        cleared = [trip.name for trip in self.latch.reset(even_if_standing)]
        self.recoverer.forgive()
        if "clock-step" in cleared:
            self.clock.accept_wall_clock()
        return cleared
