"""The wiring that the settings describe: the pins, the lines for config.txt, and the parts."""

from collections.abc import Iterator
from typing import NamedTuple

from tracker.devices.hardware import COOLING
from tracker.settings.board import FIXED_PINS, FLOW_PIN, RELAY_PIN, SWITCH_PINS
from tracker.settings.conflicts import pin_uses
from tracker.settings.keys import leaves
from tracker.settings.tables import Settings

# The place on the 40-pin header of BCM 2 to 27.
HEADER_PINS = (
    3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8,
    10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
)  # fmt: skip
BUS_SIGNALS = {
    2: "SDA", 3: "SCL", 7: "CE1", 8: "CE0", 9: "MISO", 10: "MOSI", 11: "SCLK", 14: "TX", 15: "RX",
    16: "CE2", 17: "CE1", 18: "CE0", 19: "MISO", 20: "MOSI", 21: "SCLK",
}  # fmt: skip


class PinUse(NamedTuple):
    """One pin of the Pi: its BCM number, its place on the header, and what it is for."""

    pin: int
    header_pin: int
    use: str


def pins(settings: Settings) -> list[PinUse]:
    values = dict(leaves(settings))
    for name in SWITCH_PINS if settings.has_board else ():
        values.pop(f"switches.{name}.pin", None)
    rows = []
    for pin, user in pin_uses(values, settings.devices):
        if isinstance(pin, int):
            if user.startswith("a pin of"):
                signal = "The data wire" if "1-Wire" in user else BUS_SIGNALS[pin]
                user = signal + user.removeprefix("a pin").partition(",")[0]
            elif settings.azimuth.drive.enable_pin == pin == settings.elevation.drive.enable_pin:
                user += " and elevation.drive.enable_pin"
            rows.append(PinUse(pin, HEADER_PINS[pin - 2], user))
    return sorted(rows)


def board_pins(settings: Settings) -> dict[str, str]:
    """The use of each pin of the board, if there is one."""
    if not settings.has_board:
        return {}
    switches = {
        pin: f"switches.{name}"
        for name, pin in SWITCH_PINS.items()
        if getattr(settings.switches, name)
    }
    relay = {RELAY_PIN: "outputs.heartbeat"} if settings.board_holds_relay else {}
    meter = {FLOW_PIN: "sensors.flow"} if settings.board_counts_flow else {}
    return FIXED_PINS | switches | relay | meter


def config_txt(settings: Settings) -> list[str]:
    """From the start of a boot, the cooling is on, and the shutter and the alarm are off."""
    high = {
        output.pin: (name in COOLING) == (output.active == "high")
        for name, output in settings.outputs
        if output and output.pin and name != "heartbeat"
    }
    lines = [
        f"gpio={','.join(map(str, numbers))}=op,{word}"
        for level, word in ((True, "dh"), (False, "dl"))
        if (numbers := sorted(pin for pin in high if high[pin] is level))
    ]
    needed = [line for device in settings.devices.values() for line in device.config_txt()]
    # One overlay gives the second SPI bus all its chip selects, so only the largest is kept.
    selects = [line for line in needed if line.startswith("dtoverlay=spi1-")]
    return [*dict.fromkeys(lines + [max(selects) if line in selects else line for line in needed])]


def parts(settings: Settings) -> Iterator[tuple[str, str]]:
    """The key of each part, and what it is."""
    if settings.has_board:
        yield "board", f"An Arduino Uno on {settings.board.port}"
    for name, axis in (("azimuth", settings.azimuth), ("elevation", settings.elevation)):
        yield (
            f"{name}.drive",
            f"A motor of {axis.motor_steps} steps, on a gear of {axis.gear_ratio:g}:1. Set its "
            f"driver to {axis.microsteps} microsteps",
        )
    buses = []
    for key, device in settings.devices.items():
        fields = dict(device)
        buses += [fields["bus"]] if "bus" in fields else []
        place = [
            name for name in ("bus", "address", "i2c_bus", "device", "channel") if name in fields
        ]
        yield key, ", ".join([fields["driver"], *(f"{name} {fields[name]}" for name in place)])
    for name in dict.fromkeys(buses):
        bus = settings.buses[name]
        yield f"buses.{name}", f"An RS-485 adapter on {bus.port}, at {bus.baud} baud"
    for name, switch in settings.switches:
        if switch:
            yield f"switches.{name}", f"A contact that is active when its pin is {switch.active}"
    for name, output in settings.outputs:
        if output and name == "heartbeat":
            yield "outputs.heartbeat", "A timer relay" if output.pin else "A relay with no timer"
        elif output:
            yield f"outputs.{name}", f"A relay that is on when its pin is {output.active}"
