"""Sensor files, laid out as the kernel's IIO, 1-Wire and RTC drivers do."""

import shutil
from pathlib import Path

from safety.sensors.ds18b20 import Ds18b20Settings
from safety.sensors.iio import IioSettings
from safety.sensors.thermocouple import ThermocoupleSettings

# A MAX31856, which unlike a MAX31855 shows a fault in a file.
THERMOCOUPLE_MILLI_C = 7.8125
COLD_JUNCTION_MILLI_C = 15.625
# An ADS1115 at ±4.096 V.
CONVERTER_MV = 0.125
CONVERTER_COUNTS = 32767


class Sysfs:
    """Each `show_` method takes a reading, or None for a sensor that has failed."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._iio_folders: dict[str, Path] = {}
        self._shown: dict[tuple[Path, str], object] = {}
        for part in ("bus/iio", "bus/w1", "class/rtc", "devices/rig"):
            shutil.rmtree(root / part, ignore_errors=True)

    def show_thermocouple(
        self, settings: ThermocoupleSettings, temp_c: float | None, air_c: float
    ) -> None:
        self._show(
            self._iio_folder(settings.device),
            fault_oc=int(temp_c is None),
            in_temp_scale=THERMOCOUPLE_MILLI_C,
            in_temp_ambient_scale=COLD_JUNCTION_MILLI_C,
            in_temp_ambient_raw=round(air_c * 1000 / COLD_JUNCTION_MILLI_C),
            in_temp_raw=round((temp_c or 0.0) * 1000 / THERMOCOUPLE_MILLI_C),
        )

    def show_channel(self, settings: IioSettings, value: float | None) -> None:
        if value is None:
            input_mv = 0.0  # A cut wire.
        elif loop := settings.current_loop:
            share = (value - loop.at_4_ma) / (loop.at_20_ma - loop.at_4_ma)
            input_mv = (4 + 16 * share) * loop.shunt_ohm
        else:
            input_mv = (value - settings.offset) / settings.scale
        raw = max(-CONVERTER_COUNTS - 1, min(CONVERTER_COUNTS, round(input_mv / CONVERTER_MV)))
        name = f"in_{settings.channel}"
        files = {f"{name}_scale": CONVERTER_MV, f"{name}_raw": raw}
        self._show(self._iio_folder(settings.device), **files)

    def show_ds18b20(self, settings: Ds18b20Settings, temp_c: float | None) -> None:
        sixteenths = round((temp_c or 0.0) * 16)
        frame = sixteenths.to_bytes(2, "little", signed=True) + bytes.fromhex("4b467fff0c10")
        crc = 0
        for byte in frame:
            crc ^= byte
            for _ in range(8):
                crc = crc >> 1 ^ (0x8C if crc & 1 else 0)
        shown = f"{frame.hex(' ')} {crc:02x}"
        verdict = "NO" if temp_c is None else "YES"
        report = f"{shown} : crc={crc:02x} {verdict}\n{shown} t={int(sixteenths * 62.5)}"
        folder = self._root / "bus/w1/devices" / settings.device
        folder.mkdir(parents=True, exist_ok=True)
        self._show(folder, w1_slave=report)

    def show_rtc(self, utc_s: float) -> None:
        """With this, the controller does not depend on the battery clock of this computer."""
        folder = self._root / "class/rtc/rtc0"
        if (folder, "since_epoch") not in self._shown:
            folder.mkdir(parents=True)
        self._show(folder, since_epoch=int(utc_s))

    def _iio_folder(self, device: str) -> Path:
        if device not in self._iio_folders:
            name = f"iio:device{len(self._iio_folders)}"
            folder = self._iio_folders[device] = self._root / "devices/rig" / device / name
            folder.mkdir(parents=True)
            links = self._root / "bus/iio/devices"
            links.mkdir(parents=True, exist_ok=True)
            (links / name).symlink_to(folder)
        return self._iio_folders[device]

    def _show(self, folder: Path, **files: object) -> None:
        for name, content in files.items():
            if self._shown.get((folder, name)) != content:
                self._shown[folder, name] = content
                # Replaced in one go: a reader never meets half a number.
                draft = folder / ".draft"
                draft.write_text(f"{content}\n")
                draft.replace(folder / name)
