"""Time a real escape under the covers: cut the pump, see the trip, and turn at full speed."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from api.commissioning.hand_axis import StoppedError
from api.commissioning.load import controller_load
from api.commissioning.session import take_over
from api.daemon.lock import sole_controller
from api.daemon.stopping import StopSignals, heartbeat
from safety.causes import Findings
from safety.rules.flow import FlowRule
from safety.rules.shutter import OPENS_WITHIN_S
from stepper.position import DRIFT_DEG
from tracker.avoidance.keepout import KeepOut
from tracker.budget.budget import Budget
from tracker.devices.hardware import open_hardware
from tracker.messages.status import iso_utc
from tracker.motion.mount import RESTING_DEG, Mount
from tracker.ports import Hardware, absent
from tracker.settings.tables import TICK_S
from tracker.sky.geometry import Pose
from tracker.storage.measured import Drill
from tracker.storage.state_writer import StateWriter

LOOK_S = 0.02
# No budget could be met after a notice or a turn of this length.
PATIENCE_S = 120.0
NOTICE_MAX_S = 60.0


class Timed(NamedTuple):
    drill: Drill
    shutter_s: float | None
    warning: str


def run_drill(budget: Budget, state_dir: Path) -> Timed:
    """The pump is left on, and the dish where it was. Raises StoppedError if it cannot finish."""
    with sole_controller(state_dir), open_hardware(budget.settings, state_dir) as hardware:
        plant = _Plant(budget, hardware)
        try:
            notice_s = plant.time_notice()
            with controller_load():
                turn_s = plant.time_turn()
            drill = Drill(time_utc=iso_utc(time.time()), notice_s=notice_s, turn_s=turn_s)
            shutter_s = plant.time_shutter() if budget.settings.shutter else None
            return Timed(drill, shutter_s, plant.warning)
        finally:
            plant.make_safe()


class _Plant:
    """The controller's own flow rule and mount, with every reason to stop watched throughout."""

    def __init__(self, budget: Budget, hardware: Hardware) -> None:
        self._budget, self._settings, self._hardware = budget, budget.settings, hardware
        settings, now_mono_s = budget.settings, time.monotonic()
        self.warning = ""
        self._signals, self._beat = StopSignals(), heartbeat(hardware)
        memory = take_over(settings, hardware)
        self._mount = mount = Mount(
            settings, hardware, KeepOut.from_settings(settings), memory, now_mono_s
        )
        self._writer = StateWriter(
            hardware.store, lambda: memory.model_copy(update=mount.to_remember())
        )
        self._flow = FlowRule(settings.limits, now_mono_s)

    def time_notice(self) -> float:
        limits, found = self._settings.limits, Findings()

        def flow_finds() -> bool:
            found.clear()
            self._flow.check(self._hardware.flow.latest(), True, time.monotonic(), found)
            return bool(found)

        def proven() -> bool:
            if flow_finds():
                raise StoppedError(" ".join(found.values()))
            return self._flow.proven and self._mount.known

        patience_s = 2 * (limits.flow_start_s + limits.flow_prove_s)
        self._seconds_until(proven, patience_s, "The flow never stayed high enough.", TICK_S)
        self._hardware.outputs["pump"](False)
        never = (
            f"The flow still reads enough {NOTICE_MAX_S:g} s after the pump was cut. Check the "
            "meter, the pump's relay and the heartbeat relay."
        )
        notice_s = self._seconds_until(flow_finds, NOTICE_MAX_S, never, TICK_S)
        self._hardware.outputs["pump"](True)
        return notice_s

    def time_turn(self) -> float:
        """The worse of the way out and the way back, which also crosses the gear's play."""
        start, settings = self._mount.pose, self._settings
        ends_deg = []
        for axis, angle_deg in zip((settings.azimuth, settings.elevation), start, strict=True):
            low_deg, high_deg = axis.usable_deg
            # Far enough that the axis does not brake before the light would have left.
            far_deg = self._budget.turn_deg + axis.speed_deg_s**2 / axis.accel_deg_s2
            upward = angle_deg < (low_deg + high_deg) / 2
            ends_deg.append(
                min(high_deg, angle_deg + far_deg) if upward else max(low_deg, angle_deg - far_deg)
            )
        return max(self._time_leg(Pose(*ends_deg)), self._time_leg(start))

    def time_shutter(self) -> float:
        hold, closed = self._hardware.outputs["shutter"], self._hardware.switches["shutter_closed"]
        hold(True)
        self._seconds_until(lambda: not closed(), OPENS_WITHIN_S, "The shutter does not open.")
        open_mono_s = time.monotonic() + max(OPENS_WITHIN_S, self._budget.reaction.shutter_s)
        self._seconds_until(lambda: time.monotonic() > open_mono_s, math.inf, "")
        hold(False)
        return self._seconds_until(closed, PATIENCE_S, "The shutter does not close.")

    def make_safe(self) -> None:
        self._hardware.link.stop()
        self._hardware.outputs["pump"](True)
        if shutter := self._hardware.outputs.get("shutter"):
            shutter(False)
        self._mount.read(time.monotonic(), Findings())
        self._writer.touch()
        self._writer.write_if_due(time.monotonic())

    def _time_leg(self, end: Pose) -> float:
        """Both axes move, as in an escape, so that the pulses are as many."""
        mount, encoder = self._mount, self._hardware.elevation.encoder
        from_deg = mount.pose.elevation_deg
        period_deg = self._settings.elevation.encoder.period_deg

        def go() -> None:
            for each, target_deg in zip(mount.axes, end, strict=True):
                each.go(target_deg, RESTING_DEG + each.axis.settings.count_deg)

        def dark() -> bool:
            go()
            sample, believed_deg = encoder.latest(), mount.pose.elevation_deg
            if sample is None or sample.problem:
                return False
            # The encoder decides, since the steps do not show the play in the gear.
            ahead_deg = math.remainder(sample.value - believed_deg, period_deg or math.inf)
            moved_deg = abs(believed_deg + ahead_deg - from_deg)
            return abs(ahead_deg) < DRIFT_DEG and moved_deg >= self._budget.dark_by_elevation_deg

        def arrived() -> bool:
            go()
            return mount.settled

        turn_s = self._seconds_until(
            dark, PATIENCE_S, "The elevation axis does not turn far enough."
        )
        self._seconds_until(arrived, PATIENCE_S, "The axes do not come to rest.")
        return turn_s

    def _seconds_until(
        self, done: Callable[[], bool], patience_s: float, never: str, every_s: float = LOOK_S
    ) -> float:
        began_mono_s = time.monotonic()
        while True:
            now_mono_s, found = time.monotonic(), Findings()
            self._beat()
            self._mount.read(now_mono_s, found)
            if self._hardware.switches.get("estop", absent)():
                raise StoppedError("The emergency stop is pressed, or its wire is cut.")
            # A motor that has to slow down is just what the drill should measure.
            self.warning = found.pop("drive-slow", self.warning)
            if found or self._signals.received:
                raise StoppedError(" ".join(dict.fromkeys(found.values())) or "Interrupted.")
            finished = done()
            self._hardware.link.commit(None)
            if finished:
                return round(max(every_s, now_mono_s - began_mono_s), 2)
            if now_mono_s - began_mono_s > patience_s:
                raise StoppedError(never)
            self._writer.note_angles(*self._mount.counted)
            self._writer.write_if_due(now_mono_s)
            time.sleep(every_s)
