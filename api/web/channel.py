"""Lines of JSON between the two processes, and the controller's end, which never blocks.

Down: the setup once, then messages with `kind` "report" or "reply". Up: commands, and
`watched` while clients ask for the status. Times are `time.monotonic()`, which all processes of a
machine share.
"""

import json
import socket
import weakref
from collections.abc import Callable
from typing import Any

Message = dict[str, Any]

BUFFER_MAX_BYTES = 1 << 20
READ_BYTES = 4096


def encode(message: Message) -> bytes:
    """Dataclasses become objects."""
    return json.dumps(message, default=vars, separators=(",", ":")).encode() + b"\n"


def decode(line: bytes | bytearray) -> Message:
    """A stray NaN or infinity becomes None, since HTTP clients could not parse it."""
    message: Message = json.loads(line, parse_constant=lambda _: None)
    return message


class Channel:
    """Whatever goes wrong closes it, and the supervisor then starts a new web process."""

    def __init__(
        self, connection: socket.socket, on_close: Callable[[], None] = lambda: None
    ) -> None:
        connection.setblocking(False)
        self._on_close = on_close
        self._connection = connection
        self._received = bytearray()
        self._unsent = bytearray()
        # The supervisor's thread cannot close a socket that the loop may be using: it lets go.
        self._closer = weakref.finalize(self, connection.close)

    @property
    def closed(self) -> bool:
        return not self._closer.alive

    @property
    def unsent_bytes(self) -> int:
        return len(self._unsent)

    def close(self) -> None:
        self._closer()
        self._on_close()
        self._received.clear()
        self._unsent.clear()

    def send(self, message: Message) -> None:
        """Queue a message for the next `flush`."""
        self._unsent += encode(message)
        if len(self._unsent) > BUFFER_MAX_BYTES:
            self.close()

    def flush(self) -> None:
        """Write as much as the socket takes at once."""
        if not self._unsent:
            return
        try:
            del self._unsent[: self._connection.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self.close()

    def receive(self) -> Message | None:
        """Return the next whole message, if there is one."""
        if b"\n" not in self._received:
            self._read()
        line, newline, rest = self._received.partition(b"\n")
        if not newline:
            return None
        self._received = rest
        try:
            return decode(line)
        except ValueError:
            self.close()
            return None

    def _read(self) -> None:
        try:
            data = self._connection.recv(READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self._received += data
        if not data or len(self._received) > BUFFER_MAX_BYTES:
            self.close()
