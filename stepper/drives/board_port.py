"""The serial port of the board, which may come and go."""

import os
import secrets
import select
import struct
import termios
import time
from contextlib import suppress

import serial

from safety.serial_errors import why_not_opened
from stepper.drives.board_frames import BEAT, Extras, Setup, decode_answer, encode_setup
from stepper.drives.frames import STATUS, VERSION, Frames, encode_message, framed
from stepper.drives.port import LOOK, Message, Status

BAUD = 115200
# An answer takes 5 ms on the line, and USB adds about as much.
ANSWER_S, TRIES = 0.025, 2
# A USB adapter can hang while its port stays. Opening the port anew often cures that.
REOPEN_AFTER_LOOKS = 50


class BoardPort:
    """A `BoardLine` on a serial port. It opens the port when needed, and again after a failure."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._port: serial.Serial | None = None
        self._frames, self._number, self._unanswered = Frames(), 0, 0

    @property
    def damaged_frames(self) -> int:
        return self._frames.damaged

    def look(self) -> tuple[Status, Extras] | None:
        port = self.open()
        try:
            for _ in range(TRIES):
                self.send(LOOK)
                if answer := self._answer(port.fileno()):
                    self._unanswered = 0
                    return answer
        except OSError:
            self.close()
            raise OSError(f"the board's port {self._path} has gone; check its USB cable") from None
        self._unanswered += 1
        if self._unanswered % REOPEN_AFTER_LOOKS == 0:
            self.close()
        if self._frames.version != VERSION:
            raise OSError(
                f"the board's firmware speaks version {self._frames.version} of the protocol, and "
                f"this program version {VERSION}; run `sunward flash`"
            )
        return None

    def send(self, message: Message) -> None:
        self._write(encode_message(message, self._next_number()))

    def set_up(self, setup: Setup) -> None:
        self._write(encode_setup(setup, secrets.randbits(32) or 1, self._next_number()))

    def beat(self) -> None:
        self._write(framed(BEAT, self._next_number(), b""))

    def close(self) -> None:
        """DTR stays high, so that opening the port again does not reset the board."""
        port, self._port = self._port, None
        if port:
            with suppress(OSError, termios.error):
                port.close()

    def hang_up(self) -> None:
        """Close and drop DTR, as a reboot does. Without its capacitor, the board resets next."""
        with suppress(OSError, termios.error):
            _drop_dtr_at_close(self.open(), True)
        self.close()

    def open(self) -> serial.Serial:
        if self._port:
            return self._port
        try:
            self._port = port = serial.Serial(self._path, BAUD, exclusive=True)
            _drop_dtr_at_close(port, False)
        except (OSError, termios.error, ValueError) as error:
            self.close()
            why = why_not_opened(error)
            raise OSError(f"the board's port {self._path} cannot be opened: {why}") from None
        return port

    def _next_number(self) -> int:
        self._number = (self._number + 1) % 256
        return self._number

    def _write(self, frame: bytes) -> None:
        # The port does not block. What does not fit is lost, as on a noisy line.
        if self._port:
            with suppress(OSError):
                os.write(self._port.fileno(), frame)

    def _answer(self, descriptor: int) -> tuple[Status, Extras] | None:
        """The answer to the last look. One to an earlier look may miss an order."""
        end_mono_s = time.monotonic() + ANSWER_S
        while select.select([descriptor], (), (), max(0.0, end_mono_s - time.monotonic()))[0]:
            if not (data := os.read(descriptor, 4096)):
                raise ConnectionResetError
            for kind, number, body in list(self._frames.feed(data)):
                if (kind, number) == (STATUS, self._number):
                    with suppress(ValueError, struct.error):
                        return decode_answer(body)
            if time.monotonic() > end_mono_s:
                break  # Another device may never stop talking.
        return None


def _drop_dtr_at_close(port: serial.Serial, wanted: bool) -> None:
    modes = termios.tcgetattr(port.fileno())
    modes[2] = modes[2] & ~termios.HUPCL | termios.HUPCL * wanted
    termios.tcsetattr(port.fileno(), termios.TCSANOW, modes)
