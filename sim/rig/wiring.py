"""Connect the world to pins, ports and files, as the settings describe them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from safety.device import Device
from safety.device_settings import OutputSettings, SwitchSettings
from safety.sensors.board_meter import BoardMeterSettings
from safety.sensors.ds18b20 import Ds18b20Settings
from safety.sensors.flow_switch import FlowSwitchSettings
from safety.sensors.iio import IioSettings
from safety.sensors.modbus import ModbusSettings
from safety.sensors.pulse import PulseSettings
from safety.sensors.thermocouple import ThermocoupleSettings
from sim.rig.as5600 import As5600
from sim.rig.board import DIR_PINS, ENABLE_PIN, HOLD_PIN, STEP_PINS, SWITCH_PINS, RigBoard
from sim.rig.errors import RigError
from sim.rig.gpio import FLOATING, HIGH, LOW, PinState
from sim.rig.hands import Hands
from sim.rig.header import Header
from sim.rig.protocols import Amt21Bus, ModbusBus, encoder_count, register_value
from sim.rig.serial_port import SerialPort
from sim.rig.stepper_driver import StepperDriver
from sim.rig.sysfs import Sysfs
from sim.runs import bench
from sim.world import probes
from sim.world.probes import QUANTITIES, Probe
from sim.world.shaft import Shaft
from sim.world.world import World
from stepper.encoders.amt21 import Amt21Settings
from stepper.encoders.as5600 import As5600Settings
from stepper.encoders.modbus import ModbusEncoderSettings
from tracker.settings.fitted import fitted_sensors

LEVELS = {"low": LOW, "high": HIGH}

Listener = Callable[[int, float], None]


class Wiring:
    """Ports answer when asked; everything else shows the world as of the last `refresh`."""

    def __init__(
        self, world: World, header: Header, folder: Path, random: Random, board: RigBoard | None
    ) -> None:
        settings = world.settings
        self.board = board
        self.drivers: dict[str, StepperDriver] = {}
        self.encoders: dict[str, Probe] = {}
        self.magnetic: dict[str, As5600] = {}
        self.ports: dict[str, SerialPort] = {}
        self.hands = hands = Hands(world)
        self._world = world
        self._header = header
        self._amt21: dict[str, Amt21Bus] = {}
        self._modbus: dict[str, ModbusBus] = {}
        self._encoder_buses: set[str] = set()
        self._folder, self._sysfs = folder, Sysfs(folder / "sys")
        self._quick_displays: list[Callable[[], None]] = []
        self._displays: list[Callable[[], None]] = []
        self._asked_on: dict[str, bool] = {}
        for shaft in (world.azimuth, world.elevation):
            encoder = probes.EncoderProbe(world, shaft, random)
            self._add_axis(shaft, hands.through(f"{shaft.name}.encoder", encoder))
        for sensor in fitted_sensors(settings.sensors):
            probe = QUANTITIES[sensor.quantity](world, sensor.place, random)
            self._add_sensor(sensor.key, sensor.settings, hands.through(sensor.key, probe))
        for name, is_active in bench.switches(world).items():
            if switch := getattr(settings.switches, name):
                key = f"switches.{name}"
                is_active = hands.or_pressed(key, is_active)
                self._displays.append(partial(self._show_switch, key, switch, is_active))
        for name, output in settings.outputs:
            if board and output and not output.pin:
                board.listeners[HOLD_PIN] = lambda level, _: self._hold(level == HIGH)
            elif output:
                world.relays[name] = False
                header.listeners[output.pi_pin] = partial(self._switch_relay, name, output)
        for name, bus in (self._amt21 | self._modbus).items():
            line = settings.buses[name]
            self.ports[name] = SerialPort(Path(line.port), bus.answer, line.echo)

    @property
    def has_quick_displays(self) -> bool:
        return bool(self._quick_displays)

    def refresh_quick(self) -> None:
        """An encoder in a file cannot be asked, so it must be shown more often than the rest."""
        for display in self._quick_displays:
            display()

    def refresh(self) -> None:
        for display in self._displays:
            display()
        for name in self._asked_on:
            self._set_relay(name)
        self._sysfs.show_rtc(self._world.utc_s)
        if board := self.board:
            world, hands = self._world, self.hands
            board.powered, board.plugged = not world.board_dead, not world.board_unplugged
            board.capacitor = not hands.does("unplug", "board.capacitor")
        unplugged = "serial-unplug" in self._world.faults.active
        for name, port in self.ports.items():
            has_encoder = name in self._encoder_buses
            if (unplugged and has_encoder) or self.hands.does("unplug", f"buses.{name}"):
                port.unplug()
            else:
                port.plug()

    def close(self) -> None:
        for port in self.ports.values():
            port.unplug()

    def _add_axis(self, shaft: Shaft, probe: Probe) -> None:
        pins, encoder = shaft.settings.drive, shaft.settings.encoder
        driver = self.drivers[shaft.name] = StepperDriver(pins, shaft.step, shaft.rotor)

        def on_step(level: int, mono_s: float) -> None:
            if "pulses-stop" not in self._world.faults.active:
                driver.on_step(level, mono_s)

        listeners, numbers = self._header.listeners, [pins.step_pin, pins.dir_pin, pins.enable_pin]
        if self.board:
            listeners = self.board.listeners
            numbers = [STEP_PINS[shaft.name], DIR_PINS[shaft.name], ENABLE_PIN]
        on_levels = on_step, driver.on_dir, driver.on_enable
        for pin, listener in zip(numbers, on_levels, strict=True):
            if pin:
                listeners[pin] = _after(listeners.get(pin), listener)
        self.encoders[shaft.name] = probe

        def angle_deg() -> float:
            return self.encoders[shaft.name]()

        if isinstance(encoder, As5600Settings):
            chip = self.magnetic[shaft.name] = As5600(self._folder, encoder)
            self._quick_displays.append(lambda: chip.show(_reading(angle_deg)))
            return
        if isinstance(encoder, Amt21Settings):
            bus = self._amt21.setdefault(encoder.bus, Amt21Bus())
            bus.encoders[encoder.address] = encoder, angle_deg
        elif isinstance(encoder, ModbusEncoderSettings):
            registers = self._modbus.setdefault(encoder.bus, ModbusBus())
            registers.add(encoder, lambda: encoder_count(encoder, angle_deg()))
        else:
            raise _no_stand_in(f"{shaft.name}.encoder")
        self._encoder_buses.add(encoder.bus)

    def _add_sensor(self, key: str, settings: Device, probe: Probe) -> None:
        if isinstance(settings, ModbusSettings):
            bus = self._modbus.setdefault(settings.bus, ModbusBus())
            bus.add(settings, partial(register_value, settings, probe))
        else:
            self._displays.append(lambda: self._show(key, settings, _reading(probe)))

    def _show(self, key: str, settings: Device, value: float | None) -> None:
        match settings:
            case PulseSettings():
                self._header.drive(settings.pin, PinState(hertz=(value or 0.0) / settings.per_hz))
            case BoardMeterSettings() if self.board:
                self.board.flow_hz = (value or 0.0) / settings.per_hz
            case FlowSwitchSettings():
                least_l_min = self._world.settings.limits.flow_min_l_min
                self._show_switch(key, settings, lambda: (value or 0.0) >= least_l_min)
            case ThermocoupleSettings():
                self._sysfs.show_thermocouple(settings, value, self._world.air_c)
            case Ds18b20Settings():
                self._sysfs.show_ds18b20(settings, value)
            case IioSettings():
                self._sysfs.show_channel(settings, value)
            case _:
                raise _no_stand_in(key)

    def _show_switch(
        self,
        key: str,
        settings: SwitchSettings | FlowSwitchSettings,
        is_active: Callable[[], bool],
    ) -> None:
        level = int(is_active() == (settings.active == "high"))
        # With its plug out, the pin has only the pull that the controller gives it.
        unplugged = self.hands.does("unplug", key)
        if self.board and (pin := SWITCH_PINS.get(key.removeprefix("switches."))):
            self.board.inputs = self.board.inputs & ~(1 << pin) | (level or unplugged) << pin
        elif settings.pin:
            self._header.drive(settings.pin, PinState(FLOATING if unplugged else level))

    def _hold(self, on: bool) -> None:
        self._world.hold(on and not self.hands.does("unplug", "outputs.heartbeat"))

    def _switch_relay(self, name: str, output: OutputSettings, level: int, _: float) -> None:
        self._asked_on[name] = level == LEVELS[output.active]
        self._set_relay(name)

    def _set_relay(self, name: str) -> None:
        plugged = not self.hands.does("unplug", f"outputs.{name}")
        self._world.switch(name, self._asked_on[name] and plugged)


def _after(first: Listener | None, second: Listener) -> Listener:
    """Two drivers may hang on one pin."""
    if first is None:
        return second

    def both(level: int, seconds: float) -> None:
        first(level, seconds)
        second(level, seconds)

    return both


def _no_stand_in(key: str) -> RigError:
    return RigError(f"The rig cannot play the driver of {key}. `sunward simulate` can.")


def _reading(probe: Probe) -> float | None:
    try:
        return probe()
    except probes.Silent:
        return None
