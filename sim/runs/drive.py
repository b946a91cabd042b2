"""The drive's own logic, on the simulator's clock and with the true shafts as its motors."""

from sim.world.world import World
from stepper.drives.link import Link
from stepper.drives.logic import DriveLogic
from stepper.drives.motor import Motor
from stepper.drives.port import SWITCHES, Gaps, Message, Phase, Report, Status
from stepper.drives.wiring import MotorWiring
from tracker.devices.drives import OpenDrive


class SimulatedDrive:
    """A `Wire`, in place of the pulse process. Its pulses have no gaps."""

    def __init__(self, world: World, epoch: int) -> None:
        self.gaps = Gaps()
        self._world = world
        fitted = world.settings.switches
        self._fitted = sum(1 << bit for bit, name in enumerate(SWITCHES) if getattr(fitted, name))
        self._status = Status((Report(0, 0.0, False),) * 2, 0, Phase.IDLE, 0, epoch, self.gaps)
        self._last: Message | None = None
        self._news = True
        self.logic = DriveLogic(self._new_motors(0, 0), self._status)

    def _new_motors(self, *steps: int) -> list[Motor]:
        shafts = self._world.azimuth, self._world.elevation
        self.motors = [
            Motor(MotorWiring.of(shaft.settings), shaft.step, count)
            for shaft, count in zip(shafts, steps, strict=True)
        ]
        self._rotors = [
            (motor, shaft.rotor) for motor, shaft in zip(self.motors, shafts, strict=True)
        ]
        return self.motors

    def connect(self) -> OpenDrive | None:
        """For a controller that starts. None means that it has to wait."""
        return OpenDrive(Link(self, self.logic.status(self.gaps)))

    def lose_controller(self) -> None:
        self.logic.let_go()

    def ask(self) -> Status | None:
        """While nothing has changed, the last status stands."""
        if self._news or self._switches() or self.logic.switches:
            self.look()
            self._news, self._status = False, self.logic.status(self.gaps)
        return self._status

    def tell(self, message: Message) -> None:
        if message is not self._last:
            self._last, self._news = message, True
        self.logic.take(message, self._world.elapsed_s)

    def lengthen_tick(self, until_s: float) -> None:
        """A long tick stands for many short ones, and each would have sent the same message."""
        if self._last:
            self.logic.take(self._last, until_s)

    def look(self) -> None:
        self._news = True
        self.logic.look(self._switches(), self._world.elapsed_s)

    def _switches(self) -> int:
        world = self._world
        turn, tilt = world.azimuth, world.elevation
        switches = ("estop" in world.faults.active) | turn.at_min() << 1 | turn.at_max() << 2
        return (switches | tilt.at_min() << 3 | tilt.at_max() << 4) & self._fitted

    def advance(self, dt_s: float) -> None:
        for motor, rotor in self._rotors:
            if motor.report().moving:
                self._news = True
                if "pulses-stop" in self._world.faults.active:
                    rotor.follow(0.0)
                    motor.held_up(dt_s)
                    continue
                rotor.follow(motor.report().velocity_steps_s)
                motor.advance(dt_s)
                rotor.follow(motor.report().velocity_steps_s, ramped=True)
