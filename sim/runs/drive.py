"""The drive's own logic, on the simulator's clock and with the true shafts as its motors."""

from sim.world.world import World
from stepper.drives.logic import DriveLogic
from stepper.drives.motor import Motor
from stepper.drives.port import SWITCHES, Gaps, Message, Phase, Report, Status
from stepper.drives.wiring import MotorWiring

NO_GAPS = Gaps()


class SimulatedDrive:
    """A `Wire`, in place of the pulse process. Its pulses have no gaps."""

    def __init__(self, world: World, epoch: int) -> None:
        self._world = world
        shafts = world.azimuth, world.elevation
        self.motors = [Motor(MotorWiring.of(shaft.settings), shaft.step) for shaft in shafts]
        self._rotors = [
            (motor, shaft.rotor) for motor, shaft in zip(self.motors, shafts, strict=True)
        ]
        first = Status((Report(0, 0.0, False),) * 2, 0, Phase.IDLE, 0, epoch, NO_GAPS)
        self.logic = DriveLogic(self.motors, first)
        fitted = world.settings.switches
        self._fitted = sum(1 << bit for bit, name in enumerate(SWITCHES) if getattr(fitted, name))
        self._last: Message | None = None

    def ask(self) -> Status:
        self.look()
        return self.logic.status(NO_GAPS)

    def tell(self, message: Message) -> None:
        self._last = message
        self.logic.take(message, self._world.elapsed_s)

    def lengthen_tick(self, until_s: float) -> None:
        """A long tick stands for many short ones, and each would have sent the same message."""
        if self._last:
            self.logic.take(self._last, until_s)

    def look(self) -> None:
        world = self._world
        turn, tilt = world.azimuth, world.elevation
        switches = ("estop" in world.faults.active) | turn.at_min() << 1 | turn.at_max() << 2
        switches |= tilt.at_min() << 3 | tilt.at_max() << 4
        self.logic.look(switches & self._fitted, world.elapsed_s)

    def advance(self, dt_s: float) -> None:
        for motor, rotor in self._rotors:
            if motor.report().moving:
                if "pulses-stop" in self._world.faults.active:
                    rotor.follow(0.0)
                    motor.held_up(dt_s)
                    continue
                rotor.follow(motor.report().velocity_steps_s)
                motor.advance(dt_s)
                rotor.follow(motor.report().velocity_steps_s, ramped=True)
