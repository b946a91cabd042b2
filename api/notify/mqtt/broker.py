"""The connection to the broker. paho's thread makes it, and makes it again when it is lost."""

import ssl
import sys
from collections.abc import Callable
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from api.web.channel import Message

KEEPALIVE_S = 30
RETRY_MIN_S, RETRY_MAX_S = 1, 30


class Broker:
    """Set up `client`, and then call `start`. `problem` is "" until a try has failed."""

    def __init__(self, settings: Message, client_id: str, on_connect: Callable[[], None]) -> None:
        self.problem = ""
        self.name = f"The MQTT broker at {settings['host']}, port {settings['port']},"
        self._settings = settings
        self._on_connect = on_connect
        self._refused = False
        # Only version 5 tells a subscriber that a message was published as retained.
        self.client = client = Client(
            CallbackAPIVersion.VERSION2, client_id, protocol=MQTTProtocolVersion.MQTTv5
        )
        client.on_connect, client.on_disconnect = self._answered, self._lost
        client.on_connect_fail = self._unreachable
        client.reconnect_delay_set(RETRY_MIN_S, RETRY_MAX_S)
        if settings["username"]:
            client.username_pw_set(settings["username"], settings["password"])

    def start(self) -> None:
        settings = self._settings
        if settings["tls"]:
            try:
                self.client.tls_set_context(ssl.create_default_context(cafile=settings["ca_file"]))
            except (OSError, ValueError) as error:
                self.problem = f"mqtt.ca_file cannot be used: {error}. Correct it, and restart."
                return
        # With a clean start, the broker keeps no command for us while we are away.
        self.client.connect_async(settings["host"], settings["port"], KEEPALIVE_S, clean_start=True)
        self.client.loop_start()

    def stop(self) -> None:
        self.client.disconnect()
        self.client.loop_stop()

    def _answered(self, _client: Client, _data: Any, _flags: Any, why: ReasonCode, _: Any) -> None:
        self._refused = why.is_failure
        if self._refused:
            self.problem = (
                f"{self.name} refuses the connection: {why}. Check mqtt.username and "
                "mqtt.password, and that it speaks MQTT 5."
            )
        else:
            self.problem = ""
            self._on_connect()

    def _lost(self, _client: Client, _data: Any, _flags: Any, why: ReasonCode, _: Any) -> None:
        if not self._refused:
            self.problem = (
                f"{self.name} has ended the connection, or is silent: {why}. Check mqtt.tls, and "
                "that no other dish has the same mqtt.device_id."
            )

    def _unreachable(self, *_: object) -> None:
        # paho calls this while it handles the error, and passes none on.
        error = sys.exception()
        self.problem = f"{self.name} cannot be reached{f': {error}' if error else ''}."
