"""Connect to the real board."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from stepper.drives.board_frames import Setup
from stepper.drives.board_port import BoardPort
from stepper.drives.board_wire import BoardWire, Contact
from stepper.firmware.build import firmware_id

# After a reset, the bootloader runs for up to 1.5 s.
START_S = 2.5
LOOK_EVERY_S = 0.02


@contextmanager
def open_board(path: str, setup: Setup) -> Iterator[BoardWire]:
    """A board that is missing is no error here: its status says so until it appears."""
    with closing(BoardPort(path)) as port:
        wire = BoardWire(port, setup, firmware_id(), time.monotonic)
        await_board(wire, path)
        yield wire


def await_board(wire: BoardWire, path: str) -> None:
    end_mono_s = time.monotonic() + START_S
    wire.ask()
    while wire.contact is not Contact.ANSWERED and time.monotonic() < end_mono_s:
        if not Path(path).exists():
            return
        time.sleep(LOOK_EVERY_S)
        wire.ask()
