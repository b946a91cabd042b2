"""What two settings may not share. Each rule says what collides, or returns "".

`values` holds the settings by dotted key, and `devices` the encoders and sensors.
"""

from collections.abc import Iterator, Mapping

from safety.device import Device, SerialDevice
from tracker.settings.errors import show

PINS = range(2, 28)
UART_PINS = (14, 15)
# /dev/ttyAMA0 is left out: on some models it is the Bluetooth chip's port.
UART_PORTS = ("/dev/serial0", "/dev/ttyS0")
NO_BUS = "those of a table [buses], which is missing"

Devices = Mapping[str, Device]


def pin_conflict(values: Mapping[str, object], devices: Devices) -> str:
    users: dict[object, str] = {}
    for pin, user in pin_uses(values, devices):
        if pin in users:
            free = ", ".join(map(str, free_pins(values, devices)))
            return f"{user} = {pin}: that pin is also {users[pin]}; " + (
                f"unused pins are {free}" if free else "no pin is unused"
            )
        users[pin] = user
    return ""


def free_pins(values: Mapping[str, object], devices: Devices) -> list[int]:
    taken = {pin for pin, _ in pin_uses(values, devices)}
    return [pin for pin in PINS if pin not in taken]


def pin_uses(values: Mapping[str, object], devices: Devices) -> Iterator[tuple[object, str]]:
    """Each pin with its user. The buses come first, because their pins cannot be moved."""
    own = {key: pin for key, pin in values.items() if pin and key.endswith((".pin", "_pin"))}
    if own.get("azimuth.drive.enable_pin") == own.get("elevation.drive.enable_pin"):
        own.pop("elevation.drive.enable_pin", None)
    shared = {
        (pin, "the Pi's own serial port"): key
        for key, port in values.items()
        for pin in UART_PINS
        if key.startswith(("buses.", "board.")) and key.endswith(".port") and port in UART_PORTS
    }
    for key, device in devices.items():
        for setting, pin, bus in device.pins():
            if bus:
                own.pop(f"{key}.{setting}", None)
                shared.setdefault((pin, bus), f"{key}.{setting}")
            else:
                own[f"{key}.{setting}"] = pin
    yield from ((pin, f"a pin of {bus}, which {key} uses") for (pin, bus), key in shared.items())
    yield from ((own_pin, key) for key, own_pin in own.items())


def bus_conflict(ports: Mapping[str, str], devices: Devices) -> str:
    """A bus needs a port of its own, and one protocol. `ports` gives the port of each."""
    bus_on_port: dict[str, str] = {}
    first_on_bus: dict[str, tuple[str, str]] = {}
    for key, device in devices.items():
        if not isinstance(device, SerialDevice):
            continue
        if (port := ports.get(device.bus)) is None:
            return f'{key}.bus = "{device.bus}": allowed buses are {", ".join(ports) or NO_BUS}'
        if bus_on_port.setdefault(port, device.bus) != device.bus:
            return (
                f'buses.{device.bus}.port = "{port}": that is also the port of '
                f"buses.{bus_on_port[port]}; give each bus its own"
            )
        other, protocol = first_on_bus.setdefault(device.bus, (key, device.PROTOCOL))
        if protocol != device.PROTOCOL:
            return (
                f'{key}.bus = "{device.bus}": {other} is on that bus, and {protocol} and '
                f"{device.PROTOCOL} devices misread each other; give each kind a bus of its own"
            )
    return ""


def source_conflict(devices: Devices) -> str:
    """Two devices that read one value would always agree, and one would not be read at all."""
    first_reader: dict[tuple[object, ...], str] = {}
    for key, device in devices.items():
        source = tuple(getattr(device, name) for name in device.SOURCE)
        if source and (other := first_reader.setdefault(source, key)) != key:
            return (
                f"{key}.{device.SOURCE[0]} = {show(source[0])}: {other} reads the very same value; "
                f"check {', '.join(device.SOURCE)}, or set a sensor that is not fitted to false"
            )
    return ""
