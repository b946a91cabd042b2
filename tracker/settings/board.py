"""Which parts are on the board, and which need a pin of the Pi."""

from collections.abc import Iterator, Mapping
from typing import Any

from safety.device_settings import Outputs, Sensors, Switches
from stepper.settings import DriveSettings

# The fixed pins of the firmware.
FIXED_PINS = {
    "D2": "STEP of the azimuth driver",
    "D5": "DIR of the azimuth driver",
    "D3": "STEP of the elevation driver",
    "D6": "DIR of the elevation driver",
    "D8": "ENABLE of both drivers",
}
RELAY_PIN, FLOW_PIN = "A3", "A4"
SWITCH_PINS = {
    "estop": "A0",
    "azimuth_min": "D9",
    "azimuth_max": "D10",
    "elevation_min": "D11",
    "elevation_max": "D12",
    "azimuth_home": "A1",
    "elevation_home": "A2",
}
DRIVE_PINS = ("step_pin", "dir_pin", "enable_pin")
NO_PIN = "is missing; allowed: a whole number, at least 2, at most 27"
NO_BOARD = 'needs the board; give both axes drive = { driver = "board" }'


def without_replaced_pins(profile: dict[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
    """With the board, a profile's switches and its heartbeat relay leave the Pi's pins."""
    axis = table.get("azimuth")
    drive = axis.get("drive") if isinstance(axis, dict) else None
    if isinstance(drive, dict) and drive.get("driver") == "board":
        for group, names in (("switches", SWITCH_PINS), ("outputs", ("heartbeat",))):
            for name in names:
                profile.get(group, {}).get(name, {}).pop("pin", None)
    return profile


def misplaced(
    drives: Mapping[str, DriveSettings], sensors: Sensors, switches: Switches, outputs: Outputs
) -> Iterator[str]:
    """A sentence for each part that is neither on the board nor on a pin of the Pi."""
    on_board = [name for name, drive in drives.items() if drive.driver]
    if len(on_board) == 1:
        yield f"{on_board[0]}.drive is on the board, and the other axis must then be there too"
    for name, drive in drives.items():
        for key in DRIVE_PINS:
            if drive.driver and (pin := getattr(drive, key)):
                yield f"{name}.drive.{key} = {pin}: the board's pins are fixed, so leave this out"
            elif not (drive.driver or getattr(drive, key) or key == "enable_pin"):
                yield f"{name}.drive.{key} {NO_PIN}"
    first, second = drives.values()
    shared = on_board or (first.enable_pin and first.enable_pin == second.enable_pin)
    if shared and first.enable_level != second.enable_level:
        yield "drive.enable_level must be the same for both axes, as they have one ENABLE pin"
    if not on_board and getattr(sensors.flow, "driver", "") == "board":
        yield f'sensors.flow.driver = "board" {NO_BOARD}'
    for name, switch in switches:
        if switch and on_board and name in SWITCH_PINS:
            if switch.pull == "down":
                yield f'switches.{name}.pull = "down": the board has only pull-up resistors'
        elif switch and switch.pin is None:
            yield f"switches.{name}.pin {NO_PIN}"
    for name, output in outputs:
        if output and output.pin is None and not (on_board and name == "heartbeat"):
            yield f"outputs.{name}.pin {NO_PIN}"
