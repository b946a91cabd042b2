"""The world behind the controller's ports, on a clock that runs as fast as it can."""

import math
from collections.abc import Callable
from functools import partial
from itertools import count

from safety.readings import Sample, Sensor
from safety.sensors.board_meter import BoardMeter, BoardMeterSettings
from safety.sensors.pulse import PulseSettings
from safety.sensors.pulse_rate import WINDOW_S, PulseRate
from sim.world import probes
from sim.world.noise import TimedNoise
from sim.world.world import World
from tracker.devices.drives import OpenDrive
from tracker.ports import AxisHardware, Hardware
from tracker.settings.delays import ROUNDING_S, next_beat_s, read_every_s
from tracker.settings.fitted import Fitted, by_quantity, fitted_sensors
from tracker.settings.tables import TICK_S

# The Pi has been up this long, so that nothing can rely on time starting at zero.
BOOT_S = 1000.0
SLOW_EVERY_S = 0.5


class Polled:
    """A device that a reader thread would ask at a steady rate."""

    def __init__(self, world: World, probe: Callable[[], float], every_s: float) -> None:
        self._world = world
        self._probe = probe
        self._every_s = TICK_S * math.ceil(every_s / TICK_S - 1e-6)
        self._due_s = -ROUNDING_S
        self._sample: Sample | None = None

    def latest(self) -> Sample | None:
        elapsed_s = self._world.elapsed_s
        if elapsed_s >= self._due_s:
            self._due_s += self._every_s
            if self._due_s <= elapsed_s + ROUNDING_S:
                self._due_s = next_beat_s(elapsed_s, self._every_s) - ROUNDING_S
            try:
                self._sample = Sample(self._probe(), BOOT_S + elapsed_s)
            except probes.Silent as why:
                self._sample = Sample(math.nan, BOOT_S + elapsed_s, str(why))
        return self._sample


class PulseMeter:
    """Makes the edges of a Hall meter and times them as the real driver does."""

    def __init__(self, world: World, probe: Callable[[], float], per_hz: float) -> None:
        self._world = world
        self._probe = probe
        self._per_hz = per_hz
        self._rate = PulseRate()
        self._phase = 0.0
        self._read_s = world.elapsed_s

    def latest(self) -> Sample:
        elapsed_s = self._world.elapsed_s
        try:
            hertz = self._probe() / self._per_hz
        except probes.Silent:
            hertz = 0.0  # A cut wire looks like standing still.
        self._phase += hertz * (elapsed_s - self._read_s)
        pause = self._world.faults.last_pause
        if elapsed_s - self._read_s > WINDOW_S and not (pause and pause.end_s > self._read_s):
            # The driver forgets all but the latest edges, so a long tick need not make the others.
            self._phase -= max(0, int(self._phase - hertz * WINDOW_S) - 3)
        self._read_s = elapsed_s
        while self._phase >= 1.0:
            self._phase -= 1.0
            edge_s = elapsed_s - self._phase / hertz
            if pause and pause.start_s <= edge_s < pause.end_s:
                edge_s = pause.end_s  # The library queues edges, and does not keep their times.
            self._rate.edge(BOOT_S + edge_s)
        return Sample(self._rate.hertz(BOOT_S + elapsed_s) * self._per_hz, BOOT_S + elapsed_s)


class WallClock:
    boot_id = "one-boot"

    def __init__(self, world: World) -> None:
        self._world = world

    def utc_s(self) -> float:
        world = self._world
        return world.start_utc_s + world.elapsed_s + world.faults.clock_error_s

    def synchronised(self) -> bool:
        return "clock-untrusted" not in self._world.faults.active

    def rtcs_utc_s(self) -> tuple[float]:
        return (self._world.utc_s,)


class Card:
    """The SD card: `stored` outlives the controller, a document that waits for room does not."""

    def __init__(self, world: World) -> None:
        self.stored: bytes | None = None
        self.damaged: bytes | None = None
        self.waiting: bytes | None = None
        self.writes = 0
        self._faults = world.faults

    @property
    def problem(self) -> str:
        if self.waiting is not None:
            if "disk-full" in self._faults.active:
                return "no space left on device"
            self.save(self.waiting)
        return ""

    @property
    def pending(self) -> bool:
        return self.waiting is not None

    def load(self) -> bytes | None:
        return self.stored

    def save(self, data: bytes) -> None:
        if "disk-full" in self._faults.active:
            self.waiting = data
        else:
            self.stored, self.waiting = data, None
            self.writes += 1

    def set_aside(self) -> str:
        self.damaged, self.stored = self.stored, None
        return "state.damaged.json"


class Bench:
    """The devices that the settings name. They outlive a restart of the controller."""

    def __init__(self, world: World, seed: int) -> None:
        self.card = Card(world)
        self._world = world
        noises = (TimedNoise(world, seed, sensor) for sensor in count())
        self._encoders = [
            probes.EncoderProbe(world, shaft, next(noises))
            for shaft in (world.azimuth, world.elevation)
        ]
        self._probes = [
            (fitted, probes.QUANTITIES[fitted.quantity](world, fitted.place, next(noises)))
            for fitted in fitted_sensors(world.settings.sensors)
        ]

    def connect(self, drive: OpenDrive) -> Hardware:
        """Ports for a newly started controller, with its link to the drive."""
        world, settings, link = self._world, self._world.settings, drive.link
        sensors: dict[str, list[Sensor]] = {}
        for fitted, probe in self._probes:
            sensors.setdefault(fitted.quantity, []).append(self._sensor(fitted, probe, drive))
        self.card.waiting = None
        azimuth, elevation = (
            AxisHardware(
                end,
                Polled(world, probe, read_every_s(settings, shaft.settings.encoder, "encoder")),
            )
            for end, shaft, probe in zip(
                link.axes, (world.azimuth, world.elevation), self._encoders, strict=True
            )
        )
        return Hardware(
            azimuth=azimuth,
            elevation=elevation,
            link=link,
            **by_quantity(sensors),
            switches={
                name: link.switch(name) if name in drive.switches else switch
                for name, switch in switches(world).items()
                if getattr(settings.switches, name)
            },
            outputs={
                name: partial(world.switch, name) for name, fitted in settings.outputs if fitted
            }
            | drive.outputs,
            clock=WallClock(world),
            store=self.card,
            background=lambda job: job(),
        )

    def _sensor(self, fitted: Fitted, probe: probes.Probe, drive: OpenDrive) -> Sensor:
        if isinstance(fitted.settings, BoardMeterSettings):
            return BoardMeter(fitted.settings.per_hz, drive.pulses)
        if isinstance(fitted.settings, PulseSettings):
            return PulseMeter(self._world, probe, fitted.settings.per_hz)
        every_s = read_every_s(self._world.settings, fitted.settings, fitted.quantity)
        return Polled(
            self._world, probe, every_s if fitted.quantity == "flow" else max(every_s, SLOW_EVERY_S)
        )


def switches(world: World) -> dict[str, Callable[[], bool]]:
    """Every switch of the plant, by its name in the settings."""
    faults = world.faults
    every = {
        "estop": lambda: "estop" in faults.active,
        "mains_lost": lambda: "mains-loss" in faults.active,
        "shutter_closed": lambda: world.shutter is not None and not world.shutter.open_share,
    }
    for shaft in (world.azimuth, world.elevation):
        every[f"{shaft.name}_alarm"] = shaft.alarm
        every[f"{shaft.name}_home"] = shaft.below_home
        every[f"{shaft.name}_min"] = shaft.at_min
        every[f"{shaft.name}_max"] = shaft.at_max
    return every
