"""The controller's settings as a whole."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from safety.device import Device
from safety.device_settings import Outputs, Sensors, Switches
from safety.modbus import ModbusRegister
from safety.section import Section
from safety.sensors.board_meter import BoardMeterSettings
from safety.settings import (
    ClockSettings,
    FrostSettings,
    LimitSettings,
    ReceiverSettings,
    RecoverySettings,
    ShutterSettings,
)
from stepper.settings import AxisSettings, BoardSettings
from tracker.settings.board import misplaced
from tracker.settings.conflicts import bus_conflict, pin_conflict, source_conflict
from tracker.settings.fitted import fitted_sensors
from tracker.settings.guiding import GuidingSettings
from tracker.settings.keys import leaves
from tracker.settings.pointing import PointingSettings
from tracker.sky.site import Site

# The control loop's period.
TICK_S = 0.1
# A byte on a serial bus, with either a parity bit or a second stop bit.
BYTE_BITS = 11
# This timeout suits this baud rate and all higher ones.
TIMEOUT_S, TIMEOUT_BAUD = 0.2, 9600
# The profile that has no file, and so no device: the user describes the whole plant.
CUSTOM = "custom"


class HorizonPoint(Section):
    azimuth_deg: float = Field(ge=0, lt=360)
    """The direction of this point, clockwise from true north. Take a bearing from the dish to the
    obstacle."""
    elevation_deg: float = Field(ge=0, le=90)
    """The height of the obstacle in that direction. Measure it from the dish with an
    inclinometer."""


class TrackingSettings(Section):
    """When the dish tracks, and where it rests."""

    on_at_first_start: bool = False
    """Whether the dish tracks at its very first start, without a `track` command. Leave it false
    for a real dish. Later starts continue with the last command."""
    min_elevation_deg: float = Field(default=5.0, ge=0, le=60)
    """The dish does not track while the sun is lower than this. Raise it if the low sun is hidden
    in every direction."""
    horizon: list[HorizonPoint] = Field(default_factory=list, max_length=720)
    """The outline of the hills and buildings that hide the sun. List its points if they shade the
    dish."""
    off_sun_deg: float = Field(default=10.0, ge=2, le=30)
    """The angle that the dish keeps from the sun while it may not track. It must be at least
    `receiver.dark_deg`. Raise it if the beam could still hit a cable or a support."""
    stow_elevation_deg: float = Field(default=90.0, ge=-10, le=92)
    """The elevation that the dish takes in a strong wind. Ask the mount's maker which position has
    the least wind load. While the sun is there, the dish stands just below it."""
    park_azimuth_deg: float | None = Field(default=None, ge=-360, le=360)
    """The azimuth at which the dish waits at night. Leave it out to face the celestial pole, where
    the sun never comes."""
    park_elevation_deg: float | None = Field(default=None, ge=-10, le=92)
    """The elevation at which the dish waits at night. Leave it out to face the celestial pole."""
    pump_after_s: float = Field(default=120.0, ge=0, le=7200)
    """How long the pump keeps running after the light has left the cells. Choose a time in which
    the block cools down."""


class BusSettings(Section):
    """A serial port. Name it by its /dev/serial/by-id link, which survives an unplug."""

    port: str = Field(min_length=1)
    """The path of the serial adapter. Use its link in `/dev/serial/by-id`, or a name from Sunward's
    udev rules, because `/dev/ttyUSB0` can change."""
    baud: int = Field(ge=300, le=4_000_000)
    """The speed of the bus. Take it from the devices' manuals. All devices on a bus need the same
    speed."""
    parity: Literal["none", "even", "odd"] = "none"
    """The parity of the bus, which always has 8 data bits. Take it from the devices' manuals."""
    stop_bits: int = Field(default=1, ge=1, le=2)
    """The number of stop bits. Take it from the devices' manuals."""
    echo: bool = False
    """Whether the adapter receives a copy of everything that it sends. `sunward doctor` tells you
    if this is wrong."""
    timeout_s: float = Field(default=TIMEOUT_S, ge=0.005, le=2)
    """How long Sunward waits for a device to answer. Raise it if a device's manual gives a longer
    time. Below 9600 baud, the default grows by itself."""

    @model_validator(mode="before")
    @classmethod
    def _timeout_follows_the_baud_rate(cls, table: Any) -> Any:
        if isinstance(table, dict) and type(baud := table.get("baud")) is int and baud >= 300:
            bits = BYTE_BITS * ModbusRegister.EXCHANGE_BYTES
            longer_s = 2 * bits * max(0.0, 1 / baud - 1 / TIMEOUT_BAUD)
            return {"timeout_s": round(TIMEOUT_S + longer_s, 2), **table}
        return table


class StorageSettings(Section):
    """Where the controller keeps its files."""

    state_dir: str = Field(default="/var/lib/sunward", min_length=1)
    """The folder for trips, calibration, history and the API token. Keep the default, because the
    service may write only there. A relative path starts at the folder of the settings file."""


