"""The settings file that `sunward init` writes."""

import os
from pathlib import Path
from typing import Any

import tomlkit

from api.config.tables import Config
from api.errors import InputError
from tracker.settings.file import overlay

HEADER = """\
# Sunward's settings. Whatever is left out comes from the profile; `sunward check` tests the file.
# The devices below are the profile's assumptions: change them to match your wiring, then follow
# docs/commissioning.md with the mirrors covered. Pins are BCM numbers.
"""
CUSTOM_HEADER = """\
# Sunward's settings for your own plant. It has only the devices that are written here, and the
# safety figures are worked out from [plant]. `sunward check` tests the file, and `sunward settings`
# shows every value in force. Then follow docs/commissioning.md with the mirrors covered.
# Pins are BCM numbers.
"""
# What is written out, because it differs from one installation to the next.
TABLES = (
    "site",
    "tracking",
    "recovery",
    "frost",
    "clock",
    "storage",
    "http",
    "azimuth",
    "elevation",
    "buses",
    "sensors",
    "switches",
    "outputs",
)
# By the end of a dotted key. These are shown even at their default.
NOTES = {
    "latitude_deg": "north is positive",
    "longitude_deg": "east is positive, west negative",
    "altitude_m": "above sea level",
    "air_temp_c": "a usual one; it serves only for refraction",
    "cells_m": "the side of the square of cells",
    "image_m": "the width of the spot of light",
    "plant.efficiency": "of the cells, at 25 °C",
    "block_kg": "without its water",
    "on_at_first_start": "the dish waits for the track command",
    "recovery.enabled": "after a passing fault, the dish moves again by itself",
    "frost.circulate": "true runs the pump while the coolant is near freezing",
    "trust": '"kernel" waits for NTP or GPS; "rtc" believes a battery clock',
    "state_dir": "angles, trips and the API token",
    "http.host": "loopback only; docs/api.md says how to open it up",
    "http.port": "of the API",
    "azimuth.min_deg": "travel, clockwise from true north",
    "elevation.min_deg": "travel, up from the horizon",
    "microsteps": "as set on the driver's switches",
    "gear_ratio": "motor turns for one turn of the axis; `sunward verify-axis` measures it",
    "enable_level": "the level at the Pi that enables the driver",
    "drive.reversed": "`sunward verify-axis` says which of the two to change",
    "encoder.reversed": "true if it counts down while the axis goes clockwise or up",
    "encoder.address": "on its bus; 0x54 is 84",
    "zero_deg": "`sunward set-zero` writes this",
    "per_hz": "the reading for each pulse a second; calibrate it",
    "estop.active": "the level while pressed, which must also be that of a cut wire",
    "pump.active": "the level that runs the pump; many relay boards need low",
}
TABLE_NOTES = {
    "sensors": "docs/devices.md lists the drivers. Not fitted? Write here, say: dni = false",
    "switches": "Not fitted? Delete its table and write here, say: mains_lost = false",
    "outputs": "Not fitted? Delete its table and write here, say: fan = false",
}


def starting_settings(settings: Config) -> str:
    every, changed = settings.model_dump(), settings.model_dump(exclude_defaults=True)
    lines = [HEADER, f"version = {settings.version}", _pair("profile", settings.profile)]
    for name in TABLES:
        lines += _table(
            name, every[name], changed.get(name, {}), f"[{name}]", TABLE_NOTES.get(name)
        )
    return "\n".join(lines) + "\n"


def described_settings(table: dict[str, Any]) -> str:
    """The answers to the questions. They are written even if they cannot be used as they are."""
    # In this order the answers come first, and they win.
    table = overlay(overlay(table, _usual()), table)
    lines = [CUSTOM_HEADER, "version = 1", _pair("profile", table["profile"])]
    for name in (TABLES[0], "plant", *TABLES[1:], "shutter"):
        if name in table:
            lines += _table(name, table[name], table[name], f"[{name}]")
    return "\n".join(lines) + "\n"


def _usual() -> dict[str, Any]:
    """The defaults that commissioning is likely to change, so that they can be found."""
    axis = {"drive": {"reversed": False}, "encoder": {"reversed": False, "zero_deg": 0.0}}
    names = ("frost", "clock", "storage", "http")
    every = {name: Config.model_fields[name].default.model_dump() for name in names}
    return {
        name: {key: value for key, value in values.items() if _note(f"{name}.{key}")}
        for name, values in every.items()
    } | {"azimuth": axis, "elevation": axis}


def write_new(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            try:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            except OSError:
                path.unlink()  # Half a file would never be replaced.
                raise
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _note(dotted: str) -> str:
    return next((text for end, text in NOTES.items() if f".{dotted}".endswith(f".{end}")), "")


def _table(
    key: str,
    every: dict[str, Any],
    changed: dict[str, Any],
    heading: str,
    remark: str | None = None,
) -> list[str]:
    own, below = [f"# {remark}"] if remark else [], []
    for name, value in sorted(every.items(), key=lambda item: item[0] != "driver"):
        dotted = f"{key}.{name}"
        note = _note(dotted)
        if isinstance(value, dict):
            below += _table(dotted, value, changed.get(name, {}), f"[{dotted}]")
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            for each, its_changes in zip(value, changed[name], strict=True):
                below += _table(dotted, each, its_changes, f"[[{dotted}]]")
        elif value is not None and (note or name in changed):
            own.append(_pair(name, value) + (note and f"  # {note}"))
    return ["", heading, *own, *below] if own else below


def _pair(name: str, value: Any) -> str:
    return f"{name} = {tomlkit.item(value).as_string()}"
