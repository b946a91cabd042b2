"""The controller's handle on the HTTP API. It runs in the loop's process: no FastAPI here."""

import errno
import logging
import math
import os
import socket
import time
from pathlib import Path
from typing import Any, Self

from api.web.errors import WebError
from api.web.relay import Controller, FaultPanel, Keeper, Relay
from api.web.settings import HttpSettings, Setup, local_url, parse_address
from api.web.supervisor import Supervisor
from sim.plants.optics import Optics

__all__ = ["Controller", "WebError", "WebLink"]

LOG_EVERY_S = 60.0

log = logging.getLogger(__name__)


class WebLink:
    """Creating it binds the port or raises `WebError`. Entering it starts the web process."""

    def __init__(
        self,
        settings: HttpSettings,
        token: str,
        history_file: Path | None = None,
        demo: bool = False,
        show_token: bool = False,
        energy_file: Path | None = None,
        optics: Optics | None = None,
    ) -> None:
        self._listener = _listen(settings)
        history, energy = (str(path) if path else None for path in (history_file, energy_file))
        setup = Setup(settings, token, history, demo, show_token, energy, optics and _view(optics))
        self._supervisor = Supervisor("api.web", vars(setup), self._listener)
        self._relay: Relay | None = None
        self._logged_mono_s = -math.inf
        self.url = local_url(*self._listener.getsockname()[:2])

    def __enter__(self) -> Self:
        self._supervisor.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._supervisor.stop()
        self._relay = None
        self._listener.close()

    @property
    def pid(self) -> int | None:
        """The web process, or None while there is none."""
        return self._supervisor.pid

    def serve(
        self, controller: Controller, keeper: Keeper | None = None, panel: FaultPanel | None = None
    ) -> None:
        """Call after every tick. Never blocks or raises.

        A different `controller` counts as a restart: its events replace the old ones.
        """
        channel = self._supervisor.channel
        if channel is None or channel.closed:
            return
        now_mono_s = time.monotonic()
        relay = self._relay
        if relay is None or relay.channel is not channel or relay.controller != controller:
            relay = self._relay = Relay(channel, controller, now_mono_s, keeper, panel)
        try:
            relay.step(now_mono_s)
        except Exception:
            # The interlocks must outlive a bug met on behalf of a client, who gets a 503.
            if now_mono_s - self._logged_mono_s > LOG_EVERY_S:
                self._logged_mono_s = now_mono_s
                log.exception("Serving the HTTP API failed; the control loop carries on.")


def _view(optics: Optics) -> dict[str, Any]:
    """The fields of `ReceiverView`."""
    return {
        "cells_m": optics.cells_m,
        "block_m": optics.block_m,
        "image_m": optics.image_m,
        "blur_m": optics.focal_m * optics.blur_rad,
        "is_round": optics.layout == "paraboloid",
        "shift_m_per_tan": (
            optics.focal_m if optics.is_line else optics.shift_m_per_tan,
            optics.shift_m_per_tan,
        ),
    }


def _listen(settings: HttpSettings) -> socket.socket:
    host = str(parse_address(settings.host))
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, settings.port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise WebError(
                f"Port {settings.port} on {host} is in use. "
                "Stop the program that has it, or choose another port."
            ) from error
        reason = os.strerror(error.errno) if error.errno else error
        raise WebError(f"Cannot listen on {host}, port {settings.port}: {reason}.") from error
