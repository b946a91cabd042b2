"""The board on the simulator's clock, behind the controller's real wire to it."""

from sim.runs.bench import BOOT_S, switches
from sim.runs.board_logic import BoardLogic
from sim.runs.drive import SimulatedDrive
from sim.world.probes import FlowProbe
from sim.world.world import World
from stepper.drives.board_frames import Extras, Setup, Start
from stepper.drives.board_wire import BoardWire
from stepper.drives.port import BOARD_SWITCHES, SWITCHES, Message, Phase, Status
from tracker.devices.drives import OpenDrive, setup_of

FIRMWARE_ID = 1
AGE_MAX_MS = 2**16 - 1


class SimulatedBoard(SimulatedDrive):
    """The board. It outlives the Pi. Without power it keeps only what an escape has left."""

    logic: BoardLogic

    def __init__(self, world: World) -> None:
        super().__init__(world, epoch=1)
        settings = world.settings
        self._setup = setup_of(settings)
        self._homes = [
            (1 << bit, switches(world)[name])
            for bit, name in enumerate(BOARD_SWITCHES)
            if name not in SWITCHES and getattr(settings.switches, name)
        ]
        self._meter = FlowProbe(world)
        self._per_hz = getattr(settings.sensors.flow, "per_hz", 0.0) * settings.board_counts_flow
        self._turned = self._edge_s = self._looked_s = 0.0
        self._restart(self._status)

    def connect(self) -> OpenDrive | None:
        """As the real controller does, it waits until the old orders have lapsed."""
        self.look()
        if self.logic.phase is Phase.GUARDING:
            return None
        world = self._world
        wire = BoardWire(_Cable(self, world), self._setup, FIRMWARE_ID, self._mono_s)
        wire.ask()
        wire.ask()
        return OpenDrive.of_board(world.settings, wire)

    def lose_controller(self) -> None:
        """The board notices only the silence."""
        self._last = None

    def lengthen_tick(self, until_s: float) -> None:
        if not self._world.board_unplugged:
            super().lengthen_tick(until_s)
            if self.logic.holds(self._world.elapsed_s):
                self.logic.beat(until_s)

    def look(self) -> None:
        world = self._world
        now_s = world.elapsed_s
        dt_s, self._looked_s = now_s - self._looked_s, now_s
        if world.board_dead and self.tag:
            self._lose_power()
        if self.tag:
            super().look()
            if self._per_hz and dt_s:
                self._count_flow(now_s, dt_s)
        world.hold(self.tag != 0 and self.logic.holds(now_s))

    def answer(self) -> tuple[Status, Extras]:
        self.look()
        status = self.logic.status(self.gaps)
        if homes := sum(bit for bit, is_active in self._homes if is_active()):
            status = status._replace(switches=status.switches | homes)
        age_ms = min(AGE_MAX_MS, int(1000 * (self._world.elapsed_s - self._edge_s)))
        edges = int(self._turned) % 2**16
        return status, Extras(FIRMWARE_ID, self.tag, Start.POWER_ON, edges, age_ms, 0)

    def _count_flow(self, now_s: float, dt_s: float) -> None:
        hertz, before = self._meter() / self._per_hz, int(self._turned)
        self._turned += hertz * dt_s
        if edges := int(self._turned) - before:
            self._edge_s = now_s - self._turned % 1 / hertz
        self.logic.count_flow(edges, dt_s)

    def _lose_power(self) -> None:
        left = self.logic.status(self.gaps)._replace(interruptions=0)
        if left.phase not in (Phase.ESCAPED, Phase.LATCHED):
            phase = Phase.CUT_SHORT if left.phase is Phase.ESCAPING else Phase.IDLE
            left = self._status._replace(phase=phase, epoch=left.epoch + 1)
        for _, rotor in self._rotors:
            rotor.follow(0.0)
        self._restart(left)

    def _restart(self, status: Status) -> None:
        self.tag, self._last = 0, None
        motors = self._new_motors(*(each.steps for each in status.reports))
        self.logic = BoardLogic(motors, status, self._setup)

    def _mono_s(self) -> float:
        return BOOT_S + self._world.elapsed_s


class _Cable:
    """The `BoardLine` to a simulated board. It damages no frame."""

    damaged_frames = 0

    def __init__(self, board: SimulatedBoard, world: World) -> None:
        self._board, self._world = board, world

    def look(self) -> tuple[Status, Extras] | None:
        if self._world.board_unplugged:
            raise OSError("the board's port has gone; check its USB cable")
        return None if self._world.board_dead else self._board.answer()

    def send(self, message: Message) -> None:
        if self._board.tag and not self._world.board_unplugged:
            self._board.tell(message)

    def set_up(self, setup: Setup) -> None:
        self._board.tag = setup.tag

    def beat(self) -> None:
        self._board.logic.beat(self._world.elapsed_s)
        self._world.hold(self._board.logic.holds(self._world.elapsed_s))
