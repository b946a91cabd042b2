"""The loop's handle on the messenger process. It loads neither Apprise nor paho."""

import math
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import SecretStr

from api.config.tables import Config
from api.daemon.log import log
from api.notify.mqtt.topics import COMMANDS
from api.web.channel import Channel, Message
from api.web.relay import UNREAD_MAX_S, Controller
from api.web.supervisor import Supervisor
from safety.causes import Findings
from safety.section import Section
from tracker.messages.commands import Command

REPORT_EVERY_S = 1.0
LOG_EVERY_S = 60.0
# For the dish to notice, to reverse a move, and for the encoders to wake after a start.
ESCAPE_MARGIN_S = 5.0
# It exists while the controller runs, so one that is found at the start shows a crash.
RUNNING_FILE = "running"


def messenger_setup(settings: Config, state_dir: Path, unclean_start: bool = False) -> Message:
    """All that the messenger is told at its start. It goes over the link, as it holds secrets."""
    site, dark_deg = settings.site, settings.receiver.dark_deg
    turn_s = max(axis.travel_time_s(dark_deg) for axis in (settings.azimuth, settings.elevation))
    return {
        "state_dir": str(state_dir),
        "unclean_start": unclean_start,
        "name": site.name or "Sunward",
        "time_zone": site.time_zone,
        "longitude_deg": site.longitude_deg,
        "dark_deg": dark_deg,
        "escape_s": turn_s + ESCAPE_MARGIN_S,
        "alerts": _revealed(settings.alerts),
        "mqtt": _revealed(settings.mqtt),
    }


def _revealed(section: Section) -> Message:
    def plain(value: object) -> object:
        if isinstance(value, list):
            return list(map(plain, value))
        return value.get_secret_value() if isinstance(value, SecretStr) else value

    return {key: plain(value) for key, value in section}


class MessengerLink:
    """With neither alerts nor MQTT in the settings, it starts no process."""

    def __init__(self, settings: Config, state_dir: Path) -> None:
        self.warnings: Findings = {}
        self._running_file = state_dir / RUNNING_FILE
        self._takes_commands = settings.mqtt.commands
        wanted = {
            "alerts": settings.alerts.urls,
            "ping": settings.alerts.ping_url,
            "mqtt": settings.mqtt.host,
        }
        self._jobs = [cause for cause, setting in wanted.items() if setting]
        unclean_start = False
        # A disk that refuses this has a warning of its own.
        with suppress(OSError):
            unclean_start = self._running_file.exists()
            self._running_file.touch()
        self._setup = messenger_setup(settings, state_dir, unclean_start)
        self._supervisor = Supervisor("api.notify.messenger", self._setup)
        self._due_mono_s = self._logged_mono_s = -math.inf
        self._heard_mono_s = time.monotonic()
        self._channel: Channel | None = None
        self._channel_heard_mono_s = 0.0

    def __enter__(self) -> Self:
        if self._jobs:
            self._supervisor.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._jobs:
            self._supervisor.stop()

    @property
    def pid(self) -> int | None:
        """The messenger process, or None while there is none."""
        return self._supervisor.pid

    def note_clean_stop(self) -> None:
        with suppress(OSError):
            self._running_file.unlink()

    def serve(self, controller: Controller, now_mono_s: float, history_problem: str = "") -> None:
        """Call after every tick. Never blocks or raises."""
        if not self._jobs or now_mono_s < self._due_mono_s:
            return
        self._due_mono_s = now_mono_s + REPORT_EVERY_S
        if now_mono_s - self._heard_mono_s > UNREAD_MAX_S:
            why = "The process for alerts and MQTT does not answer; see the log."
            self.warnings = dict.fromkeys(self._jobs, why)
        channel = self._supervisor.channel
        if channel is None or channel.closed:
            return
        try:
            self._listen(channel, controller, now_mono_s)
            if not channel.unsent_bytes:
                report = {"status": controller.status(), "history_problem": history_problem}
                channel.send({"kind": "report", "mono_s": now_mono_s, **report})
            channel.flush()
        except Exception:
            # The interlocks must outlive a bug that is met on behalf of a message.
            if now_mono_s - self._logged_mono_s > LOG_EVERY_S:
                self._logged_mono_s = now_mono_s
                log.exception("Serving alerts and MQTT failed; the control loop carries on.")

    def _listen(self, channel: Channel, controller: Controller, now_mono_s: float) -> None:
        if channel is not self._channel:
            self._channel, self._channel_heard_mono_s = channel, now_mono_s
        # It answers each report once. Taking two lets a backlog drain.
        for answer in filter(None, (channel.receive(), channel.receive())):
            self._heard_mono_s = self._channel_heard_mono_s = now_mono_s
            self.warnings = answer["warnings"]
            self._setup["unclean_start"] = False  # The next messenger must not tell it again.
            # Checked here too, so that no slip in the other process can send the dish to the sun.
            if self._takes_commands and (name := answer["command"]) in COMMANDS:
                log.info("The command %s came over MQTT.", name)
                outcome = controller.command(Command(name))
                channel.send({"kind": "reply", "command": name, **vars(outcome)})
        if now_mono_s - self._channel_heard_mono_s > UNREAD_MAX_S:
            channel.close()  # It hangs, and the supervisor now replaces it.
