"""The registers of an AS5600 on the rig. It shares no code with the driver."""

import shutil
from pathlib import Path

from sim.rig import i2c
from sim.rig.protocols import encoder_count
from stepper.encoders.as5600 import As5600Settings


class As5600:
    """The chip, as a file that `sim.rig.i2c` reads. `magnet` is its STATUS register."""

    def __init__(self, folder: Path, settings: As5600Settings) -> None:
        self.magnet = 0b0010_0000
        self._settings = settings
        self._file = folder / "i2c" / str(settings.i2c_bus) / "36"
        self._file.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(i2c.__file__, folder / "site/smbus2.py")

    def show(self, axis_deg: float | None) -> None:
        """With None, it does not answer."""
        if axis_deg is None:
            self._file.unlink(missing_ok=True)
            return
        angle = encoder_count(self._settings, axis_deg).to_bytes(2)
        draft = self._file.with_suffix(".new")
        draft.write_bytes(bytes(0x0B) + bytes([self.magnet]) + angle + angle + bytes(0xF0))
        draft.replace(self._file)
