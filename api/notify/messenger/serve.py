"""Hand each report of the control loop to the alerts, the ping and MQTT, and answer it.

Down the link: the setup once, then "report" and "reply". Up: one answer to each report.
"""

import socket
from collections.abc import Iterator
from contextlib import suppress

from api.notify.alerts.light import UnpermittedLight
from api.web.channel import Message, decode, encode

SILENCE_MAX_S = 10.0
READ_BYTES = 1 << 16


class Messenger:
    """It loads only the libraries that the settings call for: memory is short on a Pi."""

    def __init__(self, setup: Message) -> None:
        self.alerter = self.pinger = self.bridge = None
        self._light = UnpermittedLight(setup["dark_deg"], setup["escape_s"])
        alerts = setup["alerts"]
        if setup["mqtt"]["host"]:
            from api.notify.mqtt.bridge import Bridge

            self.bridge = Bridge(setup["mqtt"], setup["name"])
        if alerts["ping_url"]:
            from api.notify.alerts.ping import Pinger

            self.pinger = Pinger(alerts["ping_url"], alerts["ping_every_s"])
        if alerts["urls"]:
            from api.notify.alerts.alerter import Alerter

            self.alerter = Alerter(setup)

    def answer(self, report: Message) -> Message:
        unpermitted_light = self._light.update(report["status"], report["mono_s"])
        problems, command = {}, None
        if self.alerter:
            self.alerter.step(report, unpermitted_light)
            problems["alerts"] = self.alerter.problem
        if self.pinger:
            self.pinger.step(report["mono_s"])
            problems["ping"] = self.pinger.problem
        if self.bridge:
            self.bridge.step(report, unpermitted_light)
            problems["mqtt"], command = self.bridge.broker.problem, self.bridge.take_command()
        warnings = {cause: problem for cause, problem in problems.items() if problem}
        return {"warnings": warnings, "command": command}


def serve(link: socket.socket) -> None:
    """Return when the link closes, which the kernel sees to however the controller ends."""
    link.settimeout(SILENCE_MAX_S)
    messages = _messages(link)
    if (setup := next(filter(None, messages), None)) is None:
        return
    messenger = Messenger(setup)
    bridge = messenger.bridge
    with suppress(ConnectionError):
        for message in messages:
            if message and message["kind"] == "report":
                link.sendall(encode(messenger.answer(message)))
            elif bridge and message:
                bridge.reply(message["command"], message["accepted"], message["message"])
            elif bridge:
                bridge.loop_is_silent()
    if messenger.alerter:
        messenger.alerter.close()


def _messages(link: socket.socket) -> Iterator[Message | None]:
    """None stands for a silence."""
    rest = b""
    while True:
        try:
            data = link.recv(READ_BYTES)
        except TimeoutError:
            yield None
            continue
        except ConnectionError:
            return
        if not data:
            return
        *lines, rest = (rest + data).split(b"\n")
        yield from map(decode, lines)
