"""Publish the status, and take commands if that is switched on. No call waits for the broker."""

import json
import math
import threading
from collections import deque
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.subscribeoptions import SubscribeOptions

from api.notify.mqtt.broker import Broker
from api.notify.mqtt.discovery import discovery
from api.notify.mqtt.topics import COMMANDS, OFFLINE, ONLINE, Topics, condition, figures
from api.web.channel import Message


class Bridge:
    def __init__(self, settings: Message, name: str) -> None:
        self._settings = settings
        self._name = name
        self._topics = topics = Topics(settings["device_id"])
        self._newly_connected = threading.Event()
        self.broker = Broker(settings, topics.node_id, self._newly_connected.set)
        self._client = self.broker.client
        self._client.will_set(topics.connection, OFFLINE, qos=1, retain=True)
        self._client.on_message = self._receive
        # Of a burst only the last counts, as each command replaces the one before it.
        self._commands: deque[str] = deque(maxlen=1)
        self._entities: dict[str, Message] = {}
        self._condition: Message | None = None
        self._introduced = False
        self._due_mono_s = -math.inf
        self.broker.start()

    def step(self, report: Message, unpermitted_light: bool) -> None:
        status, topics = report["status"], self._topics
        if self._newly_connected.is_set():
            self._newly_connected.clear()
            self._introduce(status)
            self._condition, self._introduced = None, True
        # paho would send while it still connects, and "online" would come before all else.
        if not (self._introduced and self._client.is_connected()):
            return
        now = condition(status, unpermitted_light)
        if now != self._condition or report["mono_s"] >= self._due_mono_s:
            self._publish(topics.state, json.dumps(now | figures(status)))
            if self._condition is None:
                self._publish(topics.connection, ONLINE)
            self._condition = now
            self._due_mono_s = report["mono_s"] + self._settings["every_s"]

    def loop_is_silent(self) -> None:
        """The last will cannot tell of this, as the connection stays."""
        if self._condition is not None:
            self._condition = None
            self._publish(self._topics.connection, OFFLINE)

    def take_command(self) -> str | None:
        return self._commands.pop() if self._commands else None

    def reply(self, command: str | None, accepted: bool, message: str) -> None:
        fields = {"command": command, "accepted": accepted, "message": message}
        self._client.publish(self._topics.reply, json.dumps(fields))

    def _publish(self, topic: str, payload: str) -> None:
        # At QoS 0 nothing piles up while the broker is away. Each connection sends all anew.
        self._client.publish(topic, payload, retain=True)

    def _introduce(self, status: Message) -> None:
        settings, topics = self._settings, self._topics
        if settings["commands"]:
            options = SubscribeOptions(
                qos=1, retainAsPublished=True, retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND
            )
            self._client.subscribe(topics.command, options=options)
        if prefix := settings["discovery_prefix"]:
            self._entities = discovery(settings, self._name, status)
            for topic, fields in self._entities.items():
                self._publish(topic, json.dumps(fields))
            # To find the entities of earlier settings, which the broker still holds.
            self._client.subscribe(f"{prefix}/+/{topics.node_id}/+/config")

    def _receive(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if message.topic == self._topics.command:
            self._take(message)
        elif message.retain and message.payload and message.topic not in self._entities:
            self._publish(message.topic, "")

    def _take(self, message: MQTTMessage) -> None:
        name = message.payload.decode(errors="replace").strip()
        if message.retain:
            self.reply(None, False, "A retained command is never carried out.")
        elif name in COMMANDS:
            self._commands.append(name)
        else:
            self.reply(None, False, f"The only commands are {', '.join(COMMANDS)}.")
