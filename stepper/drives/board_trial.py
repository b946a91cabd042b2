"""Try the board for `doctor` and `flash`. Nothing moves."""

import time
from collections.abc import Iterator
from contextlib import closing

from stepper.drives.board_client import LOOK_EVERY_S, START_S, await_board
from stepper.drives.board_frames import Setup
from stepper.drives.board_port import BoardPort
from stepper.drives.board_wire import BoardWire, Contact
from stepper.drives.port import Phase
from stepper.firmware.build import firmware_id

LOOKS = 50
# Long enough for DTR to fall, and for a reset that it causes to begin.
DTR_S = 0.2
CURE = (
    "Opening the port resets the board, which would end an escape. Fit a capacitor of 10 µF from "
    "RESET to GND, with its plus side on RESET."
)


def try_board(path: str, setup: Setup) -> Iterator[tuple[str, bool, str]]:
    """The name, the verdict and the words of each check."""
    with closing(BoardPort(path)) as port:
        wire = BoardWire(port, setup, firmware_id(), time.monotonic)
        await_board(wire, path)
        if wire.contact is Contact.ANSWERED:
            for _ in range(LOOKS):
                wire.ask()
        if problem := wire.status.reports[0].problem:
            yield "board", False, f"{problem[0].upper()}{problem[1:]}."
            return
        warning = wire.status.warning
        yield "board", not warning, warning or f"It answers on {path}, with the right firmware."
        _wait_for_rest(port)
        port.hang_up()
        time.sleep(DTR_S)
        kept = _keeps_its_settings(port)
        yield "board reset", kept, "Opening the port does not reset the board." if kept else CURE


def release_for_flashing(path: str) -> None:
    """Let an escape end, and drop DTR. Raises OSError if the port cannot be had."""
    with closing(BoardPort(path)) as port:
        port.open()
        _wait_for_rest(port)
        port.hang_up()
    time.sleep(DTR_S)


def _wait_for_rest(port: BoardPort) -> None:
    try:
        while (answer := port.look()) and answer[0].phase in (Phase.GUARDING, Phase.ESCAPING):
            time.sleep(LOOK_EVERY_S)
    except OSError:
        return  # Nothing can be learnt of it.


def _keeps_its_settings(port: BoardPort) -> bool:
    try:
        port.open()
        time.sleep(DTR_S)
        end_mono_s = time.monotonic() + START_S
        while not (answer := port.look()) and time.monotonic() < end_mono_s:
            pass
    except OSError:
        return False
    return answer is not None and answer[1].tag != 0
