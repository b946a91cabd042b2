"""The real controller and the simulated world, ticking together."""

from collections.abc import Callable, Iterable
from pathlib import Path

from sim.facts import plant_budget
from sim.runs.bench import BOOT_S, Bench
from sim.runs.board import SimulatedBoard
from sim.runs.drive import SimulatedDrive
from sim.runs.pace import Pace
from sim.settings import SimSettings
from sim.weather.conditions import Weather
from sim.world.as_built import IDEAL, BuiltMount
from sim.world.faults import Fault
from sim.world.world import World
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.controller import Controller
from tracker.operator.dispatch import Operator
from tracker.pointing.model_keeper import ModelKeeper
from tracker.settings.tables import TICK_S
from tracker.sky.geometry import Pose
from tracker.storage.memory import Memory, encode

TICKS_PER_S = round(1 / TICK_S)


class Simulation:
    """Starts with tracking switched on, parked unless `axes_deg` says otherwise.

    `controller` and `operator` are None while a fault has the daemon dead. If it is `fast`, ticks
    are long while nothing happens.
    """

    def __init__(
        self,
        settings: SimSettings,
        weather: Weather,
        start_utc_s: float,
        faults: Iterable[Fault] = (),
        seed: int = 0,
        axes_deg: tuple[float, float] | None = None,
        state_dir: Path | None = None,
        built: BuiltMount = IDEAL,
        fast: bool = False,
    ) -> None:
        errors = built.azimuth, built.elevation
        if axes_deg is None:
            # It was parked by its encoders.
            azimuth_deg, elevation_deg = parked_axes(settings)
            axes_deg = errors[0].shaft_deg(azimuth_deg), errors[1].shaft_deg(elevation_deg)
        self.world = World(settings, weather, start_utc_s, axes_deg, faults, built, seed)
        self.bench = Bench(self.world, seed)
        self.bench.card.stored = encode(
            Memory(
                wish="track",
                running=True,
                azimuth_deg=errors[0].encoder_deg(axes_deg[0]),
                elevation_deg=errors[1].encoder_deg(axes_deg[1]),
            )
        )
        self.controller: Controller | None = None
        self.operator: Operator | None = None
        self._state_dir = state_dir
        self._ticks = 0
        self._board = SimulatedBoard(self.world) if settings.has_board else None
        self.drive: SimulatedDrive | None = self._board
        self.budget = plant_budget(settings)
        self._pace = Pace(self.world, self.budget) if fast else None
        self.model_keeper: ModelKeeper | None = None

    @property
    def state(self) -> str:
        return self.controller.state.value if self.controller else ""

    @property
    def trips(self) -> list[str]:
        return [trip.name for trip in self.controller.trips] if self.controller else []

    @property
    def next_tick_s(self) -> float:
        return self._ticks / TICKS_PER_S

    def run_until(self, elapsed_s: float, watch: Callable[[], None] | None = None) -> None:
        """Run up to and including the tick at this time. `watch` is called after each tick."""
        while (tick_s := self._ticks / TICKS_PER_S) <= elapsed_s + 1e-9:
            self._ticks += 1
            self._advance_to(tick_s)
            self._tick()
            if watch:
                watch()
            if self._pace and self._ticks % TICKS_PER_S == 1:
                self._lengthen_tick(self._pace)
        self._advance_to(elapsed_s)

    def _lengthen_tick(self, pace: Pace) -> None:
        """Long ticks begin and end on whole seconds."""
        if (controller := self.controller) and self.drive and not self._silent:
            condition = (controller.state, controller.trips, controller.waiting_for)
            motors = self.drive.motors
            stowed = any(trip.name == "wind" for trip in controller.trips)
            if stride_s := pace.stride_s(motors, condition, controller.about_to_recover, stowed):
                self._ticks += stride_s * TICKS_PER_S - 1
                self.world.lengthen_tick(self.next_tick_s)
                self.drive.lengthen_tick(self.next_tick_s)

    def _advance_to(self, elapsed_s: float) -> None:
        world = self.world
        while world.elapsed_s < elapsed_s:
            until_s = min(elapsed_s, world.faults.next_change_s)
            if self.drive:
                self.drive.advance(until_s - world.elapsed_s)
            before = world.faults.active
            world.advance_to(until_s)
            if before or world.faults.active or self._board:
                self._suffer(killed="hang" in before - world.faults.active)

    def _suffer(self, killed: bool) -> None:
        """The pulse process outlives the controller, but not the Pi. A hang ends with a kill."""
        if self.world.pi_dead:
            self.drive = self._board
        if self.drive:
            self.drive.look()
        if self.controller and (killed or self._dead):
            self.controller = self.operator = self.model_keeper = None
            if self.drive:
                self.drive.lose_controller()

    @property
    def _silent(self) -> bool:
        return not self.world.faults.active.isdisjoint(("pause", "hang"))

    @property
    def _dead(self) -> bool:
        return self.world.pi_dead or "restart" in self.world.faults.active

    def _tick(self) -> None:
        world = self.world
        if world.faults.active and (self._dead or self._silent):
            return
        now_mono_s = BOOT_S + world.elapsed_s
        if self.controller is None:
            self.drive = self.drive or SimulatedDrive(world, epoch=self._ticks)
            if not (drive := self.drive.connect()):
                return
            hardware = self.bench.connect(drive)
            self.model_keeper = ModelKeeper(world.settings, self._state_dir)
            self.controller = Controller(self.budget, hardware, now_mono_s, self.model_keeper)
            self.operator = Operator(self.controller)
        self.controller.tick(now_mono_s)


def parked_axes(settings: SimSettings) -> Pose:
    """Where the dish was left the evening before."""
    places = RestingPlaces(settings, KeepOut.from_settings(settings))
    middle = Pose((settings.azimuth.min_deg + settings.azimuth.max_deg) / 2, 0.0)
    return places.park(middle, blind=False)[0]