class Settings(Section):
    version: Literal[1] = 1
    """The version of the file's format. Write 1."""
    profile: str
    """The kind of plant: `"custom"`, `"nipc"`, `"dish"`, `"linear"` or `"microchannel"`. Choose
    `"custom"` unless you have built one of the other four."""
    site: Site
    tracking: TrackingSettings = TrackingSettings()
    pointing: PointingSettings = PointingSettings()
    guiding: GuidingSettings = GuidingSettings()
    clock: ClockSettings = ClockSettings()
    recovery: RecoverySettings = RecoverySettings()
    frost: FrostSettings = FrostSettings()
    storage: StorageSettings = StorageSettings()
    receiver: ReceiverSettings
    limits: LimitSettings
    azimuth: AxisSettings
    elevation: AxisSettings
    board: BoardSettings = BoardSettings()
    buses: dict[str, BusSettings] = Field(default_factory=dict)
    sensors: Sensors
    switches: Switches = Switches()
    outputs: Outputs
    shutter: ShutterSettings | None = None

    @classmethod
    def described(cls, table: Mapping[str, Any]) -> dict[str, Any]:
        """What stands in for a profile's file under `custom`. It takes a model of the plant."""
        return {}

    @classmethod
    def chosen_systems(cls, profile: Mapping[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
        """What changes in a profile's file if `table` chooses another receiver or cooler."""
        return {}

    @property
    def has_board(self) -> bool:
        return self.azimuth.drive.driver == "board"

    @property
    def board_counts_flow(self) -> bool:
        return isinstance(self.sensors.flow, BoardMeterSettings)

    @property
    def board_holds_relay(self) -> bool:
        return self.outputs.heartbeat is not None and self.outputs.heartbeat.pin is None

    @property
    def devices(self) -> dict[str, Device]:
        """Every encoder and sensor, by its key."""
        return {
            "azimuth.encoder": self.azimuth.encoder,
            "elevation.encoder": self.elevation.encoder,
            **{each.key: each.settings for each in fitted_sensors(self.sensors)},
        }

    @model_validator(mode="after")
    def _each_part_has_its_place(self) -> Self:
        drives = {"azimuth": self.azimuth.drive, "elevation": self.elevation.drive}
        if lines := list(misplaced(drives, self.sensors, self.switches, self.outputs)):
            raise ValueError("\n".join(lines))
        for name, bus in self.buses.items():
            if self.has_board and bus.port == self.board.port:
                raise ValueError(f'board.port = "{bus.port}": that is also buses.{name}.port')
        return self

    @model_validator(mode="after")
    def _devices_do_not_collide(self) -> Self:
        devices, ports = self.devices, {name: bus.port for name, bus in self.buses.items()}
        if why := (
            pin_conflict(dict(leaves(self)), devices)
            or bus_conflict(ports, devices)
            or source_conflict(devices)
        ):
            raise ValueError(why)
        return self

    @model_validator(mode="after")
    def _homing_has_its_switches(self) -> Self:
        for name, axis in (("azimuth", self.azimuth), ("elevation", self.elevation)):
            if axis.home_deg is None and getattr(self.switches, f"{name}_home"):
                raise ValueError(f"{name}.home_deg is missing; switches.{name}_home needs it")
            # A seek with a dead home switch ends at a limit switch.
            for part in ("home", "min", "max"):
                if axis.home_deg is not None and not getattr(self.switches, f"{name}_{part}"):
                    raise ValueError(f"switches.{name}_{part} is missing; {name}.home_deg needs it")
        return self

    @model_validator(mode="after")
    def _shutter_is_whole(self) -> Self:
        parts = {
            "outputs.shutter": self.outputs.shutter,
            "switches.shutter_closed": self.switches.shutter_closed,
            "shutter.close_s": self.shutter,
        }
        missing = [key for key, part in parts.items() if part is None]
        if 0 < len(missing) < len(parts):
            raise ValueError(f"{missing[0]} is missing; a shutter needs {', '.join(parts)}")
        return self

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        receiver, trip_c = self.receiver, self.limits.cell_trip_c
        # A described plant's figures can change with a release, and its file must still load.
        described = self.profile == CUSTOM
        if not ((described or receiver.working_c <= trip_c) and trip_c < receiver.damage_c):
            raise ValueError(
                f"limits.cell_trip_c = {trip_c:g} must be from receiver.working_c "
                f"({receiver.working_c:g}) to below receiver.damage_c ({receiver.damage_c:g})"
            )
        if self.limits.coolant_trip_c >= receiver.damage_c:
            raise ValueError(
                f"limits.coolant_trip_c = {self.limits.coolant_trip_c:g} must be below "
                f"receiver.damage_c ({receiver.damage_c:g})"
            )
        if self.tracking.off_sun_deg < receiver.dark_deg:
            raise ValueError(
                f"tracking.off_sun_deg = {self.tracking.off_sun_deg:g} must be at least "
                f"receiver.dark_deg ({receiver.dark_deg:g})"
            )
        elevation = self.elevation
        if elevation.min_deg < -90 or elevation.max_deg > 100:
            raise ValueError(
                f"elevation.min_deg = {elevation.min_deg:g} and elevation.max_deg = "
                f"{elevation.max_deg:g} must lie from -90 to 100"
            )
        for name in ("stow_elevation_deg", "park_elevation_deg"):
            value = getattr(self.tracking, name)
            if value is not None and not elevation.min_deg <= value <= elevation.max_deg:
                raise ValueError(
                    f"tracking.{name} = {value:g} must be within the elevation travel, "
                    f"{elevation.min_deg:g} to {elevation.max_deg:g}"
                )
        return self
