"""A serial port that may come and go."""

import termios
import time
from collections.abc import Callable
from contextlib import suppress

import serial

from safety.serial_errors import why_not_opened
from tracker.devices.echo_port import EchoPort
from tracker.settings.tables import BusSettings

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


class SerialLine:
    """Opens the port when it is needed, and again after it has failed. For one thread only."""

    def __init__(self, settings: BusSettings, name: str = "NAME") -> None:
        self._name = name
        self._settings = settings
        self._port: EchoPort | None = None

    def ask(self, exchange: Callable[[serial.Serial], float]) -> float:
        """Run one request and reply. The exchange starts by dropping any bytes left over."""
        if self._port is None:
            self._port = self._open()
        try:
            return _without_echo(self._port, exchange)
        except TimeoutError:
            # Let a late reply arrive now: it could pass for the answer to the next request.
            time.sleep(self._settings.timeout_s)
            raise
        except (OSError, termios.error) as error:
            self.close()
            raise OSError(f"{self._settings.port} failed; check the adapter ({error})") from error

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError, termios.error):
                port.close()

    def _open(self) -> EchoPort:
        settings = self._settings
        try:
            port = EchoPort(
                settings.port,
                settings.baud,
                parity=_PARITIES[settings.parity],
                stopbits=settings.stop_bits,
                timeout=settings.timeout_s,
                write_timeout=settings.timeout_s,
                exclusive=True,
            )
        except (OSError, termios.error, ValueError) as error:
            raise OSError(f"cannot open {settings.port}: {why_not_opened(error)}") from error
        port.echoes, port.bus = settings.echo, self._name
        return port


def _without_echo(port: EchoPort, exchange: Callable[[serial.Serial], float]) -> float:
    try:
        value = exchange(port)
    except (TimeoutError, ValueError):
        port.refuse_an_echo(answered=False)
        raise
    port.refuse_an_echo(answered=True)
    return value
